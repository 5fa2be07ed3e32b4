"""A recogniser's lattice as input. Its states, in topological order, are the positions."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import pywrapfst

from wfst_p2t.errors import InputError
from wfst_p2t.formats.lattices import LARGEST_COST, PhonemeLattice
from wfst_p2t.fst.arcs import Arcs, Fst, is_empty
from wfst_p2t.input.typed import Edge, Grammar, grammar_for, marked_edges
from wfst_p2t.writing.script import DIGITS, NUMBER, RUN_LABELS

Arc = tuple[int, int, str, float]
MOST_STATES, MOST_ARCS = 2_000, 50_000
SILENCE = re.compile(r"|<eps(ilon)?>|</?s>|<(sil|blk|blank)>|!?(sil|SIL)|sp|spn|SPN")
PLACE_IN_WORD = re.compile("(?<=.)_[BIES]$")  # as Kaldi marks its phones


def _straightened(lattice: PhonemeLattice) -> list[Arc]:
    """The useful arcs, without silences, from state 0 to one last state."""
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
    states: dict[int, int] = {lattice.start: 0}
    labels, fst = {"": 0}, pywrapfst.VectorFst()
    rows = [
        (states.setdefault(a, len(states)), states.setdefault(b, len(states)), s, c)
        for a, b, s, c in lattice.arcs
    ]
    fst.add_states(len(states))
    for src, dst, symbol, cost in rows:
        symbol = PLACE_IN_WORD.sub("", symbol)
        label = 0 if SILENCE.fullmatch(symbol) else labels.setdefault(symbol, len(labels))
        if cost < math.inf:
            fst.add_arc(src, pywrapfst.Arc(label, label, cost, dst))
    for state in lattice.finals.keys() & states.keys():
        fst.set_final(states[state], lattice.finals[state])
    if fst.set_start(0).connect().properties(pywrapfst.CYCLIC, True):
        raise InputError(f"{lattice.name} has a cycle, and a lattice must not: remove it")
    if fst.num_states() > MOST_STATES:
        raise InputError(
            f"{lattice.name} has {fst.num_states():,} states and the limit is "
            f"{MOST_STATES:,}: split it"
        )
    arcs, symbols = Arcs.of(fst.rmepsilon().topsort()), list(labels)
    if not len(arcs.src):
        raise InputError(
            f"{lattice.name} is empty: no path with a phoneme leads from its start to a final state"
        )
    going_on, final = set(arcs.src.tolist()), arcs.final.tolist()
    place = {state: at for at, state in enumerate(sorted(going_on))}
    straight = []
    for src, dst, label, _, cost in zip(
        *(column.tolist() for column in arcs.columns()), strict=True
    ):
        if dst in going_on:
            straight.append((place[src], place[dst], symbols[label], cost))
        if final[dst] < math.inf:
            straight.append((place[src], len(place), symbols[label], cost + final[dst]))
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

    def phonemes(self) -> Fst:
        edges: list[Edge] = [
            (a, b, RUN_LABELS[DIGITS], cost) for a, b, _, cost in _with_numbers(self.arcs)
        ]
        states = self.length + 1
        for src, dst, symbol, cost in self.arcs:
            labels = self.grammar.labels(symbol + self.separator * (dst < self.length))
            path = [src, *range(states, states + len(labels) - 1), dst]
            edges += [
                (path[i], path[i + 1], label, cost * (i == 0)) for i, label in enumerate(labels)
            ]
            states += len(labels) - 1
        return self.grammar.read(marked_edges(edges, self.length, states))

    def copy(self, start: int, end: int) -> str:
        over = [arc for arc in (*self.arcs, *_with_numbers(self.arcs)) if arc[:2] == (start, end)]
        # Only what is no phoneme is ever copied, so prefer that to a cheaper phoneme.
        return min(over, key=lambda arc: (arc[2].isalpha(), arc[3]))[2] if over else ""

    def piece(self, start: int, end: int) -> "UncertainInput":
        inside = [
            (a - start, b - start, s, c) for a, b, s, c in self.arcs if start <= a and b <= end
        ]
        return UncertainInput(inside, end - start, self.grammar, self.separator)


def uncertain_input(
    lattice: PhonemeLattice, grammars: Mapping[str, Grammar], separator: str
) -> UncertainInput:
    arcs = _straightened(lattice)
    symbols = sorted({arc[2] for arc in arcs})
    grammar = grammar_for("".join(symbols), grammars)
    for symbol in symbols:
        if not re.fullmatch(NUMBER, symbol) and not grammar.reads(symbol, alone=bool(separator)):
            raise InputError(
                f"{lattice.name}: {symbol!r} is not a phoneme that this bundle knows; check "
                "the symbol table and -m"
            )
    found = UncertainInput(arcs, max(arc[1] for arc in arcs), grammar, separator)
    if is_empty(found.phonemes()):
        raise InputError(f"{lattice.name}: none of its paths can be read as phonemes")
    return found
