"""Back-off n-gram models as sorted arrays, scored exactly and many words at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wfst_p2t.arrays import Array, find, group_rows

# Label 0 is OpenFst's epsilon. In a row of words it pads the left: "nothing is known here".
NOTHING, BOS, EOS, UNK = range(4)
SPECIAL = ("<eps>", "<s>", "</s>", "<unk>")
WORD_BITS = 24
WORD_MASK = (1 << WORD_BITS) - 1
BLOCK = 1 << 21


@dataclass(frozen=True)
class Trie:
    """A set of n-grams that holds the prefix and the suffix of each.

    Level k has the n-grams of k + 1 words. One's key is its prefix's index in the level below,
    then its last word; so level 0's keys are the labels themselves.
    """

    keys: Sequence[Array]

    @classmethod
    def of(cls, grams: Sequence[Array], size: int) -> "Trie":
        """The closure of `grams[k]`, rows of k + 2 words, over `size` labels."""
        closed = list(grams)
        for level in reversed(range(len(closed))):
            closed[level] = rows = group_rows(closed[level])[0]
            if level:
                closed[level - 1] = np.concatenate([closed[level - 1], rows[:, :-1], rows[:, 1:]])
        keys = [np.arange(size)]
        for rows in closed:
            keys.append(cls(keys).index(rows[:, :-1]) << WORD_BITS | rows[:, -1])
        return cls(keys)

    @property
    def order(self) -> int:
        return len(self.keys)

    @property
    def size(self) -> int:
        return len(self.keys[0])

    def index(self, rows: Array) -> Array:
        """Each n-gram's index in its level, or -1."""
        node = rows[:, 0].astype(np.int64)
        for level in range(1, rows.shape[1]):
            node = find(self.keys[level], node << WORD_BITS | rows[:, level])
        return node

    def prefixes(self, level: int) -> Array:
        return self.keys[level] >> WORD_BITS

    def words(self, level: int) -> Array:
        return (self.keys[level] & WORD_MASK).astype(np.int32)

    @cached_property
    def suffixes(self) -> list[Array]:
        """For each level, the index in the level below of each n-gram without its first word."""
        links: list[Array] = [np.zeros(self.size, np.int32)]
        for level in range(1, self.order):
            key = links[-1][self.prefixes(level)].astype(np.int64) << WORD_BITS | self.words(level)
            links.append(find(self.keys[level - 1], key).astype(np.int32))
        return links

    def rows(self, level: int) -> Array:
        words = self.words(level)[:, None]
        return np.hstack([self.rows(level - 1)[self.prefixes(level)], words]) if level else words


@dataclass(frozen=True)
class NGram:
    """Costs (-ln p) for each level of a trie, and back-off costs for all but the last."""

    trie: Trie
    costs: Sequence[Array]
    backoffs: Sequence[Array]

    @property
    def order(self) -> int:
        return self.trie.order

    def __len__(self) -> int:
        return sum(map(len, self.costs))

    def score(self, rows: Array) -> Array:
        """The cost of each word in each row, given the words to its left."""
        node = rows.astype(np.int64, copy=False)
        cost: Array = self.costs[0][rows]
        for level in range(1, min(self.order, rows.shape[1])):
            context = node[:, :-1]
            node = find(self.trie.keys[level], context << WORD_BITS | rows[:, level:])
            later = cost[:, level:]
            if len(self.backoffs[level - 1]):
                later += self.backoffs[level - 1][context] * (context >= 0)
            if len(self.costs[level]):
                np.copyto(later, self.costs[level][node], where=node >= 0)
        return cost

    def last(self, rows: Array) -> Array:
        """The cost of each row's last word."""
        if len(rows) > BLOCK:
            return np.concatenate(
                [self.last(rows[i : i + BLOCK]) for i in range(0, len(rows), BLOCK)]
            )
        node = words = rows[:, -self.order :].T.astype(np.int64, order="C")
        cost: Array = self.costs[0].take(words[-1])
        for level in range(1, len(words)):
            if not len(backoff := self.backoffs[level - 1]):
                break
            history = node[-2]
            cost += backoff.take(history) * (history >= 0)
            if not len(self.costs[level]):
                break
            node = find(self.trie.keys[level], node[:-1] << WORD_BITS | words[level:])
            np.copyto(cost, self.costs[level].take(node[-1]), where=node[-1] >= 0)
        return cost

    def probability(self, rows: Array) -> Array:
        return np.asarray(np.exp(-self.last(rows).astype(np.float64)))

    def listed_pairs(self, first: Array, second: Array) -> Array:
        """P(second | first) where the model lists that bigram, and 0 elsewhere."""
        at = find(self.trie.keys[1], first.astype(np.int64) << WORD_BITS | second)
        return np.exp(-self.costs[1][at]) * (at >= 0) if len(self.costs[1]) else at * 0.0


def windows(stream: Array, width: int) -> Array:
    """Each word of a stream of `<s> ... </s>` sentences with the words before it, as rows."""
    padded = np.concatenate([np.zeros(width - 1, stream.dtype), stream])
    at = np.flatnonzero(stream != BOS)
    rows = np.stack([padded[at + column] for column in range(width)], axis=1)
    for column in reversed(range(width - 1)):
        rows[rows[:, column + 1] <= BOS, column] = NOTHING
    return rows


def with_openings(labels: Array) -> Array:
    """Sentences that each end in `</s>`, with `<s>` put before each."""
    return np.insert(labels, np.append(0, np.flatnonzero(labels == EOS) + 1)[:-1], BOS)


def stream_of(sentences: Sequence[Sequence[int]]) -> Array:
    return np.array([word for words in sentences for word in (BOS, *words, EOS)], np.int32)
