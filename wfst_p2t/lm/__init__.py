"""The tables that training writes and decoding reads: n-grams, lexicons, indexes."""
