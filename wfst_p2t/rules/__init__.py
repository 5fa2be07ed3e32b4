"""The pynini grammars that are built from the tables in `grammars/`."""
