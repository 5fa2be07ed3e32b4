"""What the rescorers share."""

from abc import ABC, abstractmethod

import numpy as np

from wfst_p2t.arrays import Array
from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.bundle.manifest import Rescoring
from wfst_p2t.decode.lattice import Lattice
from wfst_p2t.lm.ngram import NOTHING


class LinearRescorer(ABC):
    """Adds a weighted sum of features to each arc. A feature may look at `reach` words."""

    reach: int

    def __init__(self, bundle: Bundle, spec: Rescoring) -> None:
        self.name, self.weights = spec.name, np.array(spec.weights)

    @property
    def width(self) -> int:
        return self.reach

    @abstractmethod
    def features(self, lattice: Lattice, units: Array) -> Array:
        """A row for each arc, given each arc's last `reach` words."""

    def measured(self, lattice: Lattice) -> tuple[Lattice, Array]:
        lattice = lattice.remembering(self.reach)
        units = lattice.labels()[:, -self.reach :]
        features = self.features(lattice, units)
        features[units[:, -1] == NOTHING] = 0  # an input that just stops predicts no word
        return lattice, features

    def rescore(self, lattice: Lattice, wanted: int) -> Lattice:
        lattice, features = self.measured(lattice)
        return lattice.plus(features @ self.weights)
