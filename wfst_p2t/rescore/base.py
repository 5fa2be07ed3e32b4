"""What the rescorers share."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from operator import mul
from typing import Any

import msgspec

from wfst_p2t.fst.graph import Word


class Rescoring(msgspec.Struct):
    """One rescorer. Its tables' names start with `name`."""

    name: str
    kind: str
    weights: list[float]
    options: dict[str, Any] = {}
    default: bool = True


class Rescorer(ABC):
    """Adds a weighted sum of features to each word's cost.

    `features` is the model's equation. The openfst engine, tuning and explanations call it, and the
    native engine runs the kernel's equivalent, which `native` sets up.
    """

    reach: int  # how many earlier words it looks at
    first = False  # whether it runs before the others, on all that the word beam kept

    def __init__(self, name: str, weights: Sequence[float]) -> None:
        self.name, self.weights = name, weights

    @abstractmethod
    def features(self, history: Sequence[Word], word: Word, grammar_cost: float) -> list[float]: ...

    @abstractmethod
    def native(self) -> Any: ...

    def cost(self, history: Sequence[Word], word: Word, grammar_cost: float) -> float:
        features = self.features(history[-self.reach :], word, grammar_cost)
        return float(sum(map(mul, self.weights, features)))
