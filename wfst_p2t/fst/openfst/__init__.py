"""The openfst engine: the kernel's operations in plain pynini, with no tricks for speed."""
