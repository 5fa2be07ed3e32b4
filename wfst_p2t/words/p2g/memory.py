"""Memory-based learning: IB1-IG, and IGTree as a transducer. Ties are broken as in TiMBL."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from wfst_p2t.arrays import Array, Ragged, run_starts, stacked, sum_rows
from wfst_p2t.fst.arcs import Arcs, only_final
from wfst_p2t.parts import Tables, needed, ragged_from

CONTEXT = 3
WIDTH = 2 * CONTEXT + 1
EDGE = 3  # the feature's value beyond the word's ends; no phoneme has this label
SHALLOWER_COST = 2.0  # for each level of the tree that a choice stops short of
TIE_COST = 0.01
SAME = 1e-9


def instances(words: Ragged) -> Array:
    """Each phoneme with the three on either side."""
    padded = np.insert(words.values, words.offsets.repeat(CONTEXT), EDGE)
    at = np.arange(len(words.values)) + CONTEXT * np.arange(len(words)).repeat(words.sizes)
    return np.asarray(padded[at[:, None] + np.arange(WIDTH)])


def _entropy(counts: Array) -> float:
    shares = counts[counts > 0] / counts.sum()
    return float(-(shares * np.log2(shares)).sum())


def gain_ratio(values: Array, classes: Array) -> float:
    """What a feature tells of the class, over what it takes to state the feature."""
    split = _entropy(np.bincount(values))
    joint = _entropy(np.bincount(values.astype(np.int64) * (int(classes.max()) + 1) + classes))
    return (split + _entropy(np.bincount(classes)) - joint) / split if split > SAME else 0.0


class Memory:
    """Instances of up to 8 features with values below 256, and their classes, all above 0."""

    def __init__(self, features: Array, classes: Array) -> None:
        self.features, self.classes = features, classes
        self.weights = np.array([gain_ratio(column, classes) for column in features.T])
        self.order = np.argsort(-self.weights, kind="stable")
        self.frequency = np.bincount(classes)
        # Of two classes with equal votes the commoner wins; this is too small to change a count.
        self.preference = self.frequency / (2 * self.frequency.max() + 2)

    def _packed(self, features: Array) -> Array:
        """A byte a feature, the weightiest first."""
        return np.asarray(
            features[:, self.order].astype(np.uint64)
            @ (1 << np.arange(56, -1, -8, dtype=np.uint64))[: len(self.order)]
        )

    @cached_property
    def _types(self) -> tuple[Array, Array, Array]:
        rows, counts = sum_rows(np.column_stack([self.features[:, self.order], self.classes]))
        return self._packed(rows[:, :-1][:, self.order.argsort()]), rows[:, -1], counts

    @cached_property
    def _distances(self) -> tuple[Array, Array]:
        """The distinct distances, and the rank among them of each pattern of mismatches."""
        bits = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1)[:, : len(self.order)]
        return np.unique(np.round(bits @ self.weights[self.order], 9), return_inverse=True)

    def _nearest(self, query: np.uint64, most: int, low: int, high: int) -> tuple[Array, float]:
        """The votes within each of the nearest distances, and the last of those distances."""
        keys, classes, counts = (column[low:high] for column in self._types)
        distances, ranks = self._distances
        differs = (keys ^ query).view(np.uint8) != 0
        rank = ranks[np.packbits(differs, bitorder="little")]
        present = np.flatnonzero(np.bincount(rank, minlength=1))[:most]
        near = np.flatnonzero(rank <= present.max(initial=0))
        cell = present.searchsorted(rank[near]) * len(self.frequency) + classes[near]
        votes = (
            np.bincount(cell, counts[near], most * len(self.frequency))
            .reshape(most, -1)
            .cumsum(axis=0)
        )
        return votes, distances[present[-1]] if len(present) == most else np.inf

    def votes(self, features: Array, k: int) -> Array:
        """IB1-IG: each instance's votes for each class, within 1 to k + 1 nearest distances."""
        keys, found = self._types[0], []
        for query in self._packed(features):
            first = query >> np.uint64(56) << np.uint64(56)
            low, high = (
                keys.searchsorted(first),
                keys.searchsorted(first | np.uint64(2**56 - 1), "right"),
            )
            votes, reach = self._nearest(query, k + 1, int(low), int(high))
            if (
                reach >= self.weights.max() - SAME
            ):  # neighbours may differ in the weightiest feature
                votes = self._nearest(query, k + 1, 0, len(keys))[0]
            found.append(votes)
        return np.array(found)

    def winners(self, votes: Array, k: int) -> Array:
        """A tie goes to the next distance; if that ties too, to the commoner class."""
        own, wider = votes[:, k - 1], votes[:, k]
        tied, still = (
            (each == each.max(axis=1, keepdims=True)).sum(axis=1) > 1 for each in (own, wider)
        )
        commoner = (own + self.preference).argmax(axis=1)
        return np.asarray(np.where(tied & ~still, wider.argmax(axis=1), commoner))

    def tree(self, values: Sequence[int] | range) -> Arcs:
        """IGTree: it reads each instance's features in `order`, and writes a class.

        Every node may answer, at a cost that grows the shallower it is, so the shortest path is
        the deepest node's commonest class and the other paths are the n best.
        """
        width = len(self.order)
        # State 0 is the root; state s up to `width` skips s features and returns there.
        value = np.tile(values, width)
        skip = np.arange(1, width + 1).repeat(len(values))
        pieces = [(skip, skip - 1, value, value * 0, value * 0.0)]
        rows, counts = sum_rows(np.column_stack([self.features[:, self.order], self.classes]))
        node, size = np.zeros(len(rows), np.int64), width + 1
        for depth in range(width + 1):
            pairs, votes = sum_rows(np.column_stack([node, rows[:, -1]]), counts)
            state, label = pairs.T
            first = run_starts(state)
            group, starts = first.cumsum() - 1, np.flatnonzero(first)
            score = votes + self.preference[label]
            cost = np.log(np.maximum.reduceat(votes, starts)[group] / votes)
            cost += TIE_COST * (score < np.maximum.reduceat(score, starts)[group])
            pure = np.diff(starts, append=len(state)) == 1
            cost += SHALLOWER_COST * (width - depth) * ~pure[group]
            pieces.append((state, state * 0 + width - depth, state * 0, label, cost))
            mixed = ~pure[state[starts].searchsorted(node)]
            rows, counts, node = rows[mixed], counts[mixed], node[mixed]
            if depth == width or not len(rows):
                break
            keys, child = np.unique(node << 8 | rows[:, depth], return_inverse=True)
            pieces.append(
                (keys >> 8, size + np.arange(len(keys)), keys & 255, keys * 0, keys * 0.0)
            )
            node, size = size + child, size + len(keys)
        src, dst, ilabel, olabel, cost = stacked(*pieces)
        return Arcs(src, dst, ilabel, olabel, cost.astype(np.float32), only_final(0, size))


def memory_from(tables: Tables) -> Memory:
    tokens = ragged_from(tables, "p2g.memory")
    phonemes = Ragged(needed(tables, "p2g.phoneme.npy")[tokens.values], tokens.sizes)
    return Memory(instances(phonemes), needed(tables, "p2g.grapheme.npy")[tokens.values])
