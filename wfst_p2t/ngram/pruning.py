"""Cutting an n-gram model to a size by relative entropy (Stolcke's criterion)."""

from collections.abc import Sequence

import numpy as np

from wfst_p2t.arrays import Array
from wfst_p2t.ngram.model import BOS, EOS, WORD_BITS, NGram, Trie
from wfst_p2t.ngram.smoothing import TINY, normalised


def entropy_losses(trie: Trie, p: Sequence[Array], level: int, history_mass: Array) -> Array:
    """How much the relative entropy grows if each n-gram of a level, alone, is removed."""
    history, own, lower = trie.prefixes(level), p[level], p[level - 1][trie.suffixes[level]]
    own, lower = np.maximum(own, 1e-300), np.maximum(lower, 1e-300)
    left = np.maximum(1 - np.bincount(history, own), TINY)[history]
    room = np.maximum(1 - np.bincount(history, lower), TINY)[history]
    backoff = (left + own) / (room + lower)
    change = own * np.log(own / (backoff * lower)) + left * np.log(left / room / backoff)
    return np.asarray(history_mass[history] * change)


def prune(model: NGram, most: int, frequency: Array | None = None) -> NGram:
    """Keep every unigram and at most `most` longer n-grams.

    `frequency` is how common each word is; Kneser-Ney's own unigrams misjudge that.
    """
    trie = model.trie
    if len(model) - trie.size <= most:
        return model
    p = [np.exp(-cost.astype(np.float64)) for cost in model.costs]
    mass = (p[0] if frequency is None else frequency).copy()
    mass[BOS] = mass[EOS]
    worth = [np.full(trie.size, np.inf)]
    for level in range(1, trie.order):
        worth.append(entropy_losses(trie, p, level, mass))
        mass = mass[trie.prefixes(level)] * p[level]
    for level in reversed(range(2, trie.order)):  # an n-gram needs its prefix and its suffix
        np.maximum.at(worth[level - 1], trie.prefixes(level), worth[level])
        np.maximum.at(worth[level - 1], trie.suffixes[level], worth[level])
    threshold = np.partition(np.concatenate(worth[1:]), -most - 1)[-most - 1]
    kept = [value > threshold for value in worth]
    keys = [trie.keys[0]]
    for level in range(1, trie.order):
        prefix = (kept[level - 1].cumsum() - 1)[trie.prefixes(level)]
        keys.append((prefix << WORD_BITS | trie.words(level))[kept[level]])
    return normalised(Trie(keys), [own[keep] for own, keep in zip(p, kept, strict=True)])
