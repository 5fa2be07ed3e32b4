"""Models that add to the costs that G gave."""
