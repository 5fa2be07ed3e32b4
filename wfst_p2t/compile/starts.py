"""How G begins an input. People type phrases and single words, which running text seldom shows."""

import re

import numpy as np

from wfst_p2t.arrays import Array
from wfst_p2t.ngram.editing import with_ngrams
from wfst_p2t.ngram.model import BOS, EOS, UNK, NGram
from wfst_p2t.words.lexicon.estimate_vocabulary import Vocabulary

NEVER_FIRST = re.compile("助詞|助動詞|接尾辞|判定詞")  # parts of speech
RARE_WORD_ALONE = 0.015  # the most that the input ends after a first word that shares its label
TOLERANCE = 1.5  # a word this many times as frequent as it is widespread loses nothing
MOST_STARTS = 100_000  # words that get a bigram; the rest back off


def with_phrase_starts(
    model: NGram, vocabulary: Vocabulary, frequency: Array, share: float
) -> NGram:
    """An input begins as a sentence does or, for this share, with any word that begins a phrase.

    Either way a word counts by how widely it is used, so that one source's favourite does not lead.
    `frequency` is each word's in the mixture of the sources.
    """
    prior = vocabulary.totals()[1]
    wide = (1 - prior.sum()) * vocabulary.spread_frequency() + prior
    start = wide * [not NEVER_FIRST.match(tag) for tag in vocabulary.tags]
    if model.order == 1 or not start.any():
        return model
    listed = model.trie.words(1)[model.trie.prefixes(1) == BOS]
    words = np.union1d(listed, np.argsort(-start, kind="stable")[:MOST_STARTS])
    words = words[words > BOS].astype(np.int32)
    pairs = np.column_stack([words * 0 + BOS, words])
    before = model.probability(pairs)
    # The classes of digits, letters and marks are not counted, and keep their place.
    narrow = np.where(wide > 0, np.minimum(TOLERANCE * wide / (frequency + 1e-30), 1), 1)[words]
    kept = (1 - share) * before * narrow
    mixed = kept + (before.sum() - kept.sum()) * start[words] / start.sum()
    return _with_rare_words_alone(with_ngrams(model, pairs, mixed), vocabulary)


def _with_rare_words_alone(model: NGram, vocabulary: Vocabulary) -> NGram:
    """Lists and headings end after a shared label so often that any rare word would win alone."""
    shared = sorted({UNK, *vocabulary.labels.values()} - vocabulary.label_readings().keys())
    rows = np.array([[BOS, label, EOS] for label in shared], np.int32)
    return with_ngrams(model, rows, np.minimum(model.probability(rows), RARE_WORD_ALONE))
