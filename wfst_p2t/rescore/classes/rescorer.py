"""Rescorers whose models are over classes of words, for contexts that the text never showed."""

from collections.abc import Sequence
from typing import Any

from wfst_p2t.fst import native
from wfst_p2t.fst.graph import Word
from wfst_p2t.parts import Store
from wfst_p2t.rescore.base import Rescorer, Rescoring


class ClassNGram(Rescorer):
    """Two features: what context is worth to the class model, and what it was worth to G.

    With equal weights w, the result is the geometric mean of G and the class model, w to 1 - w.
    """

    SUFFIXES: Sequence[str] = ("",)  # of its n-grams' names

    def __init__(self, store: Store, spec: Rescoring) -> None:
        super().__init__(spec.name, spec.weights)
        self.classes = store.array(f"{spec.name}.classes")
        self.alone = store.array(f"{spec.name}.alone")  # each class's cost without context
        self.models = [store.backoff(spec.name + suffix) for suffix in self.SUFFIXES]
        self.grammar = store.backoff("G")
        self.reach = max(model.order for model in self.models)

    def class_cost(self, history: Sequence[int], own: int) -> float:
        return self.models[0].cost(history, own)

    def features(self, history: Sequence[Word], word: Word, grammar_cost: float) -> list[float]:
        *before, own = (self.classes.item(each.unit) for each in (*history, word))
        return [
            self.class_cost(before, own) - self.alone.item(own),
            self.grammar.cost((), word.label) - grammar_cost,
        ]

    def native(self) -> Any:
        models, grammar = [*map(native.backoff, self.models)], native.backoff(self.grammar)
        return native.kernel.ClassScorer(models, self.classes, self.alone, grammar, *self.weights)
