"""Downloads the public text that the bundles and benchmarks are built from."""
