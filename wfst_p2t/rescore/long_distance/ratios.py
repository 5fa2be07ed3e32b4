"""Long-distance bigrams as a product: P ∝ P_G Π R(v, w)^weight, with v from 2 back.

R is how much more often w follows v than by chance. A sum lets the distant words, which mostly say
nothing, dilute what G knows. In a product such a word has an R of 1, and changes nothing.
"""

import math
from collections.abc import Sequence
from typing import Any

from wfst_p2t.fst import native
from wfst_p2t.fst.graph import Word
from wfst_p2t.fst.tables import Backoff
from wfst_p2t.parts import Store
from wfst_p2t.rescore.base import Rescorer, Rescoring

PSEUDO_COUNT = 0.6  # smooths the ratio over all distances toward 1
DISTANCE_PSEUDO_COUNT = 3.0  # smooths one distance's ratio toward that one


def smoothed_ratio(table: Backoff, v: int, w: int, prior: float, pseudo_count: float) -> float:
    """The pair's count over its expected count. See `pair_table` for how they are stored."""
    count, expected = (math.exp(-cost) for cost in table.pair_costs(v, w))
    return (count + pseudo_count) / (expected + pseudo_count / prior)


class PairRatios(Rescorer):
    def __init__(self, store: Store, spec: Rescoring) -> None:
        super().__init__(spec.name, spec.weights)
        self.reach, self.merged = spec.options["distance"], store.backoff(spec.name)
        distances = range(2, self.reach + 1) if spec.options["by_distance"] else ()
        self.by_distance = [store.backoff(f"{spec.name}.{k}") for k in distances]

    def features(self, history: Sequence[Word], word: Word, grammar_cost: float) -> list[float]:
        product = 1.0
        for nth, earlier in enumerate(reversed(history[:-1])):
            if not (v := earlier.unit):
                continue
            ratio = smoothed_ratio(self.merged, v, word.unit, 1.0, PSEUDO_COUNT)
            if self.by_distance:
                table = self.by_distance[nth]
                ratio = smoothed_ratio(table, v, word.unit, ratio, DISTANCE_PSEUDO_COUNT)
            product *= ratio
        return [-math.log(product)]

    def native(self) -> Any:
        tables = [*map(native.backoff, (self.merged, *self.by_distance))]
        return native.kernel.RatioScorer(
            tables, self.reach, PSEUDO_COUNT, DISTANCE_PSEUDO_COUNT, *self.weights
        )
