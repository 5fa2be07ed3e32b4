"""What the texts and dictionaries say of one word, and its pronunciation model."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from wfst_p2t.formats.lexicons import Mark
from wfst_p2t.writing.script import HIRAGANA, KATAKANA

Key = tuple[str, str]  # a surface, and its reading where words are pairs
ALL_HIRAGANA = re.compile(f"[{HIRAGANA}ー]+")
ALL_KATAKANA = re.compile(f"[{KATAKANA}][{KATAKANA}ー]+")
PSEUDO_COUNT = 4.0  # of the analyser's readings, against the occurrences whose reading was typed


@dataclass(slots=True)
class Usage:
    count: float = 0.0
    frequency: float = 0.0  # in the corpora, weighted
    prior: float = 0.0
    spread: float = 0.0  # the weighted mean, over the sources, of the root of its frequency
    prominence: float = 0.0  # the most that a listing of it has
    marks: Mark = Mark.NONE
    tag: str = ""
    tag_count: float = 0.0
    readings: dict[str, float] = field(default_factory=dict)
    typed: dict[str, float] | None = None

    def main_reading(self) -> str:
        return max(self.readings, key=self.readings.__getitem__)

    def pronunciations(self) -> Iterator[tuple[str, float]]:
        """P(reading | word): what people typed, smoothed by analysers and dictionaries."""
        typed, total = self.typed or {}, sum(self.readings.values())
        pseudo_count = PSEUDO_COUNT if total else 0.0
        for reading in {**self.readings, **typed}:
            expected = pseudo_count * self.readings.get(reading, 0) / (total or 1)
            if count := typed.get(reading, 0) + expected:
                yield reading, count / (sum(typed.values()) + pseudo_count)


def toneless(reading: str) -> str:
    """Without tones or stress."""
    return re.sub(r"\d", "", reading)


def with_tones_pooled(readings: Sequence[tuple[str, float]]) -> Iterator[tuple[str, float]]:
    """Toneless typing fits all of a word's tones at once, so its likeliest gets their sum."""
    for reading, probability in readings:
        alike = [own for other, own in readings if toneless(other) == toneless(reading)]
        yield reading, sum(alike) * probability / max(alike)
