"""The listed words: their entries, and how text is cut into them."""
