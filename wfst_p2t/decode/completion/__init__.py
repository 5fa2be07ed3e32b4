"""Finishing what a user has begun to type."""
