"""Rescorers of the n best: they see whole texts, where the others see a lattice's words."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from wfst_p2t.errors import InputError

# From candidates and their left context to a cost for each, in nats.
TextCosts = Callable[[list[str], str], Sequence[float]]
FORBIDDEN = 1e6  # in place of an infinite cost, which sums and JSON could not take


class Reranker(Protocol):
    @property
    def name(self) -> str: ...

    def costs(self, texts: Sequence[str], behind: Sequence[float], context: str) -> list[float]:
        """What to add to each text's cost. `behind` is how much more it costs than the first."""


@dataclass(frozen=True)
class UserFunction:
    name: str
    function: TextCosts

    def costs(self, texts: Sequence[str], behind: Sequence[float], context: str) -> list[float]:
        given = self.function(list(texts), context)
        try:
            costs = [] if isinstance(given, str | dict) else [float(cost) for cost in given]
        except (TypeError, ValueError):
            costs = []
        if len(costs) != len(texts) or not all(cost > -math.inf for cost in costs):
            raise InputError(
                f"the rescorer {self.name} must return a cost for each of its {len(texts)} texts, "
                f"none of them NaN or -inf, and it returned {given!r:.80}"
            )
        return [max(min(cost, FORBIDDEN), -FORBIDDEN) for cost in costs]
