"""One module a model: counts in, estimates out."""
