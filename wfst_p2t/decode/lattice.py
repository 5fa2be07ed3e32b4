"""The scored lattice that rescorers take and return."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pywrapfst

from wfst_p2t.arrays import Array, matches
from wfst_p2t.decode.spans import HISTORY, join
from wfst_p2t.fst.arcs import TOP_SORTED, Arcs, Fst, only_final, tables
from wfst_p2t.fst.paths import best_paths

FEW_ARCS = 250  # so few are searched in less time than it takes to hand them to OpenFst
Spell = Callable[[Array], list[str]]  # spans in, their characters out


@dataclass(frozen=True, slots=True)
class Lattice:
    """Arcs sorted by source state; every arc leads to a higher state, and paths run 0 to `final`.

    Row i of `trail` lists the spans that any path through arc i has just taken, ending with the
    arc's own. `spans` begins with the left context.
    """

    spans: Array
    src: Array
    dst: Array
    trail: Array
    cost: Array
    ngram: Array  # the part of `cost` that G gave
    final: int
    spell: Spell

    @classmethod
    def of(cls, spans: Array, history: Array, final: int, spell: Spell) -> "Lattice":
        """From spans sorted by start."""
        trail = np.arange(HISTORY, HISTORY + len(spans))[:, None]
        cost = spans["cost"].astype(np.float64)
        return cls(
            join(history, spans),
            spans["start"],
            spans["end"],
            trail,
            cost,
            np.zeros(len(spans)),
            final,
            spell,
        )

    def remembering(self, width: int) -> "Lattice":
        """The same paths, with states split until each arc knows its last `width` words."""
        lattice = self
        while (known := lattice.trail.shape[1]) < width:
            # Each arc becomes a state; a further arc into state 0 stands for the left context.
            state, arc = matches(lattice.src, np.concatenate(([0], lattice.dst)))
            trail = np.empty((len(arc), known + 1), np.int64)
            trail[:, 0] = np.concatenate(([max(HISTORY - known, 0)], lattice.trail[:, 0]))[state]
            trail[:, 1:] = lattice.trail.take(arc, axis=0)
            final = len(lattice.src) + 1
            dst = np.where(lattice.dst[arc] == lattice.final, final, arc + 1)
            lattice = Lattice(
                self.spans,
                state,
                dst,
                trail,
                lattice.cost[arc],
                lattice.ngram[arc],
                final,
                self.spell,
            )
        return lattice

    def labels(self, column: str = "unit") -> Array:
        """Each arc's last few words."""
        return np.asarray(self.spans[column].take(self.trail))

    def plus(self, costs: Array) -> "Lattice":
        return Lattice(
            self.spans,
            self.src,
            self.dst,
            self.trail,
            self.cost + costs,
            self.ngram,
            self.final,
            self.spell,
        )

    def with_ngram(self, costs: Array) -> "Lattice":
        return Lattice(
            self.spans,
            self.src,
            self.dst,
            self.trail,
            self.cost + costs,
            costs,
            self.final,
            self.spell,
        )

    def fst(self) -> Fst:
        """An acceptor of arc indexes + 1."""
        label = np.arange(1, len(self.src) + 1)
        final = only_final(self.final, self.final + 1)
        return Arcs(self.src, self.dst, label, label, self.cost, final).to_fst(
            TOP_SORTED, epsilons=False
        )

    def best(self, n: int = 1) -> list[Array]:
        """The arcs of each of the n cheapest paths."""
        if n > 1 or len(self.src) > FEW_ARCS:
            return [path.ilabels - 1 for path in best_paths(self.fst(), n)]
        (_, choice), dst, state, arcs = self.to_end(self.cost.tolist()), self.dst.tolist(), 0, []
        while state != self.final:
            arcs.append(choice[state])
            state = dst[arcs[-1]]
        return [np.array(arcs)]

    def to_end(self, costs: Sequence[float]) -> tuple[list[float], list[int]]:
        """From each state, the least cost to the end and the arc to take."""
        ahead, choice = [math.inf] * self.final + [0.0], [0] * self.final
        src, dst = self.src.tolist(), self.dst.tolist()
        for arc in range(len(src) - 1, -1, -1):
            if (through := costs[arc] + ahead[dst[arc]]) <= ahead[src[arc]]:
                ahead[src[arc]], choice[src[arc]] = through, arc
        return ahead, choice

    def within(self, beam: float) -> Array:
        """The arcs of the paths within `beam` of the best."""
        if len(self.src) > FEW_ARCS:
            kept = pywrapfst.prune(self.fst(), weight=beam)
            return np.asarray(np.sort(tables(kept)[2]["ilabel"]) - 1)
        ahead, _ = self.to_end(costs := self.cost.tolist())
        spent, limit, arcs = [0.0] + [math.inf] * self.final, ahead[0] + beam, []
        for arc, (src, dst) in enumerate(zip(self.src.tolist(), self.dst.tolist(), strict=True)):
            if (cost := spent[src] + costs[arc]) + ahead[dst] <= limit:
                spent[dst] = min(cost, spent[dst])
                arcs.append(arc)
        return np.array(arcs)

    def only(self, arcs: Array) -> "Lattice":
        """These arcs, which make up whole paths, and only the spans that they use."""
        src, dst, trail = self.src[arcs], self.dst[arcs], self.trail[arcs]
        used, entered = np.arange(len(self.spans)) < HISTORY, np.zeros(self.final + 1, bool)
        used[trail], entered[dst] = True, True
        state, spans = entered.cumsum(), self.spans[used]
        trail = (used.cumsum() - 1)[trail]
        return Lattice(
            spans,
            state[src],
            state[dst],
            trail,
            self.cost[arcs],
            self.ngram[arcs],
            int(state[-1]),
            self.spell,
        )

    def along(self, arcs: Array) -> Array:
        return np.asarray(self.spans.take(self.trail[arcs, -1]))

    def of_paths(self, paths: Sequence[Array], costs: Sequence[Array] | None = None) -> "Lattice":
        """Only these paths, side by side; perhaps with new costs."""
        arcs = np.concatenate(paths)
        ends = np.cumsum([len(path) for path in paths])
        src, dst = np.arange(len(arcs)), np.arange(1, len(arcs) + 1)
        src[ends[:-1]], dst[ends - 1] = 0, len(arcs)
        cost = self.cost[arcs] if costs is None else np.concatenate(costs)
        order = src.argsort(kind="stable")
        arcs = arcs[order]
        return Lattice(
            self.spans,
            src[order],
            dst[order],
            self.trail[arcs],
            cost[order],
            self.ngram[arcs],
            len(arcs),
            self.spell,
        )
