"""L: the sources of words."""
