"""The merged long-distance bigram: which pairs to keep, and their probabilities."""

import numpy as np

from wfst_p2t.arrays import Array, cost_of
from wfst_p2t.ngram.model import EOS, NGram, Trie


def mutual_information(count: Array, first: Array, second: Array, total: float) -> Array:
    """Each pair's term in the mutual information, from its count and those of its two words."""
    return np.asarray(count / total * np.log(count * total / (first * second)))


def merged_bigram(pairs: Array, count: Array, first: Array, second: Array, most: int) -> NGram:
    """P_ld(w | v) for the `most` pairs that are most informative; any other pair has none.

    `first` and `second` are how often each word stood in that place, over all pairs.
    """
    information = mutual_information(
        count, first[pairs[:, 0]], second[pairs[:, 1]], float(first.sum())
    )
    information[(pairs <= EOS).any(axis=1)] = 0
    kept = np.lexsort((pairs[:, 1], pairs[:, 0], -information))[:most]
    kept = kept[information[kept] > 0]
    trie = Trie.of([pairs[kept]], len(first))
    costs = np.zeros(len(kept), np.float32)
    costs[trie.index(pairs[kept])] = cost_of(count[kept] / first[pairs[kept, 0]])
    return NGram(
        trie, [np.full(len(first), np.inf, np.float32), costs], [np.zeros(len(first), np.float32)]
    )
