"""The web page and the protocols."""
