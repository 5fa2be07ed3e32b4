"""Searching the joint-sequence model."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pywrapfst

from wfst_p2t.arrays import Array
from wfst_p2t.fst.arcs import Fst
from wfst_p2t.fst.paths import best_paths
from wfst_p2t.ngram.model import BOS, EOS, NGram
from wfst_p2t.words.p2g.joint import JointModel

BACKWARD_SHARE = 0.5


class Guess(NamedTuple):
    cost: float
    tokens: list[int]


def _costs(model: NGram, rows: Sequence[Sequence[int]]) -> Array:
    width = max(map(len, rows))
    table = np.array([[*[0] * (width - len(row)), BOS, *row, EOS] for row in rows])
    return np.asarray(np.where(table > BOS, model.score(table), 0).sum(axis=1, dtype=np.float64))


class JointSearch:
    def __init__(self, model: JointModel, fst: Fst) -> None:
        self.model, self.fst = model, fst

    def guesses(self, phonemes: Fst, n: int, beam: float, priced: bool = True) -> list[Guess]:
        """The best token strings by the forward model, then ranked by both directions.

        Unless `priced`, a guess that has no rival keeps its first cost.
        """
        lattice = pywrapfst.compose(phonemes, self.fst, compose_filter="trivial", connect=False)
        lattice.prune(weight=beam).project("output").rmepsilon(queue_type="fifo")
        paths = best_paths(lattice, n, unique=True)
        rows, costs = (
            [path.olabels.tolist() for path in paths],
            np.array([path.cost for path in paths]),
        )
        if len(rows) > (not priced):
            forward, backward = (
                _costs(self.model.forward, rows),
                _costs(self.model.backward, [row[::-1] for row in rows]),
            )
            costs += BACKWARD_SHARE * (backward - forward)
        return sorted(map(Guess, costs.tolist(), rows))
