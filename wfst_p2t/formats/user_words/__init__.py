"""User dictionaries of Mozc, MS-IME, ATOK, SKK, Rime, macOS and spreadsheets."""
