"""The openfst engine's lattice.

A lattice is a `Graph`. Each operation turns it into a pynini automaton whose input labels number
its arcs, lets OpenFst work, and reads the result back.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import count
from typing import Any

from wfst_p2t.fst import graph as graphs
from wfst_p2t.fst.arcs import Arcs
from wfst_p2t.fst.engine import Beam, Edge, Path, Scorer
from wfst_p2t.fst.graph import MARK, Arc, Graph, Word, on_grid
from wfst_p2t.fst.library import pynini
from wfst_p2t.fst.openfst import lexicon as composing
from wfst_p2t.fst.openfst.forms import (
    as_fst,
    costs_to_end,
    fst_of,
    pruned,
    rows_of,
    transducer,
    trimmed,
)
from wfst_p2t.fst.openfst.texts import distinct_paths
from wfst_p2t.fst.tables import Automaton, Backoff, LexiconFst

# Advances the state of a deterministic acceptor over an arc, and gives the arc its new costs.
Step = Callable[[Any, Arc], tuple[Hashable, Arc]]


class Lattice:
    """See `engine.Lattice`."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph = trimmed(graph)
        self._ahead = costs_to_end(graph.arcs, graph.finals)
        self._leaving: dict[int, list[Arc]] = defaultdict(list)
        for arc in graph.arcs:
            self._leaving[arc.src].append(arc)

    def __bool__(self) -> bool:
        return bool(self._graph.finals)

    def graph(self) -> Graph:
        return self._graph

    def word(self, label: int) -> Word:
        assert self._graph.word
        return self._graph.word(label)

    def surfaces(self, labels: Sequence[int]) -> list[str | None]:
        return [None if word.deferred else word.surface for word in map(self.word, labels)]

    def transduce(
        self, automaton: Automaton, beam: float = math.inf, dearest: float = math.inf
    ) -> "Lattice":
        graph = self._graph
        # An arc that ends a word reads its position + 1, so that positions survive composition.
        rows = (
            (a.src, a.dst, (graph.positions[a.dst] + 1) * (a.label == MARK), a.label, a.cost)
            for a in graph.arcs
        )
        outputs = pynini.compose(fst_of(rows, graph.finals), transducer(automaton, dearest))
        arcs = Arcs.of(pruned(outputs, beam))
        silent = replace(arcs, ilabel=arcs.ilabel * (arcs.olabel > 0))
        found, finals = rows_of(as_fst(silent).rmepsilon(delta=0))
        positions = [*graph.positions[:1]] * len(finals)
        for src, _, place, _, _ in sorted(found, key=lambda row: -row[2]):
            positions[src] = place - 1 if place and src else positions[src]  # its nearest word end
        for src, dst, place, _, _ in found:
            positions[dst] = place - 1 if place else max(positions[dst], positions[src])
        return Lattice(
            Graph([Arc(a, b, label, cost) for a, b, _, label, cost in found], positions, finals)
        )

    def look_up(
        self,
        lexicon: LexiconFst,
        source_costs: Sequence[float],
        extra: Sequence[Word],
        start: int,
        end: int,
        beam: Beam,
    ) -> "Lattice":
        both = composing.Composition(self._graph, lexicon, source_costs, extra)
        return Lattice(composing.look_up(both, start, end, beam)) if self else self

    def occurrences(self, lexicon: LexiconFst) -> list[Word]:
        return composing.occurrences(composing.Composition(self._graph, lexicon)) if self else []

    def append(self, endings: Sequence[Sequence[Word]]) -> "Lattice":
        if not self:
            return self
        graph, tails = self._graph, [word for ending in endings for word in ending]
        arcs, labels = list(graph.arcs), count(-1, -1)  # the tails have labels below 0
        last = size = len(graph.finals)
        for ending in endings:
            ends = [(state, cost) for state, cost in enumerate(graph.finals) if cost < math.inf]
            for at, word in enumerate(ending, 1):
                dst = last if at == len(ending) else (size := size + 1)
                label, estimate = next(labels) if graph.word else word.label, on_grid(word.estimate)
                cost = on_grid(word.cost) + estimate
                arcs += [Arc(src, dst, label, final + cost, estimate) for src, final in ends]
                ends = [(dst, 0.0)]
        positions = [*graph.positions, *[max(graph.positions)] * (size + 1 - last)]
        finals = [0.0 if state == last else math.inf for state in range(size + 1)]
        word_of = graph.word and (lambda label: tails[~label] if label < 0 else self.word(label))
        return Lattice(Graph(arcs, positions, finals, word_of))

    def _compose(self, start: Hashable, step: Step, beam: Beam) -> "Lattice":
        """Composition with failure arcs, which pynini does not offer: position by position."""
        if not self:
            return self
        graph, ranks = self._graph, list(self._graph.positions)
        for arc in graph.arcs:  # a rank is a position, raised until every arc leads to a higher
            ranks[arc.dst] = max(ranks[arc.dst], ranks[arc.src] + 1)
        # By rank: the cost so far of each pair of a state of the lattice and one of the acceptor.
        waiting: dict[int, dict[tuple[int, Hashable], float]] = {ranks[0]: {(0, start): 0.0}}
        numbers, arcs = {(0, start): 0}, []
        while waiting:
            best = min(
                c + self._ahead[s] for each in waiting.values() for (s, _), c in each.items()
            )
            extensions = [
                (spent + arc.cost + self._ahead[arc.dst], spent, pair, arc)
                for pair, spent in waiting.pop(min(waiting)).items()
                for arc in self._leaving[pair[0]]
            ]
            extensions.sort(key=lambda each: each[0])
            for total, spent, pair, arc in extensions[: beam.width]:
                if total > best + beam.nats:
                    break
                state, arc = step(pair[1], arc)
                reached, target = waiting.setdefault(ranks[arc.dst], {}), (arc.dst, state)
                reached[target] = min(reached.get(target, math.inf), spent + arc.cost)
                arcs.append(Arc(numbers[pair], numbers.setdefault(target, len(numbers)), *arc[2:]))
        positions, finals = (
            [graph.positions[s] for s, _ in numbers],
            [graph.finals[s] for s, _ in numbers],
        )
        return Lattice(Graph(arcs, positions, finals, graph.word))

    def apply_grammar(self, grammar: Backoff, history: Sequence[int], beam: Beam) -> "Lattice":
        advance = cache(grammar.step)

        def step(state: int, arc: Arc) -> tuple[int, Arc]:
            label = self.word(arc.label).label if self._graph.word else arc.label
            cost, state = advance(state, label) if label else (0.0, state)
            cost = on_grid(cost)
            return state, Arc(*arc[:3], arc.cost - arc.grammar + cost, cost)

        return self._compose(grammar.state(history), step, beam)

    def rescore(self, scorers: Sequence[Scorer], history: Sequence[Word], beam: Beam) -> "Lattice":
        reach = max([1, *(scorer.reach for scorer in scorers)])

        def step(recent: tuple[Word, ...], arc: Arc) -> tuple[Hashable, Arc]:
            if not (word := self.word(arc.label)).unit:
                return recent, arc
            added = sum(on_grid(scorer.cost(recent, word, arc.grammar)) for scorer in scorers)
            return (*recent, word)[-reach:], arc._replace(cost=arc.cost + added)

        return self._compose(tuple(history[-reach:]), step, beam)

    def best_path(self) -> Path | None:
        if not self:
            return None

        def rank(arc: Arc) -> tuple[float, ...]:
            word = self.word(arc.label) if self._graph.word else Word(0, 0, 0, 0, entry=arc.label)
            return arc.cost + self._ahead[arc.dst], -word.end, word.source, word.entry

        state, labels = 0, []
        while self._graph.finals[state] > self._ahead[state]:
            state, label = min(self._leaving[state], key=rank)[1:3]
            labels.append(label)
        return Path(self._ahead[0], labels)

    def distinct_paths(self, separator: str = "") -> Iterator[Path]:
        return distinct_paths(self._graph, separator) if self else iter(())


def lay_out(text: str, edges: Sequence[Edge], start: int, end: int) -> Lattice:
    letters = ((at, at + 1, ord(char), 0.0) for at, char in enumerate(text))
    rows = ((first, last, [label], cost) for first, last, label, cost in (*letters, *edges))
    return load(graphs.lay_out(rows, start, end))


def load(graph: Graph) -> Lattice:
    arcs = [Arc(*arc[:3], on_grid(arc.cost), on_grid(arc.grammar)) for arc in graph.arcs]
    return Lattice(replace(graph, arcs=arcs))


def total_cost(model: Backoff, history: Sequence[int], labels: Sequence[int]) -> float:
    state, total = model.state(history), 0.0
    for label in labels:
        cost, state = model.step(state, label)
        total += on_grid(cost)
    return total
