"""What both ways of repairing take and give."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from wfst_p2t.formats.ctm import Timed


@dataclass(frozen=True, slots=True)
class RepairedWord:
    """`text` should stand where the recogniser wrote `original`, which may be several words."""

    recording: str
    channel: str
    start: float
    duration: float
    text: str
    original: str
    confidence: float | None


Step = tuple[float, int, RepairedWord | None]  # the best total up to here, its last start and word


class Settings(NamedTuple):
    threshold: float | None = None
    merge: bool = True
    spellcheck: bool = True
    phones_only: bool = False
    trust_phones: bool | None = None


def replacement(words: Sequence[Timed], text: str) -> RepairedWord:
    original = " ".join(word.text for word in words)
    text = text.upper() if original.isupper() and original[0] != "<" else text
    confidence = min(word.confidence or 0 for word in words)
    return RepairedWord(*words[0][:3], words[-1].end - words[0].start, text, original, confidence)


def kept(word: Timed) -> RepairedWord:
    return RepairedWord(*word[:5], word.text, word.confidence)


def traced(best: Sequence[Step]) -> list[RepairedWord]:
    words, end = [], len(best) - 1
    while word := best[end][2]:
        words.append(word)
        end = best[end][1]
    return words[::-1]
