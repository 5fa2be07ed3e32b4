"""Shortest paths, read out as label arrays."""

from typing import NamedTuple

import numpy as np
import pywrapfst

from wfst_p2t.arrays import Array
from wfst_p2t.fst.arcs import Fst, tables


class Path(NamedTuple):
    """The labels along a path, without epsilons."""

    ilabels: Array
    olabels: Array
    cost: float


def _path(arcs: Array, final: float) -> Path:
    ilabels, olabels = arcs["ilabel"], arcs["olabel"]
    cost = float(arcs["cost"].sum(dtype=np.float64) + final)
    return Path(ilabels[ilabels != 0], olabels[olabels != 0], cost)


def best_paths(fst: Fst, n: int = 1, unique: bool = False) -> list[Path]:
    """Up to n paths, best first. The automaton must have no symbol tables.

    `unique` leaves out paths with the same labels, and needs an epsilon-free acceptor.
    """
    queue = "fifo" if n == 1 else "auto"  # choosing a queue takes longer than a small search
    start, states, arcs = tables(
        pywrapfst.shortestpath(fst, nshortest=n, unique=unique, queue_type=queue)
    )
    if start < 0:
        return []
    if n == 1:  # OpenFst numbers a single path from its end
        return [_path(arcs[::-1], states["final"][0])]
    first, size, dst = states["first"].tolist(), states["size"].tolist(), arcs["dst"].tolist()
    paths = []
    for arc in range(first[start], first[start] + size[start]):
        taken = [arc]
        while size[state := dst[taken[-1]]]:
            taken.append(first[state])
        paths.append(_path(arcs[taken], states["final"][state]))
    return sorted(paths, key=lambda path: path.cost)
