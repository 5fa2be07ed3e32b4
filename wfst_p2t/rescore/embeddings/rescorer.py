"""How well each word fits the words before it, as dot products of their vectors."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from wfst_p2t.arrays import Array
from wfst_p2t.fst import native
from wfst_p2t.fst.graph import Word
from wfst_p2t.parts import Store
from wfst_p2t.rescore.base import Rescorer, Rescoring

# A word has a vector for standing just before another, just after one, and further from one.
BEFORE, AFTER, DISTANT = range(3)
ZERO, STEPS = 128, 8  # a byte b stands for (b - ZERO) / STEPS


class Embeddings(Rescorer):
    """Two features: -before(v) · after(w) for the last word v, and -Σ distant(u) · distant(w)."""

    def __init__(self, store: Store, spec: Rescoring) -> None:
        super().__init__(spec.name, spec.weights)
        self.reach, self.size = spec.options["distance"], spec.options["dimensions"]
        self.rows = store.array(f"{spec.name}.rows")  # of each label; row 0 is all zeros
        self.vectors = store.array(f"{spec.name}.vectors")

    def _vector(self, word: Word, role: int) -> Array:
        first = (3 * self.rows.item(word.unit) + role) * self.size
        return self.vectors[first : first + self.size].astype(np.int32) - ZERO

    def features(self, history: Sequence[Word], word: Word, grammar_cost: float) -> list[float]:
        own = self._vector(word, DISTANT)
        near = sum(self._vector(last, BEFORE) @ self._vector(word, AFTER) for last in history[-1:])
        far = sum(self._vector(earlier, DISTANT) @ own for earlier in history[:-1])
        return [-int(near) / STEPS**2, -int(far) / STEPS**2]

    def native(self) -> Any:
        near, far = (weight / STEPS**2 for weight in self.weights)
        return native.kernel.VectorScorer(self.rows, self.vectors, self.size, self.reach, near, far)
