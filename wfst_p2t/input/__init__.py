"""T: from what was typed or heard to a phoneme lattice."""
