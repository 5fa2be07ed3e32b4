"""Every substring of a raw corpus, with its expected count as a word."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wfst_p2t.arrays import Array, Ragged, ranges
from wfst_p2t.words.lexicon.segmenter import NEWLINE

DEPTH = 16  # suffixes are sorted on this many characters
SAMPLE = 8  # occurrences looked at for a frequent string


class Strings(NamedTuple):
    """Substrings of one length, each as the range of sorted suffixes that begin with it."""

    first: Array
    last: Array


@dataclass(frozen=True)
class SubstringIndex:
    """A suffix array that can be walked like a trie.

    `branches` lists where a range of suffixes splits, as depth * len(text) + rank; `next_letter`
    is the letter that begins each such branch.
    """

    alphabet: Array  # sorted code points
    text: Array  # indexes into the alphabet; the last is a newline
    cuts: Array  # how many boundaries the segmenter drew up to each character, modulo 256
    suffixes: Array
    branches: Array
    next_letter: Array

    @property
    def newline(self) -> int:
        return int(self.alphabet.searchsorted(NEWLINE))

    def strings(self, start: Array, length: Array) -> list[str]:
        return Ragged(self.alphabet[self.text[ranges(start, length)[1]]], length).texts()

    def children(self, strings: Strings, length: int) -> tuple[Array, Array, Array]:
        """Each way to lengthen a string: which string, the letter, and where its range starts.

        The children of one string are adjacent and in order.
        """
        base = length * len(self.text)
        bounds = (np.concatenate(strings) + base).astype(self.branches.dtype)
        bounds[: len(strings.first)] += 1
        low, high = np.split(self.branches.searchsorted(bounds), 2)
        sizes = high - low + 1
        parent, branch = ranges(low - 1, sizes)
        letter, first = self.next_letter[branch], self.branches[branch] - base
        eldest = sizes.cumsum() - sizes  # begins where its parent does, so no branch lists it
        letter[eldest], first[eldest] = (
            self.text[self.suffixes[strings.first] + length],
            strings.first,
        )
        return parent, letter, first

    def occurrences(self, strings: Strings, most: int = SAMPLE) -> tuple[Array, Array, Array]:
        """Which string, where, and for how many it stands: all of a rare one's, or a sample."""
        count = strings.last - strings.first
        taken = np.minimum(count, most)
        which, nth = ranges(taken * 0, taken)
        share = (count / taken)[which]
        return (
            which,
            self.suffixes[strings.first[which] + ((nth + 0.5) * share).astype(np.int64)],
            share,
        )

    def boundary(self, at: Array, accuracy: float) -> Array:
        """P of a word boundary before each position."""
        certain = (self.text[at] == self.newline) | (self.text[at - 1] == self.newline)
        return np.where(
            certain, 1, np.where(self.cuts[at] != self.cuts[at - 1], accuracy, 1 - accuracy)
        )

    def wholeness(self, start: Array, length: Array | int, accuracy: float) -> Array:
        """P(no boundary inside each stretch, and one after it)."""
        last: Array = start + length - 1
        inner = np.asarray(self.cuts[last] - self.cuts[start], np.int64)
        unbroken = np.power(1 - accuracy, inner) * np.power(accuracy, length - 1 - inner)
        return np.asarray(unbroken * self.boundary(start + length, accuracy))
