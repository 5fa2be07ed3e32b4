"""The cache model: what a user's own choices say about the next word."""
