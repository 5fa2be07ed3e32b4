"""Back-off n-gram models: estimating them, and their automata."""
