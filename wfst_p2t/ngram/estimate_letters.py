"""Character n-grams, among them M_x, the bigram of unknown words."""

import numpy as np

from wfst_p2t.arrays import Array, Ragged
from wfst_p2t.ngram.letters import SpellingModel, character_labels
from wfst_p2t.ngram.model import BOS, EOS, UNK, NGram
from wfst_p2t.ngram.pruning import prune
from wfst_p2t.ngram.smoothing import Counts, estimate

MOST_BIGRAMS = 80_000
CHARACTERS = 6000  # that an unseen one is taken to be one of


def bracketed(rows: Ragged) -> Array:
    """Rows of labels as a stream of `<s> ... </s>` sentences."""
    edges = np.column_stack([rows.offsets[:-1], rows.offsets[1:]]).ravel()
    return np.insert(rows.values, edges, np.tile([BOS, EOS], len(rows)))


def character_stream(texts: Ragged, alphabet: Array) -> Array:
    return bracketed(Ragged(character_labels(alphabet, texts.values), texts.sizes))


def character_model(stream: Array, letters: int, order: int) -> NGram:
    return estimate(Counts.of_stream(stream, order, UNK + 1 + letters))


def spelling_model(words: Ragged) -> SpellingModel:
    """From distinct words: unknown words resemble rare ones, not frequent ones."""
    alphabet = np.unique(words.values)
    model = prune(
        character_model(character_stream(words, alphabet), len(alphabet), 2), MOST_BIGRAMS
    )
    model.costs[0][UNK] += np.log(max(CHARACTERS - len(alphabet), 1))
    return SpellingModel(alphabet, model)
