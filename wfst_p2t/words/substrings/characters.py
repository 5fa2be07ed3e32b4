"""The single-character dictionary: how any string of characters may be read."""

from dataclasses import dataclass

import numpy as np

from wfst_p2t.arrays import Array, Ragged, cost_of, matches, ranges, run_starts
from wfst_p2t.fst.arcs import Arcs
from wfst_p2t.fst.graph import MARK
from wfst_p2t.fst.trie import word_loop
from wfst_p2t.parts import Parts, Tables, needed, ragged_from, ragged_parts

LONGEST_READING = 16  # phonemes in a word that is read character by character


@dataclass(frozen=True)
class Characters:
    """Rows of a code point, one reading and -ln P(reading | character), sorted by code point."""

    codes: Array
    readings: Ragged
    cost: Array

    def select(self, rows: Array) -> "Characters":
        return Characters(self.codes[rows], self.readings.take(rows), self.cost[rows])

    def uniform(self) -> "Characters":
        """The paper's model: each of a character's readings is as likely as the others."""
        _, char, count = np.unique(self.codes, return_inverse=True, return_counts=True)
        return Characters(self.codes, self.readings, cost_of(1 / count[char]))

    def transducer(self) -> Arcs:
        return word_loop(self.readings, MARK, self.codes, self.cost)

    def read(self, words: Ragged, most: int, beam: float) -> tuple[Array, Ragged, Array]:
        """Each word's likeliest readings: which word, the reading, and its cost."""
        word = np.arange(len(words))
        cost, size = np.zeros(len(word)), np.zeros(len(word), np.int64)
        chosen = np.zeros((len(word), 0), np.int64)  # this table's row for each character, or -1
        for at in range(min(int(words.sizes.max(initial=0)), LONGEST_READING)):
            done = np.flatnonzero(words.sizes[word] <= at)
            going = np.flatnonzero(words.sizes[word] > at)
            which, row = matches(self.codes, words.values[words.offsets[word[going]] + at])
            old, row = (
                np.concatenate([done, going[which]]),
                np.concatenate([np.full(len(done), -1), row]),
            )
            word, cost = word[old], cost[old] + self.cost[row] * (row >= 0)
            size = size[old] + self.readings.sizes[row] * (row >= 0)
            order = np.lexsort((cost, word))
            order = order[size[order] <= LONGEST_READING]
            first = np.maximum.accumulate(np.arange(len(order)) * run_starts(word[order]))
            order = order[
                (np.arange(len(order)) - first < most) & (cost[order] <= cost[order[first]] + beam)
            ]
            word, cost, size = word[order], cost[order], size[order]
            chosen = np.column_stack([chosen[old[order]], row[order]])
        whole = words.sizes[word] <= LONGEST_READING
        rows = chosen[whole][chosen[whole] >= 0]
        values = self.readings.values[
            ranges(self.readings.offsets[rows], self.readings.sizes[rows])[1]
        ]
        return word[whole], Ragged(values, size[whole].astype(np.int32)), cost[whole]


def characters_parts(characters: Characters) -> Parts:
    columns = {"characters.codes.npy": characters.codes, "characters.cost.npy": characters.cost}
    return ragged_parts("characters.readings", characters.readings) | columns


def characters_from(tables: Tables) -> Characters:
    readings = ragged_from(tables, "characters.readings")
    return Characters(
        needed(tables, "characters.codes.npy"), readings, needed(tables, "characters.cost.npy")
    )
