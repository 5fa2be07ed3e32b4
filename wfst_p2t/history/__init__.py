"""Learning from what a user chooses."""
