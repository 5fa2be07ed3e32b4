"""Training the vectors to tell each word of the text from its homophones.

A softmax is taken over the word, its commonest homophones and a few random words. It is given their
frequencies, so the vectors learn only what the context adds. The random words keep the scores of
unlike readings comparable, as a lattice needs.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping

import numpy as np

from wfst_p2t.arrays import Array
from wfst_p2t.ngram.model import BOS, EOS, NOTHING, UNK
from wfst_p2t.progress import track
from wfst_p2t.rescore.embeddings.rescorer import AFTER, BEFORE, DISTANT, STEPS, ZERO

HOMOPHONES, RIVALS = 4, 5  # the rest of a word's rivals are random
COMMON = 5e-5  # a more frequent word is an example less often, by the root of its frequency
MOST_OFFSET, RANDOM_OFFSET = 3.0, -1.0  # what a rival's frequency adds to its score
BATCH, RATE, FIRST_SQUARES, FIRST_SPREAD = 4096, 0.1, 0.05, 0.05


def row_numbers(frequency: Array, tags: Array, most: int) -> Array:
    """A row for each of the commonest words, and one for the others of each part of speech."""
    common = np.argsort(-frequency[UNK:], kind="stable")[:most] + UNK
    keys = tags.astype(np.int64) + len(tags)
    keys[common], keys[:UNK] = common, np.arange(UNK)
    return np.unique(keys, return_inverse=True)[1].astype(np.int32)


def homophone_rows(readings: Mapping[int, str], frequency: Array, rows: Array) -> Array:
    """For each row, those of its commonest homophones; 0 pads them."""
    alike, alone = defaultdict(list), np.bincount(rows) == 1
    for label in sorted(readings, key=lambda label: -frequency[label]):
        alike[readings[label]].append(int(rows[label]))
    found = np.zeros((len(alone), RIVALS), np.int32)
    for own in alike.values():
        for row in filter(alone.__getitem__, own):
            others = [other for other in own[: HOMOPHONES + 1] if other != row][:HOMOPHONES]
            found[row, : len(others)] = others
    return found


def example_rates(frequency: Array) -> Array:
    """How likely an occurrence of each label is to be an example."""
    rates: Array = np.minimum(np.sqrt(COMMON / (frequency + 1e-30)), 1)
    rates[:UNK] = 0
    return rates


def examples(streams: Iterable[tuple[Array, Array]], rows: Array, distance: int) -> Array:
    """From streams with each label's rate: rows of a word amid `distance` others on each side."""
    rng, found = np.random.default_rng(0), []
    narrow = rows.astype(np.min_scalar_type(rows.max()))
    for stream, rates in streams:
        at = np.arange(len(stream)).repeat((rates[stream] + rng.random(len(stream))).astype(int))
        own = np.pad(narrow[stream], distance)[at[:, None] + np.arange(2 * distance + 1)]
        for step in range(1, distance + 1):  # nothing lies beyond a sentence's ends
            own[own[:, distance - step + 1] <= BOS, distance - step] = NOTHING
            own[np.isin(own[:, distance + step - 1], (NOTHING, EOS)), distance + step] = NOTHING
        found.append(own)
    return np.concatenate(found)


class _Vectors:
    """Under AdaGrad. Only one of a row's gradients in a batch counts, which calms common words."""

    def __init__(self, rng: np.random.Generator, count: int, size: int) -> None:
        self.values = (FIRST_SPREAD * rng.standard_normal((count, size))).astype(np.float32)
        self.squares = np.full(count, FIRST_SQUARES, np.float32)
        self.values[NOTHING] = 0

    def descend(self, rows: Array, gradients: Array) -> None:
        rows, gradients = rows.ravel(), gradients.reshape(rows.size, -1)
        # Which of several writes to one row stays is not defined, so each row is chosen once.
        last = np.full(len(self.squares), -1)
        np.maximum.at(last, rows, np.arange(len(rows)))
        rows = np.flatnonzero(last >= 0)
        gradients = gradients.take(last[rows], axis=0)
        self.squares[rows] += np.einsum("nd,nd->n", gradients, gradients) / gradients.shape[1]
        self.values[rows] -= gradients * (RATE / np.sqrt(self.squares[rows]))[:, None]
        self.values[NOTHING] = 0


def _step(tables: list[_Vectors], around: Array, words: Array, offsets: Array) -> None:
    """One batch. `words` has each example's own word first, and then its rivals."""
    middle = around.shape[1] // 2
    distant = np.delete(around, [middle - 1, middle, middle + 1], axis=1)
    # For each term: the table and rows of the context, and the table of the word.
    terms = [
        (tables[BEFORE], around[:, middle - 1 : middle], tables[AFTER]),
        (tables[AFTER], around[:, middle + 1 : middle + 2], tables[BEFORE]),
        (tables[DISTANT], distant * (distant >= UNK), tables[DISTANT]),
    ]
    pairs = [
        (theirs.values.take(rows.T, axis=0).sum(axis=0), own.values.take(words, axis=0))
        for theirs, rows, own in terms
    ]
    scores = offsets + sum(np.einsum("bkd,bd->bk", own, context) for context, own in pairs)
    errors = np.exp(scores - scores.max(axis=1, keepdims=True))
    errors /= errors.sum(axis=1, keepdims=True)
    errors[:, 0] -= 1
    for (theirs, rows, table), (context, own) in zip(terms, pairs, strict=True):
        theirs.descend(rows, np.einsum("bk,bkd->bd", errors, own).repeat(rows.shape[1], axis=0))
        table.descend(words, errors[:, :, None] * context[:, None])


def train_vectors(around: Array, homophones: Array, size: int) -> Array:
    """One pass over the examples. It gives the bytes of each row's three vectors."""
    rng, own = np.random.default_rng(0), around[:, around.shape[1] // 2].copy()
    tables = [_Vectors(rng, len(homophones), size) for _ in range(3)]
    counts = np.log(np.bincount(own, minlength=len(homophones)) + 0.5).astype(np.float32)
    order, starts = rng.permutation(len(own)), range(0, len(own), BATCH)
    for start in track(starts, "embeddings, batches", len(starts)):
        chosen = order[start : start + BATCH]
        words = np.column_stack([own[chosen], homophones[own[chosen]]]).astype(np.intp)
        offsets = np.clip(counts[words] - counts[words[:, :1]], -MOST_OFFSET, MOST_OFFSET)
        free = words == NOTHING
        words[free], offsets[free] = rng.choice(own, int(free.sum())), RANDOM_OFFSET
        _step(tables, around[chosen].astype(np.intp), words, offsets)
    tables[DISTANT].values[:UNK] = 0
    values = np.stack([table.values for table in tables], axis=1).ravel()
    return np.clip(np.round(values * STEPS) + ZERO, 0, 255).astype(np.uint8)
