"""The table of entries behind L: what each is read as, written as, and costs."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import NamedTuple

import numpy as np

from wfst_p2t.arrays import Array, Ragged, find, run_starts, text_of
from wfst_p2t.fst.arcs import Arcs
from wfst_p2t.fst.trie import word_loop

# The phoneme that L reads at the end of each word. It is how positions reach the word lattice.
MARK = 1
# Read in its place after an entry that a homophone all but rules out. Only a wide search offers it.
RARE_MARK = 2
RARE_MARGIN = 6.25  # nats behind the likeliest way to write the same phonemes
LONGEST_CROWDED, PHONEME_BITS = 5, 12  # longer readings have few homophones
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

    @cached_property
    def letters(self) -> str:
        """All the surfaces, end to end."""
        return text_of(self.surfaces.values)

    def surface(self, entry: int) -> str:
        return self.letters[self.surfaces.offsets[entry] : self.surfaces.offsets[entry + 1]]

    def transducer(self, lookahead: Array) -> Arcs:
        """The listed words as a closure. Costs include each word's `lookahead`, for pruning."""
        listed = np.flatnonzero(self.readings.sizes)
        costs = self.cost[listed] + lookahead[self.word[listed]]
        readings = self.readings.take(listed)
        arcs = word_loop(readings, MARK, listed + 1, costs)
        ends = np.flatnonzero(arcs.olabel)
        # G cannot tell apart two entries with one label, so the dearer never comes first.
        kind = arcs.src[ends] << 32 | self.word[listed]
        order = np.lexsort((costs, kind))
        arcs.ilabel[ends[order[~run_starts(kind[order])]]] = RARE_MARK
        arcs.ilabel[ends[costs > _cheapest_parses(readings, costs) + RARE_MARGIN]] = RARE_MARK
        return arcs


def _cheapest_parses(readings: Ragged, costs: Array) -> Array:
    """For each short reading, the least cost of any entries that are read the same way together."""
    cheapest = np.full(len(costs), np.inf)
    known: dict[int, tuple[Array, Array]] = {}  # by length: sorted readings, and their costs
    for length in range(1, LONGEST_CROWDED + 1):
        mine = np.flatnonzero(readings.sizes == length)
        digits = readings.take(mine).values.reshape(-1, length).astype(np.int64)
        keys, which = np.unique(
            digits @ (1 << PHONEME_BITS * np.arange(length)), return_inverse=True
        )
        best = np.full(len(keys) + 1, np.inf)  # index -1 is for a reading that nothing has
        np.minimum.at(best, which, costs[mine])
        for cut in range(1, length):
            tail, head = np.divmod(keys, 1 << PHONEME_BITS * cut)
            (heads, head_costs), (tails, tail_costs) = known[cut], known[length - cut]
            best[:-1] = np.minimum(
                best[:-1], head_costs[find(heads, head)] + tail_costs[find(tails, tail)]
            )
        known[length], cheapest[mine] = (keys, best), best[which]
    return cheapest
