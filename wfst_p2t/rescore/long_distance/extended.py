"""Extended bigrams: P(w | history) = Σ λ_k P_k(w | the word k back)."""

import math
from collections.abc import Sequence
from typing import Any

from wfst_p2t.fst import native
from wfst_p2t.fst.graph import Word
from wfst_p2t.ngram.model import NOTHING
from wfst_p2t.parts import Store
from wfst_p2t.rescore.base import Rescorer, Rescoring


class ExtendedBigrams(Rescorer):
    """P_1 is G itself, whatever its order."""

    def __init__(self, store: Store, spec: Rescoring) -> None:
        super().__init__(spec.name, spec.weights)
        self.lambdas: list[float] = spec.options["lambdas"]
        self.reach = len(self.lambdas)
        self.bigrams = [store.backoff(f"{spec.name}.{k}") for k in range(2, self.reach + 1)]

    def features(self, history: Sequence[Word], word: Word, grammar_cost: float) -> list[float]:
        total = self.lambdas[0] * math.exp(-grammar_cost)
        for k, bigram in enumerate(self.bigrams, 2):
            earlier = history[-k].unit if k <= len(history) else NOTHING
            total += self.lambdas[k - 1] * math.exp(-bigram.cost([earlier], word.unit))
        return [-math.log(total + 1e-300) - grammar_cost]

    def native(self) -> Any:
        bigrams = [*map(native.backoff, self.bigrams)]
        return native.kernel.SkipScorer(bigrams, self.lambdas, *self.weights)
