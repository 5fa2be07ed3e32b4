"""Linear interpolation of n-gram models, and its weights by EM."""

from collections.abc import Sequence

import numpy as np

from wfst_p2t.arrays import Array
from wfst_p2t.ngram.model import UNK, NGram, Trie
from wfst_p2t.ngram.smoothing import normalised

EM_ROUNDS = 100
UNLIKELY = 20.0  # the most that a word unknown to an imported model costs


def em_weights(probabilities: Array, counts: Array | None = None) -> Array:
    """The weights that best explain held-out words; one row a word, one column a model."""
    weights = np.full(probabilities.shape[1], 1 / probabilities.shape[1])
    possible = probabilities.sum(axis=1) > 0
    if not possible.any():
        return weights
    probabilities, counts = probabilities[possible], None if counts is None else counts[possible]
    for _ in range(EM_ROUNDS):
        posterior = probabilities * weights
        posterior /= posterior.sum(axis=1, keepdims=True)
        weights = np.average(posterior, axis=0, weights=counts)
    return weights


def mix(models: Sequence[NGram], weights: Sequence[float]) -> NGram:
    """One back-off model that equals the weighted sum on every n-gram that any model lists."""
    if len(models) == 1:
        return models[0]
    grams = [
        np.concatenate([model.trie.rows(level) for model in models if level < model.order])
        for level in range(1, max(model.order for model in models))
    ]
    trie = Trie.of(grams, models[0].trie.size)
    del grams
    probabilities = []
    for level in range(trie.order):
        rows = trie.rows(level)
        total = np.zeros(len(rows))
        for model, weight in zip(models, weights, strict=True):
            total += weight / sum(weights) * model.probability(rows)
        probabilities.append(total)
    return normalised(trie, probabilities)


def relabelled(model: NGram, labels: Array, size: int) -> NGram:
    """The model with word i as `labels[i]`, or without it where that is -1."""
    rows = [labels[model.trie.rows(level)] for level in range(model.order)]
    kept = [(each >= 0).all(axis=1) for each in rows]
    trie = Trie.of([each[keep] for each, keep in zip(rows[1:], kept[1:], strict=True)], size)

    def moved(values: Sequence[Array], default: float) -> list[Array]:
        tables = [np.full(len(keys), default, np.float32) for keys in trie.keys[: len(values)]]
        for table, old, each, keep in zip(tables, values, rows, kept, strict=False):
            table[trie.index(each[keep])] = old[keep]
        return tables

    return NGram(
        trie, moved(model.costs, min(model.costs[0][UNK], UNLIKELY)), moved(model.backoffs, 0)
    )
