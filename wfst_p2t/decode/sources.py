"""Word sources that are composed with the input apart from L."""

import numpy as np
import pywrapfst

from wfst_p2t.arrays import Array, Ragged, stacked
from wfst_p2t.decode.spans import read_spans
from wfst_p2t.fst.arcs import Arcs, Fst, only_final
from wfst_p2t.fst.trie import word_loop
from wfst_p2t.words.lexicon.entries import MARK


class ReadingFinder:
    """Finds each of some readings wherever it lies in a phoneme lattice."""

    def __init__(self, readings: Ragged, phoneme_count: int) -> None:
        self.opening = len(readings)  # the entry that marks where a reading begins
        trie = word_loop(readings, MARK, np.arange(1, len(readings) + 1), np.zeros(len(readings)))
        before, after = len(trie.final), len(trie.final) + 1
        label = np.arange(MARK + 1, phoneme_count)
        zero = np.zeros_like(label)
        src, dst, ilabel, olabel, cost = stacked(
            (trie.src, np.where(trie.ilabel == MARK, after, trie.dst), *trie.columns()[2:]),
            (zero + before, zero + before, label, zero, zero),
            (zero + after, zero + after, label, zero, zero),
            ([before], [0], [MARK], [self.opening + 1], [0]),
        )
        self.fst = Arcs(
            src, dst, ilabel, olabel, cost, only_final(after, after + 1), before
        ).compile()

    def spans(self, phonemes: Fst) -> Array:
        """Spans whose entries are indexes of readings, and whose costs are the lattice's."""
        found = pywrapfst.compose(phonemes, self.fst, compose_filter="trivial")
        spans = read_spans(found.rmepsilon())
        return np.asarray(spans[spans["entry"] != self.opening])
