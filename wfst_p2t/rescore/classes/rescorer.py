"""Rescorers whose models are over classes of words, for contexts that the text never showed."""

from abc import abstractmethod

import numpy as np

from wfst_p2t.arrays import Array
from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.bundle.manifest import Rescoring
from wfst_p2t.decode.lattice import Lattice
from wfst_p2t.rescore.base import LinearRescorer
from wfst_p2t.rescore.bunsetsu.model import BunsetsuModel


class ClassRescorer(LinearRescorer):
    """Two features: what context is worth to the class model, and what it was worth to G.

    With equal weights w, the result is the geometric mean of G and the class model, w to 1 - w.
    """

    def __init__(self, bundle: Bundle, spec: Rescoring) -> None:
        super().__init__(bundle, spec)
        self.classes, self.alone = (
            bundle.array(f"{spec.name}.{name}") for name in ("classes", "alone")
        )
        self.unigram = bundle.ngram("G").costs[0]

    @abstractmethod
    def costs(self, rows: Array) -> Array:
        """-ln P of each row's last class."""

    def features(self, lattice: Lattice, units: Array) -> Array:
        rows = self.classes[units]
        features = np.empty((len(rows), 2))
        features[:, 0] = self.costs(rows) - self.alone[rows[:, -1]]
        features[:, 1] = self.unigram[lattice.spans["word"]][lattice.trail[:, -1]] - lattice.ngram
        return features


class ClassNGram(ClassRescorer):
    def __init__(self, bundle: Bundle, spec: Rescoring) -> None:
        super().__init__(bundle, spec)
        self.model = bundle.ngram(spec.name)
        self.reach = self.model.order

    def costs(self, rows: Array) -> Array:
        return self.model.last(rows)


class Bunsetsu(ClassRescorer):
    def __init__(self, bundle: Bundle, spec: Rescoring) -> None:
        super().__init__(bundle, spec)
        self.model = BunsetsuModel(
            *(bundle.ngram(f"{spec.name}.{n}") for n in ("inter", "intra", "boundary"))
        )
        self.reach = self.model.boundary.order + 1

    def costs(self, rows: Array) -> Array:
        return np.asarray(-np.log(self.model.probability(rows) + 1e-30))
