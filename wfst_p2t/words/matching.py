"""Finding readings that are text, and not phonemes alone, in one input."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

from wfst_p2t.fst.engine import Lattice
from wfst_p2t.fst.graph import MARK, Arc, Graph
from wfst_p2t.input.language import FIRST_PHONEME, Language
from wfst_p2t.input.typed import Input

LONGEST_WORD = 64  # positions
Paths = dict[tuple[int, str], float]  # the cost of each state with what was written on the way
Match = tuple[int, int, str, float]  # start, end, output, cost


class Machine(Protocol):
    """A transducer of text, run a piece at a time."""

    @property
    def start(self) -> Paths: ...

    def after(self, paths: Paths, text: str) -> Paths: ...

    def outputs(self, paths: Paths) -> dict[str, float]: ...


def phoneme_names(language: Language, symbols: Sequence[str]) -> list[list[str]]:
    """Each symbol, and the same without its tone or stress."""
    return [[*dict.fromkeys((symbol, language.toneless(symbol)))] for symbol in symbols]


def separators(language: Language) -> list[str]:
    """What may stand between two phonemes in a reading."""
    return ["", " ", "'"] if language.typing == "mandarin" else [language.phoneme_separator]


def _merge(paths: Paths, others: Paths, cost: float = 0.0) -> None:
    for key, own in others.items():
        paths[key] = min(paths.get(key, math.inf), own + cost)


@dataclass(frozen=True, eq=False)
class Matcher:
    """A reading is matched both as its phonemes' names and as it was typed."""

    names: Sequence[Sequence[str]]  # the ways to write each phoneme
    separators: Sequence[str]  # what may stand between two
    source: Input

    def _names(self, graph: Graph, arc: Arc) -> Sequence[str]:
        if arc.label >= FIRST_PHONEME:
            return self.names[arc.label]
        return [self.source.copy(graph.positions[arc.src], graph.positions[arc.dst])]

    def _by_phonemes(self, machine: Machine, graph: Graph, boundaries: set[int]) -> Iterator[Match]:
        positions = graph.positions
        # In each state, the paths of the words that began at each position.
        begun: dict[int, dict[int, Paths]] = defaultdict(lambda: defaultdict(dict))
        for arc in sorted(graph.arcs):
            end = positions[arc.dst]
            if arc.label == MARK:
                ending = graph.finals[arc.dst] if graph.finals[arc.dst] < math.inf else 0.0
                for start, paths in begun[arc.src].items():
                    outputs = machine.outputs(paths).items()
                    yield from ((start, end, text, c + arc.cost + ending) for text, c in outputs)
                continue
            sources = [
                (start, machine.after(paths, separator))
                for start, paths in begun[arc.src].items()
                for separator in (self.separators if end - start <= LONGEST_WORD else ())
            ]
            sources += [(positions[arc.src], machine.start)] * (arc.src in boundaries)
            for start, paths in sources:
                for name in self._names(graph, arc) if paths else ():
                    if following := machine.after(paths, name):
                        _merge(begun[arc.dst][start], following, arc.cost)

    def _as_typed(self, machine: Machine, cuts: set[int]) -> Iterator[Match]:
        last = max(cuts)
        for start in cuts:
            paths = machine.start
            for end in range(start + 1, min(start + LONGEST_WORD, last) + 1):
                if not (paths := machine.after(paths, self.source.copy(end - 1, end))):
                    break
                if end in cuts:
                    yield from ((start, end, *each) for each in machine.outputs(paths).items())

    def matches(
        self, machine: Machine, phonemes: Lattice
    ) -> dict[tuple[int, int], dict[str, float]]:
        """For each start and end, the cost of each output."""
        if not phonemes:
            return {}
        graph = phonemes.graph()
        boundaries = {0, *(arc.dst for arc in graph.arcs if arc.label == MARK)}
        matches = [*self._by_phonemes(machine, graph, boundaries)]
        if self.source.divisible:  # a recogniser's lattice was not typed
            matches += self._as_typed(machine, {graph.positions[state] for state in boundaries})
        found: dict[tuple[int, int], dict[str, float]] = defaultdict(dict)
        for start, end, output, cost in sorted(matches):
            if start < end:
                found[start, end].setdefault(output, cost)
        return found
