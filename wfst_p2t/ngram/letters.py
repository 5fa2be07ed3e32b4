"""The character bigram that prices the spelling of an unknown word: the paper's M_x."""

from dataclasses import dataclass

import numpy as np

from wfst_p2t.arrays import Array, find
from wfst_p2t.ngram.model import BOS, EOS, UNK, NGram


def character_labels(alphabet: Array, codes: Array) -> Array:
    """Labels for code points, given the sorted ones that have their own. Others are UNK."""
    return np.asarray(find(alphabet, codes.astype(alphabet.dtype)) + UNK + 1, np.int32)


@dataclass(frozen=True)
class SpellingModel:
    alphabet: Array
    bigram: NGram

    def costs(self, codes: Array, start: Array, end: Array) -> Array:
        """-ln M_x of each stretch `codes[start:end]`."""
        labels = character_labels(self.alphabet, codes)
        each = np.arange(self.bigram.trie.size)
        first = self.bigram.last(np.stack([np.full_like(each, BOS), each], axis=1))
        last = self.bigram.last(np.stack([each, np.full_like(each, EOS)], axis=1))
        steps = self.bigram.score(labels[None, :])[0].astype(np.float64)
        inner = np.concatenate([[0], steps.cumsum()])
        return np.asarray(
            first[labels[start]] + inner[end] - inner[start + 1] + last[labels[end - 1]]
        )
