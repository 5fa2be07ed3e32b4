"""The merged long-distance bigram, P = (1 - λ) P_G + λ max P_ld(w | v), and its A* stack search.

The maximum is over the words v from 2 to 5 back. To bound it from above, one pass takes it over
every word that any path has there; an arc then costs no more than it does on any real path. The
search runs the other way, so that each hypothesis's own cost is exact.
"""

import math
from heapq import heappop, heappush
from typing import Any

import numpy as np

from wfst_p2t.arrays import Array
from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.bundle.manifest import Rescoring
from wfst_p2t.decode.lattice import Lattice
from wfst_p2t.decode.spans import HISTORY
from wfst_p2t.ngram.model import NOTHING
from wfst_p2t.rescore.base import PathRescorer


class MergedBigram(PathRescorer):
    def __init__(self, bundle: Bundle, spec: Rescoring) -> None:
        super().__init__(bundle, spec)
        self.share, self.reach = spec.options["lambda"], spec.options["distance"] + 1
        self.stack = spec.options["stack"] or math.inf  # hypotheses extended from any one state
        self.pairs = bundle.ngram(spec.name)

    def _change(self, ngram: Array, distant: Array) -> Array:
        """What the mixture adds to G's cost, given the best P_ld."""
        return np.asarray(
            -np.log(1 - self.share + self.share * distant * np.exp(np.minimum(ngram, 600)))
        )

    def features(self, lattice: Lattice, units: Array) -> Array:
        distant = self.pairs.listed_pairs(units[:, :-2], units[:, -1:]).max(axis=1)
        return self._change(lattice.ngram, distant)[:, None]

    def _reachable(self, spans: Array) -> Array:
        """Whether span i lies from 2 to `reach - 1` words before span j on some path."""
        start, end = spans["start"].copy(), spans["end"].copy()
        start[:HISTORY], end[:HISTORY] = np.arange(-HISTORY, 0), np.arange(1 - HISTORY, 1)
        steps = adjacent = (end[:, None] == start).astype(np.float32)
        total = np.zeros_like(adjacent)
        for _ in range(self.reach - 2):
            total += (steps := steps @ adjacent)
        return np.asarray(total > 0)

    def best_paths(self, lattice: Lattice, wanted: int) -> Lattice:
        units, own = lattice.spans["unit"], lattice.trail[:, -1]
        earlier, later = self._reachable(lattice.spans).nonzero()
        table = np.zeros((len(units), len(units)))
        table[later, earlier] = self.pairs.listed_pairs(units[earlier], units[later])
        best, weight = table.max(axis=1)[own], float(self.weights[0]) * (units[own] != NOTHING)
        least = lattice.cost + weight * self._change(lattice.ngram, best)
        paths, costs = self._search(lattice, table, least, best > 0, wanted)
        return lattice.of_paths(paths, costs)

    def _search(
        self, lattice: Lattice, table: Array, least: Array, varies: Array, wanted: int
    ) -> tuple[list[Array], list[Array]]:
        dst, own = lattice.dst.tolist(), lattice.trail[:, -1].tolist()
        bound, plain, ngram, uncertain = (
            least.tolist(),
            lattice.cost.tolist(),
            lattice.ngram.tolist(),
            varies.tolist(),
        )
        ahead, _ = lattice.to_end(bound)  # the optimistic cost from each state
        first = lattice.src.searchsorted(np.arange(lattice.final + 2)).tolist()
        weight, share, distant = float(self.weights[0]), self.share, table.item

        # A hypothesis: estimate, tie-breaker, cost so far, state, last spans, and its arcs as a
        # list.
        stack: list[tuple[float, int, float, int, tuple[int, ...], Any]] = [
            (ahead[0], 0, 0.0, 0, tuple(range(HISTORY))[1 - self.reach :], None)
        ]
        extended, alike, pushed = [0] * (lattice.final + 1), dict[Any, int](), 0
        found: list[tuple[Array, Array]] = []
        while stack and len(found) < wanted:
            _, _, cost, state, recent, taken = heappop(stack)
            if state == lattice.final:
                found.append(_unrolled(taken))
                continue
            alike[state, recent] = count = alike.get((state, recent), 0) + 1
            if count > wanted or extended[state] >= self.stack * wanted:
                continue
            extended[state] += 1
            for arc in range(first[state], first[state + 1]):
                step = bound[arc]
                if uncertain[arc]:
                    top = max([distant(own[arc], span) for span in recent[:-1]])
                    step = plain[arc] - weight * math.log(
                        1 - share + share * top * math.exp(min(ngram[arc], 600))
                    )
                pushed -= 1
                hypothesis = (cost + step, dst[arc], (*recent[1:], own[arc]), (arc, step, taken))
                heappush(stack, (cost + step + ahead[dst[arc]], pushed, *hypothesis))
        return [arcs for arcs, _ in found], [costs for _, costs in found]


def _unrolled(taken: Any) -> tuple[Array, Array]:
    arcs, costs = [], []
    while taken:
        arc, cost, taken = taken
        arcs.append(arc)
        costs.append(cost)
    return np.array(arcs[::-1]), np.array(costs[::-1])
