"""Estimating the bunsetsu model from windows of words and how often a phrase began at each."""

import numpy as np

from wfst_p2t.arrays import Array, cost_of
from wfst_p2t.ngram.model import NOTHING, NGram
from wfst_p2t.ngram.pruning import prune
from wfst_p2t.ngram.smoothing import Counts, Smoothing, estimate
from wfst_p2t.rescore.bunsetsu.model import BunsetsuModel

# q is smoothed toward the shorter history's estimate, with this pseudo-count.
PSEUDO_COUNT = 4.0


def boundary_predictor(
    histories: Array,
    across: Array,
    within: Array,
    size: int,
    pseudo_count: float,
    min_count: int = 1,
) -> NGram:
    """q for every history seen `min_count` times; a rarer one falls back on its last words."""
    histories = histories.copy()
    for column in range(histories.shape[1] - 2 if min_count > 1 else 0):
        seen = Counts.of_windows(histories[:, column:], across + within, size)
        rare = np.append(seen.levels[-1], 0)[seen.trie.index(histories[:, column:])] < min_count
        histories[rare, column] = NOTHING
    ended, total = (Counts.of_windows(histories, each, size) for each in (across, across + within))
    trie, q = total.trie, np.full(1, (across.sum() + 1) / (across.sum() + within.sum() + 2))
    costs = []
    for level in range(trie.order):
        shorter, count = q[trie.suffixes[level]], total.levels[level] + pseudo_count
        q = np.divide(
            ended.levels[level] + pseudo_count * shorter, count, out=shorter, where=count > 0
        )
        costs.append(cost_of(np.minimum(q, 1)))
    return NGram(trie, costs, [np.zeros_like(cost) for cost in costs[:-1]])


def pair_shares(rows: Array, begins: Array, counts: Array, size: int) -> Array:
    """P(a boundary | two parts of speech), as a table, from rows of such pairs."""
    pair = rows[:, 0].astype(np.int64) * size + rows[:, 1]
    across, total = (
        np.bincount(pair, each, size * size).reshape(size, size)
        for each in (begins * counts, counts)
    )
    second = (across.sum(axis=0) + 0.5) / (total.sum(axis=0) + 1)
    return np.asarray((across + second) / (total + 1))


def bunsetsu_model(
    rows: Array,
    across: Array,
    within: Array,
    size: int,
    smoothing: Smoothing | None = "good-turing",
    max_ngrams: int | None = None,
    min_count: int = 1,
) -> BunsetsuModel:
    """Each row is a history and a word, seen so often `across` a boundary and `within` a phrase."""
    inter, intra = (
        estimate(Counts.of_windows(rows[:, -3:], each, size), smoothing)
        for each in (across, within)
    )
    if max_ngrams:
        inter, intra = prune(inter, max_ngrams), prune(intra, max_ngrams)
    pseudo_count = PSEUDO_COUNT if smoothing else 0.0
    return BunsetsuModel(
        inter,
        intra,
        boundary_predictor(rows[:, :-1], across, within, size, pseudo_count, min_count),
    )
