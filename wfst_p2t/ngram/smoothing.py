"""N-gram estimation: modified Kneser-Ney, Witten-Bell and Good-Turing."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from wfst_p2t.arrays import Array, cost_of, sum_rows
from wfst_p2t.ngram.model import BOS, EOS, NOTHING, NGram, Trie, windows

Smoothing = Literal["kneser-ney", "witten-bell", "good-turing"]
FALLBACK_DISCOUNTS = (0.0, 0.5, 1.0, 1.5)
KATZ_LIMIT = 5
TINY = 1e-9


@dataclass(frozen=True)
class Counts:
    """How often each n-gram of a trie occurred. Counts may be fractional or zero."""

    trie: Trie
    levels: Sequence[Array]

    @classmethod
    def of_windows(cls, rows: Array, weights: Array, size: int) -> "Counts":
        """From rows of words, padded on the left with NOTHING, and how often each was seen."""
        order = rows.shape[1]
        length = (rows != NOTHING).sum(axis=1, dtype=np.int8)
        trie = Trie.of([rows[length == n, -n:] for n in range(2, order + 1)], size)
        levels: list[Array] = []
        for level in reversed(range(order)):
            mine, count = length == level + 1, len(trie.keys[level])
            total = np.zeros(count)
            total += np.bincount(trie.index(rows[mine, -level - 1 :]), weights[mine], count)
            if levels:
                total += np.bincount(trie.suffixes[level + 1], levels[0], count)
            levels.insert(0, total)
        return cls(trie, levels)

    @classmethod
    def of_stream(cls, stream: Array, order: int, size: int) -> "Counts":
        return cls.of_windows(*sum_rows(windows(stream, order)), size)


def uniform(size: int) -> Array:
    """Equal probability for every label that can be predicted."""
    return np.where(np.arange(size) >= EOS, 1 / (size - EOS), 0.0)


def continuation_counts(counts: Counts) -> list[Array]:
    """Kneser-Ney's counts: below the top level, how many different words came before."""
    trie, levels = counts.trie, list(counts.levels)
    first = trie.words(0)
    for level in range(trie.order - 1):
        first = first[trie.prefixes(level)] if level else first
        seen = counts.levels[level + 1] > 0
        before = np.bincount(trie.suffixes[level + 1], seen, len(first))
        levels[level] = np.where((first == BOS) | (before == 0), counts.levels[level], before)
    return levels


def counts_of_counts(count: Array, most: int) -> Array:
    return np.bincount(np.minimum(np.ceil(count), most + 1).astype(np.int64), minlength=most + 2)


def kneser_ney_discount(count: Array) -> Array:
    """Chen and Goodman's D1, D2 and D3+, or fixed ones where the corpus is too small for them."""
    n = counts_of_counts(count, 4)
    discounts = np.array(FALLBACK_DISCOUNTS)
    if n[1:5].all():
        y = n[1] / (n[1] + 2 * n[2])
        found = np.array([0, *(c - (c + 1) * y * n[c + 1] / n[c] for c in (1, 2, 3))])
        discounts = found if (found[1:] > 0).all() else discounts
    return np.asarray(np.minimum(count, discounts[np.minimum(np.ceil(count), 3).astype(np.int8)]))


def good_turing_discount(count: Array) -> Array:
    """Katz's discounts for small counts; half a count where they fall outside (0, 1)."""
    n = counts_of_counts(count, KATZ_LIMIT + 1).astype(np.float64)
    c = np.arange(1, KATZ_LIMIT + 1)
    with np.errstate(divide="ignore", invalid="ignore"):
        common = (KATZ_LIMIT + 1) * n[KATZ_LIMIT + 1] / n[1]
        kept = ((c + 1) * n[c + 1] / (c * n[c]) - common) / (1 - common)
    lost = np.concatenate([[0], np.where((kept > 0) & (kept < 1), 1 - kept, 0.5 / c), [0]])
    return np.asarray(count * lost[np.minimum(np.ceil(count), KATZ_LIMIT + 1).astype(np.int8)])


def _shares(count: Array, history: Array, smoothing: Smoothing | None) -> tuple[Array, Array]:
    """Each n-gram's own probability, and the mass that its history leaves to the order below."""

    def by_history(values: Array) -> Array:
        return np.asarray(np.bincount(history, values)[history], np.float64)

    total = by_history(count)
    if smoothing is None:
        kept, left = count, total * 0
    elif smoothing == "witten-bell":
        kept, left = count, by_history(np.minimum(count, 1))
    elif smoothing == "kneser-ney":
        kept = count - kneser_ney_discount(count)
        left = total - by_history(kept)
    else:
        kept = count - good_turing_discount(count)
        left = total - by_history(kept)
        left[left < TINY] = 1  # nothing was discounted, yet unseen words need some mass
    left[total == 0] = 1
    whole = by_history(kept) + left
    return kept / whole, left / whole


def _katz(own: Array, left: Array, lower: Array, history: Array) -> Array:
    """Give the left-over mass to unseen words only, or to all if every word was seen."""
    seen = own > 0
    room = 1 - np.bincount(history, lower * seen)[history]
    backed_off = np.where(seen, own, left * lower / np.maximum(room, TINY))
    return np.where(room > TINY, backed_off, own + left * lower)


def estimate(
    counts: Counts,
    smoothing: Smoothing | None = "kneser-ney",
    prior: Array | None = None,
    prior_weight: float = 0.0,
    floor: Array | None = None,
) -> NGram:
    """Smooth the counts, or with None take them as they are.

    `prior` is a distribution over labels that is mixed into the unigrams; `floor` is the one that
    they back off to, by default uniform.
    """
    trie = counts.trie
    floor = uniform(trie.size) if floor is None else floor
    levels = continuation_counts(counts) if smoothing == "kneser-ney" else counts.levels
    probabilities: list[Array] = []
    for level, count in enumerate(levels):
        history = trie.prefixes(level)
        own, left = _shares(count, history, smoothing)
        lower = probabilities[-1][trie.suffixes[level]] if level else floor
        if level and smoothing == "good-turing":
            probabilities.append(_katz(own, left, lower, history))
        else:
            probabilities.append(own + left * lower)
        if level == 0 and prior is not None:
            probabilities[0] = (1 - prior_weight) * probabilities[0] + prior_weight * prior
    return normalised(trie, probabilities)


def normalised(trie: Trie, probabilities: Sequence[Array]) -> NGram:
    """The model with these n-grams, and the back-offs that make each history sum to 1."""
    backoffs = []
    for level in range(1, trie.order):
        history, count = trie.prefixes(level), len(trie.keys[level - 1])
        left = 1.0 - np.bincount(history, probabilities[level], count)
        room = 1.0 - np.bincount(history, probabilities[level - 1][trie.suffixes[level]], count)
        weight = np.where(room > TINY, np.maximum(left, TINY) / np.maximum(room, TINY), 1)
        backoffs.append(cost_of(weight) + np.float32(0))
    return NGram(trie, [cost_of(p) for p in probabilities], backoffs)
