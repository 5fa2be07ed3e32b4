"""Changes to a finished model's n-grams, for what people type and running text does not show."""

import numpy as np

from wfst_p2t.arrays import Array
from wfst_p2t.ngram.mixture import costs_over, union
from wfst_p2t.ngram.model import NGram, Trie
from wfst_p2t.ngram.smoothing import normalised


def with_ngrams(model: NGram, rows: Array, probabilities: Array) -> NGram:
    """The model with these n-grams set. Their histories' back-offs take up the difference."""
    level = rows.shape[1] - 1
    if level >= model.order or not len(rows):
        return model
    added = Trie.of(
        [*(np.zeros((0, n), np.int32) for n in range(2, level + 1)), rows], model.trie.size
    )
    trie, (places, _) = union([model.trie, added])
    found = [np.exp(-costs.astype(np.float64)) for costs in costs_over(trie, model, places)]
    found[level][trie.index(rows)] = probabilities
    return normalised(trie, found)
