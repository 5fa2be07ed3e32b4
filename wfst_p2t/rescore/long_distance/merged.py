"""The merged long-distance bigram: P = (1 - λ) P_G + λ max P_ld(w | v), with v 2 to 5 back."""

import math
from collections.abc import Sequence
from typing import Any

from wfst_p2t.fst import native
from wfst_p2t.fst.graph import Word
from wfst_p2t.parts import Store
from wfst_p2t.rescore.base import Rescorer, Rescoring

# P_ld is a relative frequency, and a rare v has too few occurrences to support it: a pair that was
# seen a few times could make w thousands of times as likely as G says. So λ P_ld is limited to this
# multiple of P_G.
MOST_BOOST = 1.0


class MergedBigram(Rescorer):
    def __init__(self, store: Store, spec: Rescoring) -> None:
        super().__init__(spec.name, spec.weights)
        self.share, self.reach = spec.options["lambda"], spec.options["distance"]
        self.most_ratio = MOST_BOOST / max(self.share, 1e-9)  # of P_ld to P_G
        self.pairs = store.backoff(spec.name)  # a pair that it does not list has an infinite cost

    def features(self, history: Sequence[Word], word: Word, grammar_cost: float) -> list[float]:
        distant = (self.pairs.cost([earlier.unit], word.unit) for earlier in history[:-1])
        ratio = math.exp(min(grammar_cost - min(distant, default=math.inf), 600))
        return [-math.log(1 - self.share + self.share * min(ratio, self.most_ratio))]

    def native(self) -> Any:
        return native.kernel.TriggerScorer(
            native.backoff(self.pairs), self.reach, self.share, self.most_ratio, *self.weights
        )
