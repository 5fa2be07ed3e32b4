"""The bigrams of G in which typing differs from running text."""

import re

import numpy as np

from wfst_p2t.ngram.editing import with_bigrams
from wfst_p2t.ngram.model import BOS, NGram
from wfst_p2t.words.lexicon.estimate_vocabulary import Vocabulary

NEVER_FIRST = re.compile("助詞|助動詞|接尾辞|判定詞")  # parts of speech
MOST_STARTS = 100_000  # words that get a bigram; the rest back off


def with_phrase_starts(model: NGram, vocabulary: Vocabulary, share: float) -> NGram:
    """An input begins as a sentence does or, for this share, with any word that begins a phrase.

    Such a word counts by how widely it is used, so that one source's favourite does not lead.
    """
    frequency, prior = vocabulary.spread_frequency(), vocabulary.totals()[1]
    start = (1 - prior.sum()) * frequency + prior
    start *= [not NEVER_FIRST.match(tag) for tag in vocabulary.tags]
    if model.order == 1 or not start.any():
        return model
    listed = model.trie.words(1)[model.trie.prefixes(1) == BOS]
    words = np.union1d(listed, np.argsort(-start, kind="stable")[:MOST_STARTS])
    words = words[words > BOS].astype(np.int32)
    pairs = np.column_stack([words * 0 + BOS, words])
    mixed = (1 - share) * model.probability(pairs) + share * start[words] / start.sum()
    return with_bigrams(model, pairs, mixed)
