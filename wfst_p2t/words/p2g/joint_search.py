"""Searching the joint-sequence model."""

from itertools import islice, takewhile
from typing import NamedTuple

import numpy as np

from wfst_p2t.arrays import Array
from wfst_p2t.fst.arcs import Arcs
from wfst_p2t.fst.engine import Beam, Engine, Lattice
from wfst_p2t.fst.graph import MARK, Word
from wfst_p2t.fst.tables import Automaton, Backoff
from wfst_p2t.ngram.model import BOS, EOS

BACKWARD_SHARE = 0.5
# The beam compares the beginnings of words, and a poor beginning may gain this much later.
MARGIN = 7.0
WIDTH = 4000
ENDING = [[Word(0, 0, EOS, EOS)]]


class Guess(NamedTuple):
    cost: float
    tokens: list[int]


class JointSearch:
    """A cascade of its own: L maps each phoneme to its tokens, and G is their n-gram."""

    def __init__(self, engine: Engine, source: Array, forward: Backoff, backward: Backoff) -> None:
        """`source` is the phoneme that each token reads, or 0 if the token is not to be used."""
        self.engine, self.forward, self.backward = engine, forward, backward
        used = np.flatnonzero(source)
        self.tokens = Automaton.of(Arcs.loop(np.append(source[used], MARK), np.append(used, 0)))

    def guesses(self, phonemes: Lattice, n: int, beam: float, phoneme_beam: float) -> list[Guess]:
        """The best token strings by the forward model, then ranked by both directions.

        Only the phoneme strings within `phoneme_beam` of the best are tried.
        """
        lattice = phonemes.transduce(self.tokens, phoneme_beam).append(ENDING)
        lattice = lattice.apply_grammar(self.forward, [BOS], Beam(beam + MARGIN, WIDTH))
        paths, found = list(islice(lattice.distinct_paths(), n)), []
        for cost, (*tokens, _) in takewhile(lambda path: path.cost <= paths[0].cost + beam, paths):
            forward = self.engine.total_cost(self.forward, [BOS], [*tokens, EOS])
            backward = self.engine.total_cost(self.backward, [BOS], [*tokens[::-1], EOS])
            found.append(Guess(cost + BACKWARD_SHARE * (backward - forward), tokens))
        return sorted(found)
