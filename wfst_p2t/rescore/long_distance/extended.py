"""Extended bigrams: P(w | history) = Σ λ_k P_k(w | the word k back), over the N best paths."""

import numpy as np

from wfst_p2t.arrays import Array
from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.bundle.manifest import Rescoring
from wfst_p2t.decode.lattice import Lattice
from wfst_p2t.rescore.base import PathRescorer


class ExtendedBigrams(PathRescorer):
    """P_1 is G itself, whatever its order."""

    def __init__(self, bundle: Bundle, spec: Rescoring) -> None:
        super().__init__(bundle, spec)
        self.lambdas, self.paths = spec.options["lambdas"], spec.options["paths"]
        self.reach = len(self.lambdas) + 1
        self.bigrams = {k: bundle.ngram(f"{spec.name}.{k}") for k in range(2, self.reach)}

    def features(self, lattice: Lattice, units: Array) -> Array:
        total = self.lambdas[0] * np.exp(-lattice.ngram)
        for k, bigram in self.bigrams.items():
            total += self.lambdas[k - 1] * bigram.probability(units[:, [-1 - k, -1]])
        return np.asarray(-np.log(total + 1e-300) - lattice.ngram)[:, None]
