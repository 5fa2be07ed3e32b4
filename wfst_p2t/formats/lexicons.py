"""Pronunciation lexicons and word-frequency lists."""

import math
import re
from collections.abc import Iterator
from enum import IntFlag, auto
from typing import NamedTuple

from wfst_p2t.errors import bad_line
from wfst_p2t.formats.table import rows
from wfst_p2t.formats.text import StrPath, fields, lines

VARIANT = re.compile(r"(?<=.)\(\d+\)$")


class Mark(IntFlag):
    """What a dictionary says about a word's use."""

    NONE = 0
    COMMON = auto()
    USUALLY_KANA = auto()
    UNUSUAL = auto()  # archaic, or an irregular spelling or reading
    OFFENSIVE = auto()


class Listing(NamedTuple):
    """One reading of a word, as a dictionary gives it."""

    surface: str
    reading: str
    weight: float = 1.0  # relative to the word's other readings
    tag: str = ""
    lemma: str = ""
    line: int = 0
    marks: Mark = Mark.NONE
    prior: float = 0.0  # a frequency that the word has by being listed


def _number(text: str) -> float | None:
    try:
        return value if math.isfinite(value := float(text)) and value >= 0 else None
    except ValueError:
        return None


def _rows(path: StrPath, encoding: str | None) -> Iterator[tuple[int, list[str]]]:
    """Rows of a table, or of a list with a space after each word; comments are left out."""
    kept = (
        (number, re.sub(r"\s+# .*", "", line))
        for number, line in lines(path, encoding)
        if not line.startswith((";;;", "# ")) and line != "#"
    )
    for number, cells in rows(kept):
        if len(cells) == 1 and len(words := fields(cells[0])) > 1:
            cells = [words[0], " ".join(words[1:])]
        yield number, cells


def read_lexicon(path: StrPath, encoding: str | None = None) -> Iterator[Listing]:
    """`word<TAB>phones[<TAB>weight]`, Kaldi's `word phones`, or CMUdict."""
    for number, cells in _rows(path, encoding):
        if len(cells) < 2 or not cells[0] or not cells[1]:
            raise bad_line(path, number, "expected a word, a tab and its reading")
        weight = _number(cells[2]) if len(cells) > 2 else 1.0
        if weight is None:
            raise bad_line(path, number, f"the third column is a weight, so not {cells[2]!r}")
        yield Listing(VARIANT.sub("", cells[0]), " ".join(fields(cells[1])), weight, line=number)


def read_frequencies(path: StrPath, encoding: str | None = None) -> dict[str, float]:
    """`word count` lines."""
    counts: dict[str, float] = {}
    for number, cells in _rows(path, encoding):
        count = _number(fields(cells[1])[0]) if len(cells) > 1 and cells[1] else None
        if count is None:
            raise bad_line(path, number, "expected a word and how often it occurs")
        counts[cells[0]] = counts.get(cells[0], 0) + count
    return counts
