"""The bunsetsu model of Chung, Hirose and Minematsu."""

from dataclasses import dataclass

import numpy as np

from wfst_p2t.arrays import Array
from wfst_p2t.ngram.model import NGram


@dataclass(frozen=True)
class BunsetsuModel:
    inter: NGram  # of words that begin a phrase
    intra: NGram  # of words inside one
    # Not a distribution: an n-gram's cost is -ln P(a phrase ends | these words).
    boundary: NGram

    def probability(self, rows: Array) -> Array:
        """q P_inter + (1 - q) P_intra, for each row's last word."""
        q = self.boundary.probability(rows[:, :-1])
        return np.asarray(q * self.inter.probability(rows) + (1 - q) * self.intra.probability(rows))
