"""What the rescorers share."""

from abc import ABC, abstractmethod

import numpy as np

from wfst_p2t.arrays import Array
from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.bundle.manifest import Rescoring
from wfst_p2t.decode.lattice import Lattice
from wfst_p2t.decode.spans import leave_no_choice
from wfst_p2t.ngram.model import NOTHING


class LinearRescorer(ABC):
    """Adds a weighted sum of features to each arc. A feature may look at `reach` words."""

    reach: int

    def __init__(self, bundle: Bundle, spec: Rescoring) -> None:
        self.name, self.weights = spec.name, np.array(spec.weights)
        self.beam = spec.options.get("beam")  # the most that it is let overturn for one answer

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


class PathRescorer(LinearRescorer):
    """One that reaches too far for the whole lattice, and so looks only at the best paths."""

    width = 1
    paths: int

    def best_paths(self, lattice: Lattice, wanted: int) -> Lattice:
        return super().rescore(lattice.of_paths(lattice.best(max(self.paths, wanted))), wanted)

    def rescore(self, lattice: Lattice, wanted: int) -> Lattice:
        if self.beam and wanted <= 1:
            arcs = lattice.within(self.beam)
            if not wanted and leave_no_choice(
                lattice.spans.take(sorted({*lattice.trail[arcs, -1].tolist()}))
            ):
                return lattice
            lattice = lattice.only(arcs)
        return self.best_paths(lattice, max(wanted, 1))
