"""A stage's lattice with readable labels, and each state's place along the input."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from wfst_p2t.fst.arcs import Fst
from wfst_p2t.fst.symbols import symbol_table


class Edge(NamedTuple):
    src: int
    dst: int
    reads: str
    writes: str
    cost: float
    best: bool  # on the path that won in the end


@dataclass
class Stage:
    """Edges are in topological order. Paths run from state 0 to `final`."""

    positions: list[float] = field(default_factory=lambda: [0.0])
    edges: list[Edge] = field(default_factory=list)
    final: int = 0

    def append(self, edges: list[Edge], positions: dict[int, float], final: int) -> None:
        """Continue with the next piece's lattice, whose start is its state 0."""
        own = {0: self.final}
        for state in sorted({edge.dst for edge in edges} | {edge.src for edge in edges} | {final}):
            if state not in own:
                own[state] = len(self.positions)
                self.positions.append(positions.get(state, self.positions[-1]))
        self.edges += [edge._replace(src=own[edge.src], dst=own[edge.dst]) for edge in edges]
        self.final = own[final]

    def slack(self) -> list[float]:
        """How much more than the cheapest path the cheapest one through each edge costs."""
        before, behind = [math.inf] * len(self.positions), [math.inf] * len(self.positions)
        before[0] = behind[self.final] = 0.0
        for edge in self.edges:
            before[edge.dst] = min(before[edge.dst], before[edge.src] + edge.cost)
        for edge in reversed(self.edges):
            behind[edge.src] = min(behind[edge.src], behind[edge.dst] + edge.cost)
        return [before[e.src] + e.cost + behind[e.dst] - behind[0] for e in self.edges]

    def fst(self) -> Fst:
        from wfst_p2t.fst.library import pynini  # only a trace needs it

        fst = pynini.Fst()
        fst.add_states(len(self.positions))
        fst.set_start(0).set_final(self.final)
        reads, writes = {"": 0}, {"": 0}
        for edge in self.edges:
            ilabel, olabel = (
                reads.setdefault(edge.reads, len(reads)),
                writes.setdefault(edge.writes, len(writes)),
            )
            fst.add_arc(edge.src, pynini.Arc(ilabel, olabel, edge.cost, edge.dst))
        inputs, outputs = (
            symbol_table((n, s or "<eps>") for s, n in each.items()) for each in (reads, writes)
        )
        return fst.connect().set_input_symbols(inputs).set_output_symbols(outputs)
