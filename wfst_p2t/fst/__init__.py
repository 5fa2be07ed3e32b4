"""Automata as arrays, and the two engines that search them."""
