"""Words in any script that has letters: finding them in text, and their case."""

import re
import sys
import unicodedata
from collections.abc import Container
from functools import cache
from typing import Literal

Case = Literal["lower", "turkic", "keep"]
_TURKIC = str.maketrans("Iİ", "ıi")
JOINERS = "\u200c\u200d"  # inside Persian and Indic words


@cache
def _word(marked: bool) -> re.Pattern[str]:
    r"""`\w` leaves out vowel signs and other marks. Listing them is slow, so it is done on need."""
    codes = range(sys.maxunicode // 8) if marked else ()
    marks = "".join(c for c in map(chr, codes) if unicodedata.category(c)[0] == "M")
    letters = rf"[^\W\d_](?:[^\W\d_]|[{marks}{JOINERS}])*" if marked else r"[^\W\d_]+"
    return re.compile(rf"{letters}(?:['-]{letters})*|\d[\d.,]*")


def words_in(text: str) -> list[str]:
    """The words and numbers. Where a language writes no spaces, these are its runs of letters."""
    marked = not text.isascii() and any(
        unicodedata.category(char)[0] == "M" or char in JOINERS for char in set(text)
    )
    return _word(marked).findall(text.replace("’", "'"))


def cased(text: str, case: Case) -> str:
    if case == "keep":
        return text
    return (text.translate(_TURKIC) if case == "turkic" else text).lower()


def as_listed(word: str, listed: Container[str]) -> str:
    """In the case that the lexicon has it in, so that a sentence's first word is found."""
    return next((form for form in (word, word.lower(), word.title()) if form in listed), word)
