"""The scored lattice that rescorers take and return."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from wfst_p2t.arrays import Array, matches
from wfst_p2t.decode.spans import HISTORY, join
from wfst_p2t.fst.arcs import TOP_SORTED, Arcs, Fst, only_final
from wfst_p2t.fst.paths import best_paths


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

    @classmethod
    def of(cls, spans: Array, history: Array, final: int) -> "Lattice":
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
        )

    def remembering(self, width: int) -> "Lattice":
        """The same paths, with states split until each arc knows its last `width` words."""
        lattice = self
        while (known := lattice.trail.shape[1]) < width:
            # Each arc becomes a state; a further arc into state 0 stands for the left context.
            state, arc = matches(lattice.src, np.concatenate(([0], lattice.dst)))
            trail = np.empty((len(arc), known + 1), np.int64)
            trail[:, 0] = np.concatenate(([max(HISTORY - known, 0)], lattice.trail[:, 0]))[state]
            trail[:, 1:] = lattice.trail[arc]
            final = len(lattice.src) + 1
            dst = np.where(lattice.dst[arc] == lattice.final, final, arc + 1)
            lattice = Lattice(
                self.spans, state, dst, trail, lattice.cost[arc], lattice.ngram[arc], final
            )
        return lattice

    def labels(self, column: str = "unit") -> Array:
        """Each arc's last few words."""
        return np.asarray(self.spans[column][self.trail])

    def plus(self, costs: Array) -> "Lattice":
        return Lattice(
            self.spans, self.src, self.dst, self.trail, self.cost + costs, self.ngram, self.final
        )

    def with_ngram(self, costs: Array) -> "Lattice":
        return replace(self, cost=self.cost + costs, ngram=costs)

    def fst(self) -> Fst:
        """An acceptor of arc indexes + 1."""
        label = np.arange(1, len(self.src) + 1)
        final = only_final(self.final, self.final + 1)
        return Arcs(self.src, self.dst, label, label, self.cost, final).to_fst(TOP_SORTED)

    def best(self, n: int = 1) -> list[Array]:
        """The arcs of each of the n cheapest paths."""
        return [path.ilabels - 1 for path in best_paths(self.fst(), n)]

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
        )
