"""Learning a domain from raw text, after Mori, Takuma and Kurata."""
