"""Reading, writing and packing bundles."""
