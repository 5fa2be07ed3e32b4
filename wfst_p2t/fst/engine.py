"""The few operations that a search needs. `native` and `openfst` each implement them."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Protocol, Self

from wfst_p2t.fst.graph import Graph, Word
from wfst_p2t.fst.tables import Automaton, Backoff, LexiconFst

Edge = tuple[int, int, int, float]  # start, end, label, cost


class Beam(NamedTuple):
    nats: float  # how far behind the best path others are kept
    width: int  # the most arcs kept at one position


class Path(NamedTuple):
    cost: float
    labels: list[int]


class Scorer(Protocol):
    """A cost for each word, given the `reach` words before it and what G charged for it."""

    @property
    def reach(self) -> int: ...

    def cost(self, history: Sequence[Word], word: Word, grammar_cost: float) -> float: ...

    def native(self) -> Any:
        """The same function as one of the kernel's scorers."""


class Lattice(Protocol):
    """An acyclic weighted acceptor, of plain labels or of words. It is false if it has no path."""

    def __bool__(self) -> bool: ...

    def transduce(self, automaton: Automaton, beam: float = ..., dearest: float = ...) -> Self:
        """The outputs for these labels, within `beam` of the best, without epsilons.

        The automaton's arcs that cost more than `dearest` are left out.
        """

    def look_up(
        self,
        lexicon: LexiconFst,
        source_costs: Sequence[float],
        extra: Sequence[Word],
        start: int,
        end: int,
        beam: Beam,
    ) -> Self:
        """These phonemes composed with L, between two positions: a lattice of words.

        The `extra` words compete with L's. Each word's arc includes its estimate for G.
        """

    def occurrences(self, lexicon: LexiconFst) -> list[Word]:
        """Each of the lexicon's words, wherever it lies among these phonemes."""

    def append(self, endings: Sequence[Sequence[Word]]) -> Self:
        """Each path followed by any one of the endings."""

    def apply_grammar(self, grammar: Backoff, history: Sequence[int], beam: Beam) -> Self:
        """The composition with G, taking a back-off arc only where G lacks the word."""

    def rescore(self, scorers: Sequence[Scorer], history: Sequence[Word], beam: Beam) -> Self:
        """The composition with all the scorers at once."""

    def best_path(self) -> Path | None:
        """In a tie the longer word wins, then the earlier source and entry, from left to right."""

    def distinct_paths(self, separator: str = "") -> Iterator[Path]:
        """The best path for each text, cheapest first. `separator` stands between words."""

    def word(self, label: int) -> Word: ...

    def surfaces(self, labels: Sequence[int]) -> list[str | None]:
        """Each word's text, or None where that is deferred."""

    def graph(self) -> Graph:
        """Its arcs, each of which leads to a higher state."""


class Engine(Protocol):
    def lay_out(self, text: str, edges: Sequence[Edge], start: int, end: int) -> Lattice:
        """As `graph.lay_out`, with an edge for each character of the text besides."""

    def load(self, graph: Graph) -> Lattice: ...

    def total_cost(
        self, model: Backoff, history: Sequence[int], labels: Sequence[int]
    ) -> float: ...
