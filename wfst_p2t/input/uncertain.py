"""A recogniser's lattice as input. Its states, in topological order, are the positions."""

import math
import re
from collections import defaultdict
from collections.abc import Container, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from graphlib import CycleError, TopologicalSorter
from typing import ClassVar

from wfst_p2t.errors import InputError
from wfst_p2t.formats.lattices import LARGEST_COST, PhonemeLattice
from wfst_p2t.formats.nonspeech import spoken_phone
from wfst_p2t.fst.arcs import reached
from wfst_p2t.fst.engine import Lattice
from wfst_p2t.fst.graph import lay_out
from wfst_p2t.input.language import Language
from wfst_p2t.input.typed import Grammar, grammar_for
from wfst_p2t.writing.script import DIGITS, NUMBER, RUN_LABELS

Arc = tuple[int, int, str, float]
MOST_STATES, MOST_ARCS = 2_000, 50_000
MOST_SPOKEN_ARCS = 1_000_000  # each silence lends its state the arcs that follow it


def _useful_arcs(lattice: PhonemeLattice, phones: Container[str]) -> list[Arc]:
    """Those on a path from the start to a final state. A silence's symbol is empty."""
    if len(lattice.arcs) > MOST_ARCS:
        raise InputError(
            f"{lattice.name} has {len(lattice.arcs):,} arcs and the limit is "
            f"{MOST_ARCS:,}: prune it"
        )
    costs = [*(arc[3] for arc in lattice.arcs), *lattice.finals.values()]
    if not all(abs(cost) <= LARGEST_COST or cost == math.inf for cost in costs):
        raise InputError(
            f"{lattice.name} has a weight that is not a number within ±{LARGEST_COST:g}"
        )
    arcs = [arc for arc in lattice.arcs if arc[3] < math.inf]
    finals = (state for state, cost in lattice.finals.items() if cost < math.inf)
    useful = reached([lattice.start], ((src, dst) for src, dst, _, _ in arcs))
    useful &= reached(finals, ((dst, src) for src, dst, _, _ in arcs))
    if len(useful) > MOST_STATES:
        raise InputError(
            f"{lattice.name} has {len(useful):,} states and the limit is {MOST_STATES:,}: split it"
        )
    named = cache(lambda symbol: symbol if symbol in phones else spoken_phone(symbol))
    return [(a, b, named(symbol), cost) for a, b, symbol, cost in arcs if {a, b} <= useful]


def _straightened(lattice: PhonemeLattice, phones: Container[str]) -> list[Arc]:
    """The useful arcs, without silences, from position 0 to one last position."""
    sorter, leaving = TopologicalSorter[int](), defaultdict(list)
    for src, dst, symbol, cost in _useful_arcs(lattice, phones):
        sorter.add(dst, src)
        leaving[src].append((dst, symbol, cost))
    try:
        order = list(sorter.static_order())
    except CycleError:
        raise InputError(f"{lattice.name} has a cycle, and a lattice must not: remove it") from None
    # From each state, after any silences: the cost of stopping, and of each (state, symbol).
    final = {state: lattice.finals.get(state, math.inf) for state in order}
    steps: dict[int, dict[tuple[int, str], float]] = defaultdict(dict)
    size = 0
    for src in reversed(order):
        for dst, symbol, cost in leaving[src]:
            final[src] = min(final[src], math.inf if symbol else cost + final[dst])
            for step, more in ({(dst, symbol): 0.0} if symbol else steps[dst]).items():
                steps[src][step] = min(steps[src].get(step, math.inf), cost + more)
        if (size := size + len(steps[src])) > MOST_SPOKEN_ARCS:
            raise InputError(
                f"{lattice.name} has over {MOST_SPOKEN_ARCS:,} arcs once its silences are skipped: "
                "prune or split it"
            )
    entered = {lattice.start, *(dst for own in steps.values() for dst, _ in own)}
    place = {s: at for at, s in enumerate(s for s in order if s in entered and steps[s])}
    if not place:
        raise InputError(
            f"{lattice.name} is empty: no path with a phoneme leads from its start to a final state"
        )
    straight = []
    for src, at in place.items():
        for (dst, symbol), cost in steps[src].items():
            if dst in place:
                straight.append((at, place[dst], symbol, cost))
            if final[dst] < math.inf:
                straight.append((at, len(place), symbol, cost + final[dst]))
    return straight


def _with_numbers(arcs: list[Arc]) -> list[Arc]:
    """Digits in a row are one word, as they are in text."""
    leaving: dict[int, list[tuple[int, str, float]]] = defaultdict(list)
    numbers: dict[tuple[int, int], tuple[str, float]] = {}
    for src, dst, symbol, cost in sorted(arcs, reverse=True):
        if re.fullmatch(NUMBER, symbol):
            for to, more, extra in [(dst, "", 0.0), *leaving[dst][:20]]:
                if (src, to) not in numbers or cost + extra < numbers[src, to][1]:
                    numbers[src, to] = (symbol + more, cost + extra)
                    leaving[src].append((to, symbol + more, cost + extra))
    return [(*ends, *number) for ends, number in numbers.items()]


@dataclass(frozen=True)
class UncertainInput:
    arcs: list[Arc]
    length: int
    grammar: Grammar
    separator: str
    divisible: ClassVar[bool] = False

    def __len__(self) -> int:
        return self.length

    @cached_property
    def _numbers(self) -> list[Arc]:
        return _with_numbers(self.arcs)

    def phonemes(self, start: int, end: int) -> Lattice:
        grammar, labels = self.grammar, cache(self.grammar.labels)
        edges = [(a, b, [RUN_LABELS[DIGITS]], cost) for a, b, _, cost in self._numbers]
        edges += [(a, b, labels(s + self.separator * (b < end)), c) for a, b, s, c in self.arcs]
        inside = ((a - start, b - start, s, c) for a, b, s, c in edges if start <= a and b <= end)
        return grammar.engine.load(lay_out(inside, start, end)).transduce(grammar.automaton)

    def copy(self, start: int, end: int) -> str:
        over = [arc for arc in (*self.arcs, *self._numbers) if arc[:2] == (start, end)]
        # Only what is no phoneme is ever copied, so prefer that to a cheaper phoneme.
        return min(over, key=lambda arc: (arc[2].isalpha(), arc[3]))[2] if over else ""


def uncertain_input(
    lattice: PhonemeLattice, grammars: Mapping[str, Grammar], language: Language
) -> UncertainInput:
    arcs, separator = _straightened(lattice, set(language.inventory)), language.phoneme_separator
    symbols = sorted({arc[2] for arc in arcs})
    grammar = grammar_for("".join(symbols), grammars)
    for symbol in symbols:
        if not re.fullmatch(NUMBER, symbol) and not grammar.reads(symbol, alone=bool(separator)):
            raise InputError(
                f"{lattice.name}: {symbol!r} is not a phoneme that this bundle knows; check "
                "the symbol table and -m"
            )
    found = UncertainInput(arcs, max(arc[1] for arc in arcs), grammar, separator)
    if not found.phonemes(0, len(found)):
        raise InputError(f"{lattice.name}: none of its paths can be read as phonemes")
    return found
