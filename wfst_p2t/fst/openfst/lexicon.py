"""Composing a phoneme lattice with L, and cutting the result into words."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from wfst_p2t.arrays import text_of
from wfst_p2t.fst.arcs import Arcs, Fst, chain, only_final
from wfst_p2t.fst.engine import Beam
from wfst_p2t.fst.graph import MARK, Arc, Graph, Word, on_grid, word_graph
from wfst_p2t.fst.library import pynini
from wfst_p2t.fst.openfst.forms import (
    as_fst,
    costs_to_end,
    fst_of,
    gridded,
    pruned,
    rows_of,
    transducer,
)
from wfst_p2t.fst.tables import LexiconFst, once_each
from wfst_p2t.fst.trie import share_start

EXTRA = 2  # no phoneme has this label; it stands for a whole word from outside L


@once_each
def _lexicon_transducer(lexicon: LexiconFst) -> Fst:
    arcs = share_start(lexicon.arcs(priced=False), Arcs.loop(np.array([EXTRA]), np.array([0])))
    if lexicon.once:
        end = len(arcs.final)
        arcs = replace(arcs, dst=np.where(arcs.dst, arcs.dst, end), final=only_final(end, end + 1))
    return as_fst(arcs)


def _surface(lexicon: LexiconFst, entry: int, reading: Sequence[int]) -> str:
    if entry >= len(lexicon.spellers) or not (speller := lexicon.spellers[entry]):
        return lexicon.surface(entry)
    spelt = pynini.compose(as_fst(chain(np.array(reading))), transducer(speller))
    rows, _ = rows_of(pynini.shortestpath(spelt))
    return text_of(np.array([row[3] for row in rows if row[3]]))


@dataclass(frozen=True)
class Composition:
    """Its automaton reads the number of a phoneme arc or an extra word, and writes entries + 1."""

    phonemes: Graph
    lexicon: LexiconFst
    source_costs: Sequence[float] = ()
    extra: Sequence[Word] = ()

    def boundaries(self) -> dict[int, set[int]]:
        """The states that lie between words, by position."""
        states = defaultdict(set)
        for state in (0, *(arc.dst for arc in self.phonemes.arcs if arc.label == MARK)):
            states[self.phonemes.positions[state]].add(state)
        return states

    def _fst(self, starts: set[int], finals: dict[int, float]) -> Fst:
        lexicon, arcs, boundaries = self.lexicon, self.phonemes.arcs, self.boundaries()
        relabel = dict(enumerate(lexicon.relabel.tolist()))
        rows = [(0, state + 1, 0, 0, 0.0) for state in starts]
        rows += [
            (a.src + 1, a.dst + 1, nth, relabel.get(a.label, a.label), a.cost)
            for nth, a in enumerate(arcs, 1)
        ]
        rows += [
            (src + 1, dst + 1, nth, EXTRA, on_grid(word.cost) + on_grid(word.estimate))
            for nth, word in enumerate(self.extra, len(arcs) + 1)
            for src in boundaries[word.start]
            for dst in boundaries[word.end]
        ]
        final = [finals.get(state, math.inf) for state in range(-1, len(self.phonemes.finals))]
        both = Arcs.of(pynini.compose(fst_of(rows, final).connect(), _lexicon_transducer(lexicon)))
        ends, cost = np.flatnonzero(both.olabel), both.cost.astype(np.float64)
        entry, by_source = both.olabel[ends] - 1, np.append(self.source_costs, np.zeros(256))
        cost[ends] += gridded(lexicon.costs[entry] + by_source[lexicon.sources[entry]])
        cost[ends] += gridded(lexicon.lookahead[lexicon.labels[entry]])
        return as_fst(replace(both, cost=cost))

    def _word(self, taken: Sequence[int], entry: int, cost: float) -> Word:
        """From the numbers of the arcs that it took, and their cost with the estimate for G."""
        lexicon, graph = self.lexicon, self.phonemes
        if taken[-1] > len(graph.arcs):
            word = self.extra[taken[-1] - len(graph.arcs) - 1]
            return word._replace(cost=cost - on_grid(word.estimate))
        arcs = [graph.arcs[nth - 1] for nth in taken if nth]
        start, end = graph.positions[arcs[0].src], graph.positions[arcs[-1].dst]
        label, unit, source = (
            c.item(entry) for c in (lexicon.labels, lexicon.units, lexicon.sources)
        )
        reading, estimate = (
            tuple(a.label for a in arcs[:-1]),
            on_grid(lexicon.lookahead.item(label)),
        )
        surface = _surface(lexicon, entry, reading)
        deferred = not surface or source == lexicon.copy_source
        return Word(
            start,
            end,
            label,
            unit,
            cost - estimate,
            estimate,
            source,
            entry,
            surface,
            reading,
            deferred,
        )

    def words(
        self, starts: set[int], finals: dict[int, float], beam: Beam
    ) -> Iterator[tuple[int, int, Word]]:
        """Each word on a path within the beam, between two states: 0 is the start and -1 an end."""
        rows, final = rows_of(pruned(self._fst(starts, finals), beam.nats))
        arcs = [Arc(src, dst, nth, cost) for nth, (src, dst, _, _, cost) in enumerate(rows)]
        ahead, spent, leaving = costs_to_end(arcs, final), {0: 0.0}, defaultdict(list)
        for src, dst, read, written, cost in rows:
            spent[dst] = min(spent.get(dst, math.inf), spent[src] + cost)
            leaving[src].append((dst, read, written, cost))
        first = {dst for dst, *_ in leaving[0]}
        openings = sorted(first)
        for start in openings:  # it grows with each state that a word ends in
            budget = ahead[0] + beam.nats - spent[start]
            inside: dict[int, tuple[float, tuple[int, ...]]] = {start: (0.0, ())}
            ended: dict[tuple[int, int], tuple[float, tuple[int, ...]]] = {}
            while inside:
                so_far, taken = inside.pop(state := min(inside))
                for dst, read, written, cost in leaving[state]:
                    if so_far + cost + ahead[dst] <= budget:
                        way = (so_far + cost, (*taken, read))
                        if written or read > len(self.phonemes.arcs):
                            key = (dst, written or -read)
                            ended[key] = min(way, ended.get(key, way))
                        else:
                            inside[dst] = min(way, inside.get(dst, way))
            best = sorted(ended.items(), key=lambda each: each[1][0] + ahead[each[0][0]])
            for (dst, written), (cost, taken) in best[: beam.width]:
                stops = final[dst] < math.inf
                word = self._word(taken, written - 1, cost + (final[dst] if stops else 0))
                yield (0 if start in first else start), (-1 if stops else dst), word
                openings += [dst] * (not stops and dst not in openings)


def look_up(composition: Composition, start: int, end: int, beam: Beam) -> Graph:
    graph, boundaries = composition.phonemes, composition.boundaries()
    last = end == max(graph.positions)
    finals = {state: graph.finals[state] if last else 0.0 for state in boundaries[end]}
    rows = list(composition.words(boundaries[start], finals, beam))
    positions = {0: start} | {dst: word.end for _, dst, word in rows if dst > 0} | {-1: end}
    number = {state: nth for nth, state in enumerate(positions)}
    return word_graph(((number[a], number[b], word) for a, b, word in rows), [*positions.values()])


def occurrences(composition: Composition) -> list[Word]:
    states = set().union(*composition.boundaries().values())
    found = composition.words(states, dict.fromkeys(states, 0.0), Beam(math.inf, 1 << 30))
    return [word for _, _, word in found]
