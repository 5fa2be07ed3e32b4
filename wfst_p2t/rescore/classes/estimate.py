"""Classes of words: parts of speech, or clusters induced from the text."""

from collections.abc import Sequence

import numpy as np

from wfst_p2t.arrays import Array
from wfst_p2t.ngram.model import UNK
from wfst_p2t.progress import track

FIRST_CLASS = UNK + 1
ROUNDS, BLOCK = 12, 4096
SMOOTHING = 0.1


def tag_numbers(tags: Sequence[str]) -> Array:
    """A number for each label's part of speech. The reserved labels keep their own."""
    numbers = np.unique(tags, return_inverse=True)[1] + FIRST_CLASS
    numbers[:UNK] = np.arange(UNK)
    return numbers.astype(np.int32)


def with_own_classes(classes: Array, frequency: Array, count: int) -> Array:
    """The commonest words, mostly function words, each become a class."""
    common = np.argsort(-frequency[FIRST_CLASS:], kind="stable")[:count] + FIRST_CLASS
    classes = classes.copy()
    classes[common] = classes.max() + 1 + np.arange(len(common))
    return np.unique(np.append(classes, UNK), return_inverse=True)[1][:-1].astype(np.int32)


def induced_clusters(
    pairs: Array, counts: Array, start: Array, frequency: Array, size: int
) -> Array:
    """Move each word to the cluster that best predicts the clusters on either side of it.

    Clusters begin as the parts of speech `start`, dealt into more groups by frequency. Half the
    words move in each round, which keeps simultaneous moves from swinging back and forth.
    """
    words = len(start)
    rank = np.argsort(np.argsort(-frequency, kind="stable"))
    shares = np.bincount(start, np.sqrt(frequency))
    parts = np.maximum(np.round(shares / shares.sum() * size), 1).astype(np.int64)
    cluster = np.unique(start.astype(np.int64) * size + rank % parts[start], return_inverse=True)[1]
    size = int(cluster.max()) + 1
    # Each pair counts twice: for its second word's left context, and its first word's right.
    word, other = (
        np.concatenate([pairs[:, 1], pairs[:, 0]]),
        np.concatenate([pairs[:, 0], pairs[:, 1]]),
    )
    order = word.argsort(kind="stable")
    word, other, side = word[order], other[order], (order >= len(pairs)) * size
    weight = np.tile(np.sqrt(counts), 2)[order]  # so that one fixed phrase does not decide
    for round_ in track(range(2 * ROUNDS), "clustering, rounds", 2 * ROUNDS):
        context = cluster[other] + side
        table = (
            np.bincount(cluster[word] * 2 * size + context, weight, 2 * size * size).reshape(
                size, 2, size
            )
            + SMOOTHING
        )
        scores = (
            np.log(table / table.sum(axis=2, keepdims=True)).reshape(size, -1).T.astype(np.float32)
        )
        scores[:, cluster[:UNK]] = -1e3
        for first in range(UNK, words, BLOCK):
            low, high = word.searchsorted([first, first + BLOCK])
            mine = np.flatnonzero((word[low:high] - first) % 2 == round_ % 2) + low
            cells = (word[mine] - first) // 2 * 2 * size + context[mine]
            seen = (
                np.bincount(cells, weight[mine], BLOCK * size)
                .reshape(-1, 2 * size)
                .astype(np.float32)
            )
            moving = np.flatnonzero(seen.any(axis=1))
            cluster[first + 2 * moving + round_ % 2] = (seen[moving] @ scores).argmax(axis=1)
    return np.where(np.arange(words) < UNK, np.arange(words), cluster + FIRST_CLASS).astype(
        np.int32
    )
