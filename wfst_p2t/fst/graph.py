"""Words and lattices as plain Python values, which both engines read and write."""

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

# The label that ends a word, in a phoneme lattice and in L.
MARK = 1
STEPS_PER_NAT = 1 << 14
S = TypeVar("S", bound=Hashable)


def on_grid(cost: float) -> float:
    """Costs are multiples of 2^-14 nats. Their sums are then exact, so both engines see a tie."""
    return round(cost * STEPS_PER_NAT) / STEPS_PER_NAT if cost < 1e9 else math.inf


class Word(NamedTuple):
    """One word over a stretch of the input."""

    start: int
    end: int
    label: int  # in G; 0 is no word to G
    unit: int  # its label for rescorers; 0 is no word to them
    cost: float = 0.0  # all that is known before G: typing, pronunciation, the cost of any word
    estimate: float = 0.0  # of its cost in G, for pruning before G
    source: int = 0
    entry: int = 0  # which of that source's words it is
    surface: str = ""
    reading: tuple[int, ...] = ()
    deferred: bool = False  # `surface` is not its text: it is copied, or spelt when it is written


def identity(word: Word) -> tuple[int, int, int, int]:
    """What tells a word from the others of one input, in any lattice."""
    return word.start, word.end, word.source, word.entry


class Arc(NamedTuple):
    src: int
    dst: int
    label: int
    cost: float
    grammar: float = 0.0  # the part of `cost` that stands for G: an estimate until G is applied


@dataclass(frozen=True)
class Graph:
    """An acyclic acceptor that starts in state 0. If it has words, its labels index them."""

    arcs: Sequence[Arc]
    positions: Sequence[int]  # of each state in the input; they never fall along an arc
    finals: Sequence[float]
    word: Callable[[int], Word] | None = None


def chain(labels: Sequence[int]) -> Graph:
    arcs = [Arc(at, at + 1, label, 0.0) for at, label in enumerate(labels)]
    return Graph(arcs, [0] * (len(arcs) + 1), [*[math.inf] * len(arcs), 0.0])


def word_graph(rows: Iterable[tuple[int, int, Word]], positions: Sequence[int]) -> Graph:
    """From each word's two states. Paths end in the last state."""
    arcs, words = [], []
    for label, (src, dst, word) in enumerate(rows):
        estimate = on_grid(word.estimate)
        arcs.append(Arc(src, dst, label, on_grid(word.cost) + estimate, estimate))
        words.append(word)
    return Graph(arcs, positions, [*[math.inf] * (len(positions) - 1), 0.0], words.__getitem__)


def word_chain(words: Sequence[Word]) -> Graph:
    return word_graph(((at, at + 1, w) for at, w in enumerate(words)), [0] * (len(words) + 1))


def concatenate(graphs: Sequence[Graph]) -> Graph:
    """Word lattices end to end. Their final costs must be 0, and G must not be applied yet."""
    rows, positions = [], list(graphs[0].positions[:1])
    for graph in graphs:
        assert graph.word
        inner = [state for state, cost in enumerate(graph.finals) if cost == math.inf]
        number = {state: nth for nth, state in enumerate(inner, len(positions) - 1)}
        positions += [*(graph.positions[state] for state in inner[1:]), max(graph.positions)]
        last = len(positions) - 1
        rows += [(number[a.src], number.get(a.dst, last), graph.word(a.label)) for a in graph.arcs]
    return word_graph(rows, positions)


def lay_out(edges: Iterable[tuple[int, int, Sequence[int], float]], start: int, end: int) -> Graph:
    """Input for T. An edge has two positions, counted from `start`, its labels and a cost.

    Position p has state 2p, and state 2p + 1 for when a word has just ended there.
    """
    positions = [position for position in range(start, end + 1) for _ in range(2)]
    final = len(positions) - 1
    arcs = [Arc(state, state + 1, MARK, 0.0) for state in range(2, final, 2)]
    for first, last, labels, cost in edges:
        states = [*range(len(positions), len(positions) + len(labels) - 1), 2 * last]
        positions += [start + first] * (len(labels) - 1)
        arcs += [Arc(2 * first + ended, states[0], labels[0], cost) for ended in (0, 1)]
        arcs += map(Arc, states, states[1:], labels[1:], [0.0] * len(labels))
    return Graph(arcs, positions, [0.0 if s == final else math.inf for s in range(len(positions))])


def intersect(
    graph: Graph, start: S, advance: Callable[[S, Word], S | None], accepts: Callable[[S], bool]
) -> Graph:
    """The paths that a deterministic acceptor of words admits. `advance` gives None to refuse."""
    assert graph.word
    reached: list[dict[S, int]] = [{} for _ in graph.positions]
    pairs, arcs = [(0, start)], []
    reached[0][start] = 0
    for arc in sorted(graph.arcs):
        for state, src in reached[arc.src].items():
            if (following := advance(state, graph.word(arc.label))) is not None:
                dst = reached[arc.dst].setdefault(following, len(pairs))
                pairs += [(arc.dst, following)] * (dst == len(pairs))
                arcs.append(Arc(src, dst, *arc[2:]))
    finals = [graph.finals[own] if accepts(state) else math.inf for own, state in pairs]
    return Graph(arcs, [graph.positions[own] for own, _ in pairs], finals, graph.word)
