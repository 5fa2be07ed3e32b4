"""What no Japanese text should hold: two numbers glued together, or a date in two styles.

It is an acceptor of words, like a user's suppressions. A search only composes with it after its
best path has broken a rule.
"""

import re
from collections.abc import Callable, Iterable

from wfst_p2t.fst.graph import Graph, Word, intersect

KANJI = "〇一二三四五六七八九十百千"
UNITS = (("年", "月"), ("月", "日"), ("日", "時"), ("時間?", "分"), ("分", "秒"))
# In a word's shape, a row of digits is 0, a row of numerals is 一, and `|` follows the word.
_GLUED = r"0\|0|(?:^|\|)一\|0|0\|一\|"
_MIXED = [
    rf"{first}\|?{larger}\|?{second}(?:\|{second})*\|?{smaller}"
    for first, second in ("0一", "一0")
    for larger, smaller in (*UNITS, ("[万億兆]", r"[円人|]"))
]
BROKEN = "|".join([_GLUED, *_MIXED])  # slow to compile and seldom needed, so left as text
BEGUN = re.compile(r"(?:(?:^|\|)一|[0一])[0一|万億兆年月日時間分]*$")
LONGEST_BEGUN = 16
_BETWEEN = "[|年月日時間分万億兆]"
# A quick test that any broken text passes.
SUSPECT = re.compile(rf"[0-9](?:\|[0-9]|{_BETWEEN}+[{KANJI}])|[{KANJI}]{_BETWEEN}+[0-9]")
# 3千円 is one number.
_SHAPES = (
    (re.compile("(?<=[0-9]\\|)[百千]\\|"), "万|"),
    (re.compile("[0-9]+"), "0"),
    (re.compile(f"[{KANJI}]+"), "一"),
)


def _shape(text: str) -> str:
    for pattern, shape in _SHAPES:
        text = pattern.sub(shape, text)
    return text


def breaks_number_style(surfaces: Iterable[str]) -> bool:
    text = "|".join(surfaces) + "|"
    return bool(SUSPECT.search(text) and re.search(BROKEN, _shape(text)))


def in_number_style(words: Graph, surface_of: Callable[[Word], str]) -> Graph:
    """A state is the shape of the numbers and units that a path ends in."""

    def advance(begun: str, word: Word) -> str | None:
        shape = _shape(f"{begun}{surface_of(word)}|")
        if re.search(BROKEN, shape):
            return None
        found = BEGUN.search(shape)
        return f"#{found[0][-LONGEST_BEGUN:]}" if found else "|"

    return intersect(words, "|", advance, lambda _: True)
