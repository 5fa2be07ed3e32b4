"""The long-distance bigrams of Ho, Yang, Lin and Lee."""
