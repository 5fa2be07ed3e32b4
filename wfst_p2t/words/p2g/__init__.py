"""Phonemes to letters, for words that no lexicon has."""
