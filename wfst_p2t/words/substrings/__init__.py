"""Any substring of a raw text as a word, after Mori, Takuma and Kurata."""
