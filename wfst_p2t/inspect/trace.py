"""Every stage's lattice for one input."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from wfst_p2t.decode.candidates import Writer
from wfst_p2t.decode.cascade import Words
from wfst_p2t.decode.reranking import reranked
from wfst_p2t.decode.search import Search
from wfst_p2t.decode.windows import Part, best_parts
from wfst_p2t.fst.arcs import Fst
from wfst_p2t.fst.graph import MARK, Graph, identity
from wfst_p2t.inspect.drawing import stage_svg, stages_html
from wfst_p2t.inspect.stage import Edge, Stage
from wfst_p2t.words.lexicon.entries import SILENT

Drawn = tuple[list[Edge], dict[int, float], int]  # edges, each state's position, the final state


class Trace(dict[str, Fst]):
    """Stage name -> `pynini.Fst`, in the cascade's order. It draws itself in a notebook."""

    def __init__(self, stages: dict[str, Stage] | None = None, ruler: Sequence[str] = ()) -> None:
        self._stages, self._ruler = stages or {}, ruler
        super().__init__({name: stage.fst() for name, stage in self._stages.items()})

    def svg(self, stage: str) -> str:
        """One stage laid along the input, with the best path marked."""
        return stage_svg(self._stages[stage], self._ruler)

    def _repr_html_(self) -> str:
        return stages_html({name: self.svg(name) for name in self})


def _closed(graph: Graph, edges: list[Edge], ends: dict[int, float]) -> Drawn:
    """With one final state, after each of the `ends`."""
    final = len(graph.positions)
    if len(ends) == 1 and not any(ends.values()):
        (final,) = ends
    else:
        edges = edges + [Edge(state, final, "", "", cost, False) for state, cost in ends.items()]
    return sorted(edges), dict(enumerate([*graph.positions, max(graph.positions)])), final


def _phonemes(writer: Writer, part: Part) -> Drawn:
    graph, end = part.stretch.window.phonemes.graph(), part.stretch.end
    readings = {at: t.reading for t in writer.tokens(part.words) for at in range(t.start, t.end)}
    edges, ends = [], {}
    for src, dst, label, cost, _ in graph.arcs:
        if graph.positions[src] < end >= graph.positions[dst] or (
            label == MARK and graph.positions[dst] == end
        ):
            symbol = "" if label == MARK else writer.bundle.phonemes[label]
            reading = readings.get(graph.positions[src], "")
            won = symbol.startswith("<") or symbol in (reading.split() if symbol[1:] else reading)
            edges.append(Edge(src, dst, symbol, symbol, cost, won))
            if label == MARK and graph.positions[dst] == end:
                ends[dst] = graph.finals[dst] if end == part.stretch.window.end else 0.0
    return _closed(graph, edges, {state: cost for state, cost in ends.items() if cost < math.inf})


def _words(writer: Writer, best: Words, graph: Graph) -> Drawn:
    assert graph.word
    won, edges, positions = set(map(identity, best)), [], list(graph.positions)
    for src, dst, label, cost, _ in graph.arcs:
        token = None if (word := graph.word(label)).source == SILENT else writer.token(word)
        reads, writes = (token.reading, token.surface) if token else ("", "")
        edges.append(Edge(src, dst, reads, writes, cost, identity(word) in won))
        positions[dst] = word.end if token else positions[src]
    ends = {state: cost for state, cost in enumerate(graph.finals) if cost < math.inf}
    return _closed(Graph(graph.arcs, positions, graph.finals), edges, ends)


def _source_words(writer: Writer, part: Part, words: Words) -> Drawn:
    """Alone, one source's words have gaps between them. Free edges carry a path across."""
    start, end, won = part.stretch.start, part.stretch.end, set(map(identity, part.words))
    edges = [Edge(at, at + 1, "", "", 0.0, False) for at in range(end - start)]
    for word in (word for word in words if word.end <= end):
        token, cost = writer.token(word), word.cost + word.estimate
        edges.append(
            Edge(
                word.start - start,
                word.end - start,
                token.reading,
                token.surface,
                cost,
                identity(word) in won,
            )
        )
    return sorted(edges), dict(enumerate(range(start, end + 1))), end - start


def _stages(search: Search, part: Part) -> Iterator[tuple[str, Drawn]]:
    cascade, writer, beams = search.cascade, search.writer, search.beams
    # The words that follow a part are drawn with the next part.
    stretch = part.stretch if part.lattice is not None else part.stretch._replace(endings=())
    start, length = stretch.start, stretch.end - stretch.start
    typed = [writer.source.copy(at, at + 1) for at in range(start, stretch.end)]
    edges = [Edge(at, at + 1, char, char, 0.0, True) for at, char in enumerate(typed)]
    yield "input", (edges, dict(enumerate(range(start, stretch.end + 1))), length)
    yield "phonemes", _phonemes(writer, part)
    for at, source in enumerate(cascade.sources, 1):
        found = cascade.extra_words(source, stretch, beams)
        repeats = sum(other.name == source.name for other in cascade.sources[:at])
        yield source.name + f"-{repeats}" * (repeats > 1), _source_words(writer, part, found)
    lattice = search.words(stretch, beams)
    yield "words", _words(writer, part.words, lattice.graph())
    if search.syntax:
        yield "acceptor", _words(writer, part.words, (lattice := search.admitted(lattice)).graph())
    scored = cascade.scored(lattice, stretch, beams)
    yield "scored", _words(writer, part.words, scored.graph())
    for count, rescorer in enumerate(cascade.rescorers, 1):
        lattice = replace(cascade, rescorers=cascade.rescorers[:count]).rescored(
            scored, stretch, beams
        )
        yield rescorer.name, _words(writer, part.words, lattice.graph())
    yield (
        "best",
        _words(writer, part.words, cascade.path_lattice(part.words, stretch.history, ()).graph()),
    )


def trace(search: Search, history: Words) -> Trace:
    stages: dict[str, Stage] = defaultdict(Stage)
    if not len(search.writer.source):
        stages |= {name: Stage() for name in ("input", "phonemes", "words", "scored", "best")}
    for part in best_parts(search, history):
        for name, drawn in _stages(search, part):
            stages[name].append(*drawn)
    if search.rerankers and len(search.writer.source):
        (best,), stages["best"] = reranked(search, history, 1), Stage()
        path = search.cascade.path_lattice(best.words, history, ())
        stages["best"].append(*_words(search.writer, best.words, path.graph()))
    return Trace(dict(stages), [edge.reads for edge in stages["input"].edges])
