"""The scored lattice that rescorers take and return."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pywrapfst

from wfst_p2t.arrays import Array, Ragged, matches
from wfst_p2t.decode.spans import HISTORY, join
from wfst_p2t.fst.arcs import TOP_SORTED, Arcs, Fst, only_final, tables
from wfst_p2t.fst.paths import best_paths

Spell = Callable[[Array], Ragged]  # spans in, their characters out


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

    def span_texts(self) -> Ragged:
        return self.spell(self.spans)

    def texts(self) -> Ragged:
        """The characters that each arc writes."""
        return self.span_texts().take(self.trail[:, -1])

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
        if len(self.src) == self.final and (self.dst - self.src == 1).all():
            return [np.arange(self.final)]
        return [path.ilabels - 1 for path in best_paths(self.fst(), n)]

    def pruned(self, beam: float) -> "Lattice":
        """The arcs of the paths within `beam` of the best, and only the spans that they use."""
        arcs = np.sort(tables(pywrapfst.prune(self.fst(), weight=beam))[2]["ilabel"]) - 1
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
