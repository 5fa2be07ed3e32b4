"""What every reader of a user dictionary gives."""

from collections.abc import Iterator
from typing import NamedTuple

from wfst_p2t.formats.omissions import Omissions

# Parts of speech as Mozc names them.
SUPPRESSED = ("抑制単語", "suppress")
ABBREVIATION, SUGGESTION, PREFIX, SUFFIX = "短縮よみ", "サジェストのみ", "接頭語", "接尾一般"


class UserWord(NamedTuple):
    reading: str  # "" where the dictionary leaves it to the characters
    surface: str
    tag: str = ""
    weight: float = 1.0
    line: int = 0
    file: str = ""  # if it is another than the one that was opened

    @property
    def suppressed(self) -> bool:
        return self.tag in SUPPRESSED


class Problem(NamedTuple):
    line: int
    text: str
    file: str = ""


Found = Iterator[UserWord | Problem | Omissions]
