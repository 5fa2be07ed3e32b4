"""Changes to a finished model's bigrams, for what people type and running text does not show."""

import numpy as np

from wfst_p2t.arrays import Array
from wfst_p2t.ngram.mixture import union
from wfst_p2t.ngram.model import NGram, Trie
from wfst_p2t.ngram.smoothing import normalised


def with_bigrams(model: NGram, pairs: Array, probabilities: Array) -> NGram:
    """The model with these bigrams set. Their histories' back-offs take up the difference."""
    if model.order == 1:
        return model
    trie, (places, _) = union([model.trie, Trie.of([pairs], model.trie.size)])
    found = [np.zeros(len(keys)) for keys in trie.keys]
    for table, own, costs in zip(found, places, model.costs, strict=True):
        table[own] = np.exp(-costs.astype(np.float64))
    found[1][trie.index(pairs)] = probabilities
    return normalised(trie, found)
