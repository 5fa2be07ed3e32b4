"""The native engine: each operation is one call to the kernel, in `kernel/`."""

import importlib
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from wfst_p2t.fst.engine import Beam, Edge, Path, Scorer
from wfst_p2t.fst.graph import Arc, Graph, Word
from wfst_p2t.fst.tables import Automaton, Backoff, LexiconFst, once_each

INTERFACE = 4  # as in kernel/module.cpp


def _import_kernel() -> Any:
    try:
        module = importlib.import_module("_wfst_p2t_kernel")
    except ImportError:
        return None
    return module if module.INTERFACE == INTERFACE else None


kernel = _import_kernel()


@once_each
def _automaton(model: Automaton) -> Any:
    start, states, arcs = model.tables
    return kernel.Automaton(states.view(np.uint8), arcs.view(np.uint8), start)


@once_each
def backoff(model: Backoff) -> Any:
    tree = model.tree
    return kernel.Backoff(tree.first, tree.labels, model.costs, model.backoffs, model.suffixes)


@once_each
def _lexicon(model: LexiconFst) -> Any:
    return kernel.Lexicon(
        *(model.readings.first, model.readings.labels, model.first_entry),
        *(model.labels, model.units, model.sources, model.costs, model.lookahead),
        *(model.first_letter, model.letters),
        [_automaton(each) for each in model.open_classes],
        [each and _automaton(each) for each in model.spellers],
        model.relabel,
        model.copy_source,
        model.once,
    )


@once_each
def _scorer(scorer: Scorer) -> Any:
    return scorer.native()


class Lattice:
    """See `engine.Lattice`."""

    __slots__ = ("_has_words", "_own", "_words")

    def __init__(self, own: Any, has_words: bool) -> None:
        self._own, self._has_words = own, has_words
        self._words: dict[int, Word] = {}

    def __bool__(self) -> bool:
        return bool(self._own)

    def transduce(
        self, automaton: Automaton, beam: float = math.inf, dearest: float = math.inf
    ) -> "Lattice":
        return Lattice(kernel.transduce(self._own, _automaton(automaton), beam, dearest), False)

    def look_up(
        self,
        lexicon: LexiconFst,
        source_costs: Sequence[float],
        extra: Sequence[Word],
        start: int,
        end: int,
        beam: Beam,
    ) -> "Lattice":
        own = kernel.look_up(self._own, _lexicon(lexicon), source_costs, extra, start, end, beam)
        return Lattice(own, True)

    def occurrences(self, lexicon: LexiconFst) -> list[Word]:
        return [*map(Word._make, kernel.occurrences(self._own, _lexicon(lexicon)))]

    def append(self, endings: Sequence[Sequence[Word]]) -> "Lattice":
        return Lattice(kernel.append(self._own, endings), self._has_words)

    def apply_grammar(self, grammar: Backoff, history: Sequence[int], beam: Beam) -> "Lattice":
        own = kernel.apply_grammar(self._own, backoff(grammar), history, beam)
        return Lattice(own, self._has_words)

    def rescore(self, scorers: Sequence[Scorer], history: Sequence[Word], beam: Beam) -> "Lattice":
        return Lattice(kernel.rescore(self._own, [*map(_scorer, scorers)], history, beam), True)

    def best_path(self) -> Path | None:
        found = self._own.best_path()
        return Path(*found) if found else None

    def distinct_paths(self, separator: str = "") -> Iterator[Path]:
        search = kernel.DistinctPaths(self._own, ord(separator[:1] or "\0"))
        return map(Path._make, iter(search.next, None))

    def word(self, label: int) -> Word:
        if (word := self._words.get(label)) is None:
            word = self._words[label] = Word._make(self._own.word(label))
        return word

    def surfaces(self, labels: Sequence[int]) -> list[str | None]:
        found: list[str | None] = self._own.surfaces(labels)
        return found

    def graph(self) -> Graph:
        arcs, positions, finals = self._own.graph()
        graph = Graph([*map(Arc._make, arcs)], positions, finals)
        return replace(graph, word=self.word) if self._has_words else graph


def lay_out(text: str, edges: Sequence[Edge], start: int, end: int) -> Lattice:
    return Lattice(kernel.lay_out(text, edges, start, end), False)


def load(graph: Graph) -> Lattice:
    arcs, words = graph.arcs, None
    if graph.word:  # only the words that are used go over, so they are numbered anew
        labels: dict[int, int] = {}
        arcs = [arc._replace(label=labels.setdefault(arc.label, len(labels))) for arc in arcs]
        words = [*map(graph.word, labels)]
    return Lattice(kernel.load(arcs, graph.positions, graph.finals, words), words is not None)


def total_cost(model: Backoff, history: Sequence[int], labels: Sequence[int]) -> float:
    total: float = backoff(model).total(history, labels)
    return total
