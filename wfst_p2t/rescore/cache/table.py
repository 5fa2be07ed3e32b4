"""A count and a weight for n-grams of words, found by hashes of their text.

No label is involved, so a table suits any bundle. The hashes are those of the kernel's CacheScorer.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from wfst_p2t.arrays import Array, code_points, run_starts
from wfst_p2t.fst import native

TEXT_BASE, FIRST_MIXER, SECOND_MIXER = 0x100000001B3, 0x9E3779B97F4A7C15, 0xD6E8FEB86659FD93
LOW, ALL = (1 << 32) - 1, (1 << 64) - 1
SEPARATOR = "\t"


def hashed(key: Any, value: Any) -> Any:
    """For numbers, or for arrays of uint64."""
    key = (key + value + 1) * FIRST_MIXER & ALL
    key = (key ^ key >> 32) * SECOND_MIXER & ALL
    return key ^ key >> 32


@lru_cache(1 << 14)
def key_of(words: tuple[str, ...]) -> int:
    """An n-gram's key starts from its last word."""
    total = 0
    for char in reversed(words[0]):
        total = (total * TEXT_BASE + ord(char) + 1) & ALL
    return int(hashed(key_of(words[1:]) if words[1:] else 0, hashed(total, 0) & LOW))


def word_ids(text: str) -> Array:
    """Of words that each end in SEPARATOR. An empty one has 0."""
    codes = code_points(text)
    ends = np.flatnonzero(codes == ord(SEPARATOR))
    sizes = np.diff(ends, prepend=-1) - 1
    totals, alive, back = np.zeros(len(ends), np.uint64), np.flatnonzero(sizes), 1
    while len(alive):
        totals[alive] = totals[alive] * TEXT_BASE + codes[ends[alive] - back] + 1
        alive, back = alive[sizes[alive] > back], back + 1
    return np.asarray(np.where(sizes, hashed(totals, 0) & LOW, 0))


@dataclass(frozen=True, eq=False)
class Table:
    keys: Array  # sorted
    counts: Array
    weights: Array

    @classmethod
    def of(cls, *parts: tuple[Array, Array, Array], kind: Any = None) -> "Table":
        """From keys with their counts and weights. Those of a repeated key are summed."""
        keys, counts, weights = map(np.concatenate, zip(*parts, strict=True))
        order = keys.argsort(kind=kind)
        first = np.flatnonzero(run_starts(keys := keys[order]))
        sums = (
            np.add.reduceat(each[order], first).astype(np.float32) for each in (counts, weights)
        )
        return cls(keys[first], *sums)

    def __len__(self) -> int:
        return len(self.keys)

    def __add__(self, other: "Table") -> "Table":
        if not self or not other:
            return self or other
        # A stable sort only merges two sorted runs.
        return Table.of(*((t.keys, t.counts, t.weights) for t in (self, other)), kind="stable")

    def get(self, key: int) -> tuple[float, float] | None:
        at = int(self.keys.searchsorted(np.uint64(key)))
        found = at < len(self) and self.keys.item(at) == key
        return (self.counts.item(at), self.weights.item(at)) if found else None

    @cached_property
    def native(self) -> Any:
        bits = max(len(self).bit_length() - 1, 1)
        sizes = np.bincount((self.keys >> (64 - bits)).astype(np.int64), minlength=1 << bits)
        first, low = np.append(0, sizes.cumsum()).astype(np.uint32), self.keys.astype(np.uint32)
        return native.kernel.HashTable(first, low, self.counts, self.weights, 64 - bits)


EMPTY = Table(np.zeros(0, np.uint64), np.zeros(0, np.float32), np.zeros(0, np.float32))
