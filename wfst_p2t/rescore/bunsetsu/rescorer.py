"""The bunsetsu model as a rescorer: a class model that is a mixture of two n-grams."""

import math
from collections.abc import Sequence

from wfst_p2t.rescore.classes.rescorer import ClassNGram


class Bunsetsu(ClassNGram):
    SUFFIXES = (".inter", ".intra", ".boundary")

    def class_cost(self, history: Sequence[int], own: int) -> float:
        """-ln (q P_inter + (1 - q) P_intra), where q is the chance that a phrase has just ended."""
        inter, intra, boundary = self.models
        q = math.exp(-boundary.cost(history[:-1], history[-1]))
        across, within = (math.exp(-model.cost(history, own)) for model in (inter, intra))
        return -math.log(q * across + (1 - q) * within + 1e-30)
