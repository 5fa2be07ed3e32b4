"""Graphs and tables as pynini automata, and back."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from wfst_p2t.arrays import Array
from wfst_p2t.errors import damaged_model
from wfst_p2t.fst.arcs import Arcs, Fst
from wfst_p2t.fst.graph import STEPS_PER_NAT, Arc, Graph
from wfst_p2t.fst.library import pynini, pywrapfst
from wfst_p2t.fst.tables import Automaton, once_each

Row = tuple[int, int, int, int, float]  # source, destination, input, output, cost


def gridded(costs: Array) -> Array:
    if not (costs > -1e9).all():
        raise damaged_model("a cost is not a number, or is far below zero")
    return np.asarray(np.round(costs.astype(np.float64) * STEPS_PER_NAT) / STEPS_PER_NAT)


def as_fst(arcs: Arcs) -> Fst:
    if not len(arcs.final):
        return pynini.Fst()
    priced = replace(arcs, cost=gridded(arcs.cost), final=gridded(arcs.final))
    return pynini.Fst.from_pywrapfst(priced.select(np.isfinite(priced.cost)).compile())


def fst_of(rows: Iterable[Row], finals: Sequence[float]) -> Fst:
    table = np.array(list(rows), np.float64).reshape(-1, 5)
    src, dst, ilabel, olabel = table[:, :4].astype(np.int64).T
    return as_fst(Arcs(src, dst, ilabel, olabel, table[:, 4], np.array(finals)))


def rows_of(fst: Fst) -> tuple[list[Row], list[float]]:
    """The arcs and final costs, with the states in topological order."""
    if fst.properties(pywrapfst.CYCLIC, True):
        raise damaged_model("there is a cycle that reads nothing")
    arcs = Arcs.of(fst.topsort())
    return list(
        zip(*(column.tolist() for column in arcs.columns()), strict=True)
    ), arcs.final.tolist()


@once_each
def _transducers(automaton: Automaton) -> dict[float, Fst]:
    return {}


def transducer(automaton: Automaton, dearest: float = math.inf) -> Fst:
    """Without the arcs that cost more than `dearest`."""
    if dearest not in (made := _transducers(automaton)):
        arcs = automaton.arcs()
        made[dearest] = as_fst(arcs.select(gridded(arcs.cost) <= dearest))
    return made[dearest]


def pruned(fst: Fst, beam: float) -> Fst:
    """The arcs of the paths within `beam` of the best."""
    if fst.connect().properties(pywrapfst.CYCLIC, True):
        raise damaged_model("there is a cycle that reads nothing")
    return fst.prune(weight=beam, delta=0) if beam < math.inf else fst


def trimmed(graph: Graph) -> Graph:
    """The arcs that lie on a path, with the states in topological order."""
    rows = ((arc.src, arc.dst, nth, nth, arc.cost) for nth, arc in enumerate(graph.arcs))
    kept, finals = rows_of(fst_of(rows, graph.finals).connect())
    arcs, positions = [], [*graph.positions[:1]] * len(finals)
    for src, dst, nth, _, _ in kept:
        arcs.append(Arc(src, dst, *graph.arcs[nth][2:]))
        positions[dst] = graph.positions[graph.arcs[nth].dst]
    return Graph(arcs, positions, finals, graph.word)


def costs_to_end(arcs: Sequence[Arc], finals: Sequence[float]) -> list[float]:
    """The least cost from each state. The arcs must be in topological order."""
    ahead = list(finals)
    for arc in reversed(arcs):
        ahead[arc.src] = min(ahead[arc.src], arc.cost + ahead[arc.dst])
    return ahead
