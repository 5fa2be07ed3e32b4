"""An n-gram over classes of words."""
