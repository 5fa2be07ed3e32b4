"""A user's transducer as a source of words."""
