"""Working with a speech recogniser: running one, and repairing its transcript."""
