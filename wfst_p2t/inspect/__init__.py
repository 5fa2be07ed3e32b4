"""Statistics, explanations and drawings."""
