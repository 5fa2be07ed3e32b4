"""Word boundaries for raw text from a lexicon alone, after Ho, Yang, Lin and Lee.

The text is cut by longest match, then by the bigram of the last cut, until perplexity settles.
"""

import math
from collections.abc import Sequence

import numpy as np

from wfst_p2t.arrays import Array, Ragged
from wfst_p2t.ngram.model import EOS, UNK, windows, with_openings
from wfst_p2t.ngram.pruning import prune
from wfst_p2t.ngram.smoothing import Counts, estimate
from wfst_p2t.progress import log
from wfst_p2t.words.lexicon.segmenter import NEWLINE, Segmenter
from wfst_p2t.words.lexicon.surfaces import SurfaceIndex

MOST_ROUNDS, SETTLED = 5, 0.01
MOST_BIGRAMS = 1_000_000
PRIOR_WEIGHT = 0.5
FIRST_LABEL = UNK + 1


def longest_match(index: SurfaceIndex, codes: Array) -> Array:
    """The labels of the words that a greedy left-to-right reading finds."""
    following, label = np.arange(1, len(codes) + 1), np.where(codes == NEWLINE, EOS, UNK)
    start, end, item = index.occurrences(codes)  # shortest first, so the longest is written last
    following[start], label[start] = end, item + FIRST_LABEL
    reached = [np.flatnonzero(np.concatenate([[True], codes[:-1] == NEWLINE]))]
    while len(at := reached[-1]):
        reached.append(following[at[codes[at] != NEWLINE]])
    return np.asarray(label[np.sort(np.concatenate(reached))])


def _stream(blocks: Sequence[Array]) -> Array:
    return with_openings(np.concatenate(blocks).astype(np.int32))


def iterated_segmenter(blocks: Sequence[Array], surfaces: Sequence[str], prior: Array) -> Segmenter:
    """Its item i is `surfaces[i]`, whose frequency in word lists, if any, is `prior[i]`."""
    index, size = SurfaceIndex.of(Ragged.of_texts(surfaces)), FIRST_LABEL + len(surfaces)
    stream = _stream([longest_match(index, codes) for codes in blocks])
    spread = np.append(np.zeros(FIRST_LABEL), prior / prior.sum()) if prior.any() else None
    before = math.inf
    for round_ in range(1, MOST_ROUNDS + 1):
        counts = Counts.of_stream(stream, 2, size)
        # With its own occurrence counted, each cut would only confirm itself.
        others = Counts(counts.trie, [np.maximum(level - 1, 0) for level in counts.levels])
        model = estimate(others, "witten-bell", spread, PRIOR_WEIGHT)
        perplexity = math.exp(
            float(model.last(windows(stream, 2)).sum(dtype=np.float64)) / sum(map(len, blocks))
        )
        log.info("segmentation %d: perplexity %.2f a character", round_, perplexity)
        labels = np.arange(FIRST_LABEL, size, dtype=np.int32)
        segmenter = Segmenter(
            index, labels, np.zeros(len(labels), np.float32), prune(model, MOST_BIGRAMS)
        )
        if perplexity > before * (1 - SETTLED) or round_ == MOST_ROUNDS:
            break
        stream, before = _stream([segmenter.segment(codes).label for codes in blocks]), perplexity
    return segmenter
