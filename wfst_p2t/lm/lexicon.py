"""The table of entries behind L: what each is read as, written as, and costs."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from wfst_p2t.arrays import Array, Ragged, text_of
from wfst_p2t.fst.arcs import Arcs
from wfst_p2t.fst.trie import word_loop

# The phoneme that L reads at the end of each word. It is how positions reach the word lattice.
MARK = 1
# Bundles store indexes into this list, so it only grows at its end.
SOURCES = (
    "lexicon", "passthrough", "fallback", "katakana", "numbers", "p2g", "raw", "substring", "user",
)  # fmt: skip


class Entry(NamedTuple):
    """One reading of one word.

    An entry without a reading is an open class: an automaton in L accepts its readings, and
    `surface` names the transducer that spells them.
    """

    surface: str
    reading: Sequence[int]
    word: int  # its label in G; rare words share a label with others of their kind
    cost: float  # -ln P(surface, reading | word)
    source: str = "lexicon"
    bound: bool = False  # only the entries that L lists after it may follow


@dataclass(frozen=True)
class Lexicon:
    """Entries by column. Entry i is output label i + 1 of L."""

    surfaces: Ragged
    readings: Ragged
    word: Array
    unit: Array  # the label that rescorers see; adapting adds labels to G but not to them
    cost: Array
    source: Array
    bound: Array

    @classmethod
    def of(cls, entries: Sequence[Entry]) -> "Lexicon":
        word = np.array([entry.word for entry in entries], np.int32)
        return cls(
            Ragged.of_texts([entry.surface for entry in entries]),
            Ragged.of([entry.reading for entry in entries]),
            word,
            word,
            np.array([entry.cost for entry in entries], np.float32),
            np.array([SOURCES.index(entry.source) for entry in entries], np.uint8),
            np.array([entry.bound for entry in entries], np.uint8),
        )

    def __len__(self) -> int:
        return len(self.word)

    def __add__(self, other: "Lexicon") -> "Lexicon":
        pairs = [(getattr(self, field.name), getattr(other, field.name)) for field in fields(self)]
        surfaces, readings = map(Ragged.join, pairs[:2])
        return Lexicon(surfaces, readings, *map(np.concatenate, pairs[2:]))

    def surface(self, entry: int) -> str:
        return text_of(self.surfaces[entry])

    def transducer(self, lookahead: Array) -> Arcs:
        """The listed words as a closure. Costs include each word's `lookahead`, for pruning."""
        listed = np.flatnonzero(self.readings.sizes)
        costs = self.cost[listed] + lookahead[self.word[listed]]
        return word_loop(self.readings.take(listed), MARK, listed + 1, costs)
