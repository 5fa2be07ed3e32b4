"""Training the phrase tagger on sentences whose phrases are known."""

import numpy as np

from wfst_p2t.arrays import Array
from wfst_p2t.ngram.model import EOS
from wfst_p2t.rescore.bunsetsu.tagger import BITS, PhraseTagger, features

ROUNDS, RATE, PENALTY = 120, 0.4, 0.5
MOST_WORDS = 1_000_000


def train_tagger(stream: Array, marks: Array, tags: Array) -> PhraseTagger:
    """Logistic regression by AdaGrad. `marks` is 1 or 0 for each word, or negative if unknown."""
    known = np.flatnonzero((marks >= 0) & (stream > EOS))[:MOST_WORDS]
    index = np.stack([each[known].astype(np.intp) for each in features(stream, tags)])
    weights, squares = np.zeros(1 << BITS), np.full(1 << BITS, 1e-6)
    for _ in range(ROUNDS):
        error = (1 + np.tanh(weights[index].sum(axis=0) / 2)) / 2 - marks[known]
        gradient = (
            np.bincount(index.ravel(), np.tile(error, len(index)), len(weights)) + PENALTY * weights
        )
        squares += gradient**2
        weights -= RATE * gradient / np.sqrt(squares)
    return PhraseTagger(tags, weights.astype(np.float32))
