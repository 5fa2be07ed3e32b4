"""A weighted lattice of phonemes, whatever file it came from."""

from dataclasses import dataclass, field


@dataclass
class PhonemeLattice:
    """Arcs as (from, to, symbol, cost), and the cost of ending at each final state.

    A symbol is whatever could be typed for one or more phonemes; "" is none.
    """

    arcs: list[tuple[int, int, str, float]] = field(default_factory=list)
    finals: dict[int, float] = field(default_factory=dict)
    start: int = 0
    name: str = "the lattice"
