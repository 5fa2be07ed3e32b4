"""The table of entries behind L: what each is read as, written as, and costs."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from wfst_p2t.arrays import Array, Ragged, text_of
from wfst_p2t.parts import Parts, Tables, needed, ragged_from, ragged_parts

# Bundles store indexes into this list, so it only grows at its end.
SOURCES = (
    "lexicon", "passthrough", "fallback", "katakana", "numbers", "p2g", "raw", "substring", "user",
    "symbols", "character", "kana", "punctuation", "learnt",
)  # fmt: skip
# L has these sources' entries, and a search uses them only for a phrase that is all one such entry.
ONLY_ALONE = ("symbols", "character")
# Sources that no entry has: a text that the caller chose, and the two ends of a sentence.
FIXED, SILENT = 254, 255
FIRST_GRAMMAR = 128  # a model's grammars are numbered from here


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

    def take(self, entries: Array) -> "Lexicon":
        columns = (getattr(self, field.name)[entries] for field in fields(self)[2:])
        return Lexicon(self.surfaces.take(entries), self.readings.take(entries), *columns)

    def surface(self, entry: int) -> str:
        return text_of(self.surfaces[entry])


def lexicon_parts(lexicon: Lexicon) -> Parts:
    parts = ragged_parts("entry.surfaces", lexicon.surfaces) | ragged_parts(
        "entry.readings", lexicon.readings
    )
    return parts | {f"entry.{f.name}.npy": getattr(lexicon, f.name) for f in fields(Lexicon)[2:]}


def lexicon_from(tables: Tables) -> Lexicon:
    columns = (needed(tables, f"entry.{field.name}.npy") for field in fields(Lexicon)[2:])
    return Lexicon(
        ragged_from(tables, "entry.surfaces"), ragged_from(tables, "entry.readings"), *columns
    )
