"""What each word is expected to cost in G, so that L's lattice can be pruned before G sees it."""

import numpy as np

from wfst_p2t.arrays import Array, cost_of
from wfst_p2t.ngram.model import BOS, EOS, NGram

NEVER = 30.0
IN_CONTEXT = 0.5  # more would favour every bound word everywhere, and crowd the lattice
LEAST_UNLISTED = 0.02


def lookahead(model: NGram, frequency: Array) -> Array:
    """Between a word's unigram cost and its mean cost where it occurs.

    A suffix is rare but cheap in its place, and unigram costs alone would prune it there.
    """
    alone = np.minimum(cost_of(frequency), NEVER)
    if model.order == 1:
        return np.asarray(alone)
    trie, history = model.trie, frequency.copy()
    history[BOS] = history[EOS]
    joint = history[trie.prefixes(1)] * np.exp(-model.costs[1].astype(np.float64))
    listed = np.bincount(trie.words(1), joint, trie.size)
    listed_cost = np.bincount(trie.words(1), joint * np.minimum(model.costs[1], NEVER), trie.size)
    unlisted = np.maximum(frequency - listed, LEAST_UNLISTED * frequency) + 1e-30
    mean = (listed_cost + unlisted * np.minimum(model.costs[0] + 1, NEVER)) / (listed + unlisted)
    return np.asarray((1 - IN_CONTEXT) * alone + IN_CONTEXT * mean, np.float32)
