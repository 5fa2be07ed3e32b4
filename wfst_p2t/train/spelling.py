"""Estimating M_x, the character bigram of unknown words."""

import numpy as np

from wfst_p2t.arrays import Ragged
from wfst_p2t.lm.ngram import BOS, EOS, UNK
from wfst_p2t.lm.spelling import SpellingModel, character_labels
from wfst_p2t.train.pruning import prune
from wfst_p2t.train.smoothing import Counts, estimate

MOST_BIGRAMS = 80_000
CHARACTERS = 6000  # that an unseen one is taken to be one of


def spelling_model(words: Ragged) -> SpellingModel:
    """From distinct words: unknown words resemble rare ones, not frequent ones."""
    alphabet = np.unique(words.values)
    starts, ends = words.offsets[:-1], words.offsets[1:]
    marks = np.column_stack([np.full(len(words), BOS), np.full(len(words), EOS)]).ravel()
    stream = np.insert(
        character_labels(alphabet, words.values), np.column_stack([starts, ends]).ravel(), marks
    )
    model = prune(estimate(Counts.of_stream(stream, 2, UNK + 1 + len(alphabet))), MOST_BIGRAMS)
    model.costs[0][UNK] += np.log(max(CHARACTERS - len(alphabet), 1))
    return SpellingModel(alphabet, model)
