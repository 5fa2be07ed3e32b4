"""Linear interpolation of n-gram models, and its weights by EM."""

from collections.abc import Iterator, Sequence

import numpy as np

from wfst_p2t.arrays import Array, run_starts
from wfst_p2t.ngram.model import BOS, UNK, WORD_BITS, NGram, Trie
from wfst_p2t.ngram.smoothing import normalised

EM_ROUNDS = 100
HISTORY_POWER = 0.65  # β
LEAST_SHARE = 0.2  # of its unigram, added to a word's frequency, which may be 0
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


def union(tries: Sequence[Trie]) -> tuple[Trie, list[list[Array]]]:
    """All their n-grams, and for each trie and level, where its own are among them."""
    keys, places = [tries[0].keys[0]], [[trie.keys[0]] for trie in tries]
    for level in range(1, max(trie.order for trie in tries)):
        moved = [
            (own, own[-1][trie.prefixes(level)].astype(np.int64) << WORD_BITS | trie.words(level))
            for trie, own in zip(tries, places, strict=True)
            if level < trie.order
        ]
        merged = np.sort(np.concatenate([each for _, each in moved]), kind="stable")
        keys.append(merged[run_starts(merged)])
        for own, each in moved:
            own.append(keys[-1].searchsorted(each).astype(np.int32))
    return Trie(keys), places


def costs_over(trie: Trie, model: NGram, places: Sequence[Array]) -> Iterator[Array]:
    """For each level, the model's cost of each n-gram of a trie that holds its own."""
    costs = model.costs[0].astype(np.float32)
    yield costs
    for level in range(1, trie.order):
        costs = costs[trie.suffixes[level]]
        if level < model.order:
            backoffs = np.zeros(len(trie.keys[level - 1]), np.float32)
            backoffs[places[level - 1]] = model.backoffs[level - 1]
            costs += backoffs[trie.prefixes(level)]
            costs[places[level]] = model.costs[level]
        yield costs


def mix(
    models: Sequence[NGram], weights: Sequence[float], frequencies: Sequence[Array] | None = None
) -> NGram:
    """One back-off model that equals the weighted sum on every n-gram that any model lists.

    Given each model's word frequencies, the weights depend on the history h, as in Bayesian
    interpolation: λ_i(h) ∝ λ_i P_i(h)^β. A model then leads where its own kind of text is met.
    """
    if len(models) == 1:
        return models[0]
    trie, places = union([model.trie for model in models])
    sums = [np.zeros(len(keys)) for keys in trie.keys]
    totals = [np.zeros(1), *(np.zeros(len(keys)) for keys in trie.keys[:-1])]
    for nth, (model, weight, own) in enumerate(zip(models, weights, places, strict=True)):
        history = np.zeros(1)  # -ln P_i(h), for each history of the level
        for level, costs in enumerate(costs_over(trie, model, own)):
            share = weight * np.exp(-HISTORY_POWER * history)
            totals[level] += share
            sums[level] += share[trie.prefixes(level)] * np.exp(-costs.astype(np.float64))
            if frequencies is None or level + 1 == trie.order:
                history = np.zeros(len(costs) * (level + 1 < trie.order))
            elif level:
                history = history[trie.prefixes(level)] + np.minimum(costs, UNLIKELY)
            else:
                history = -np.log(frequencies[nth] + LEAST_SHARE * np.exp(-costs) + 1e-30)
                history[BOS] = 0
    for level, (own_sums, total) in enumerate(zip(sums, totals, strict=True)):
        own_sums /= total[trie.prefixes(level)]
    return normalised(trie, sums)


def relabelled(model: NGram, labels: Array, size: int) -> NGram:
    """The model with word i as `labels[i]`, or without it where that is -1.

    Where two n-grams become one, the likelier stands for both.
    """
    rows = [labels[model.trie.rows(level)] for level in range(model.order)]
    dearest_first = (np.argsort(-costs, kind="stable") for costs in model.costs)
    kept = [
        order[(each[order] >= 0).all(axis=1)]
        for each, order in zip(rows, dearest_first, strict=True)
    ]
    trie = Trie.of([each[keep] for each, keep in zip(rows[1:], kept[1:], strict=True)], size)

    def moved(values: Sequence[Array], default: float) -> list[Array]:
        tables = [np.full(len(keys), default, np.float32) for keys in trie.keys[: len(values)]]
        for table, old, each, keep in zip(tables, values, rows, kept, strict=False):
            table[trie.index(each[keep])] = old[keep]
        return tables

    return NGram(
        trie, moved(model.costs, min(model.costs[0][UNK], UNLIKELY)), moved(model.backoffs, 0)
    )
