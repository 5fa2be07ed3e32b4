"""Tables of distant pairs of words: which pairs to keep, and what is stored for each."""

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


def pair_table(pairs: Array, count: Array, first: Array, second: Array, most: int) -> NGram:
    """The `most` commonest pairs, for `PairRatios`. The arguments are as for `merged_bigram`.

    A listed pair's cost is -ln of its count. Backing off costs -ln of the count expected by chance.
    """
    kept = np.lexsort((pairs[:, 1], pairs[:, 0], -count))[:most]
    trie = Trie.of([pairs[kept]], len(first))
    costs = np.zeros(len(kept), np.float32)
    costs[trie.index(pairs[kept])] = -np.log(count[kept])
    shares, totals = second / max(second.sum(), 1), first
    unigrams, backoffs = (-np.log(each + 1e-9).astype(np.float32) for each in (shares, totals))
    return NGram(trie, [unigrams, costs], [backoffs])
