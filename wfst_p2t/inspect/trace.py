"""Every stage's lattice for one input."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from wfst_p2t.arrays import Array
from wfst_p2t.decode.lattice import Lattice
from wfst_p2t.decode.search import Derivation, Search
from wfst_p2t.decode.spans import IDENTITY, SILENT, position
from wfst_p2t.fst.arcs import Arcs, Fst
from wfst_p2t.inspect.drawing import stage_svg, stages_html
from wfst_p2t.inspect.stage import Edge, Stage
from wfst_p2t.words.lexicon.entries import MARK

DRAWN_PATHS = 8  # asked of a rescorer that only keeps the best
Part = tuple[list[Edge], dict[int, float], int]  # edges, each state's position, the final state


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


def _phonemes(best: Derivation, symbols: Sequence[str]) -> Part:
    piece, length = best.setting.piece, best.setting.length
    arcs = Arcs.of(piece.phonemes)
    ends = arcs.olabel == MARK
    at = dict(zip(arcs.src[ends].tolist(), (arcs.ilabel[ends] - 1.0).tolist(), strict=True))
    # Dropping the loops that end words leaves an acyclic lattice, which can be sorted.
    label, cost = np.where(ends, 0, arcs.olabel), arcs.cost
    final = len(arcs.final)
    edges = [
        (s, d, symbols[p] if p else "", c)
        for s, d, p, c in zip(*(x.tolist() for x in (arcs.src, arcs.dst, label, cost)), strict=True)
        if s != d
    ]
    edges += [(state, final, "", 0.0) for state, place in at.items() if place == length]
    order = _topological(arcs.start, edges)
    at[final] = length
    for src, dst, _, _ in sorted(edges, key=lambda edge: order[edge[0]]):
        at.setdefault(dst, at.setdefault(src, 0) + 0.5)
    readings = {p: token.reading for token in best.tokens() for p in range(token.start, token.end)}

    def on_best(src: int, symbol: str) -> bool:
        reading = readings.get(piece.offset + int(at[src]), "")
        return symbol.startswith("<") or symbol in (reading.split() if len(symbol) > 1 else reading)

    kept = [
        Edge(order[s], order[d], p, p, c, on_best(s, p)) for s, d, p, c in edges if at[d] <= length
    ]
    return sorted(kept), {order[state]: piece.offset + p for state, p in at.items()}, order[final]


def _topological(start: int, edges: Sequence[tuple[int, int, str, float]]) -> dict[int, int]:
    waiting: dict[int, int] = defaultdict(int)
    following = defaultdict(list)
    for src, dst, _, _ in edges:
        waiting[dst] += 1
        following[src].append(dst)
    order = [start]
    for state in order:
        for dst in following[state]:
            waiting[dst] -= 1
            if not waiting[dst]:
                order.append(dst)
    return {state: place for place, state in enumerate(order)}


def _words(best: Derivation, lattice: Lattice) -> Part:
    piece = best.setting.piece
    won = {tuple(row) for row in best.spans[IDENTITY].tolist()}
    spans = lattice.along(np.arange(len(lattice.src)))
    edges, at = [], {}
    for arc, (src, dst, cost) in enumerate(
        zip(lattice.src.tolist(), lattice.dst.tolist(), lattice.cost.tolist(), strict=True)
    ):
        start, end, _, _, _, origin, entry = spans[arc].tolist()
        reads, writes = next(
            ((t.reading, t.surface) for t in piece.tokens(spans[arc : arc + 1])), ("", "")
        )
        edges.append(Edge(src, dst, reads, writes, cost, (start, end, origin, entry) in won))
        at[src], at[dst] = (
            float(piece.offset + min(position(n), best.setting.length)) for n in (start, end)
        )
    return edges, at, lattice.final


def _parts(search: Search, best: Derivation) -> Iterator[tuple[str, Part]]:
    setting, cascade = best.setting, search.cascade
    piece, length = setting.piece, setting.length
    typed = [piece.source.copy(at, at + 1) for at in range(length)]
    edges = [Edge(at, at + 1, char, char, 0.0, True) for at, char in enumerate(typed)]
    yield "input", (edges, {at: piece.offset + at for at in range(length + 1)}, length)
    yield "phonemes", _phonemes(best, search.writer.bundle.phonemes)
    words = search.within(search.spans(piece, search.beams), setting)

    def unscored(spans: Array) -> Part:
        """With the unigram costs that they were pruned on."""
        lattice = Lattice.of(spans, words.history, words.last, words.spell)
        return _words(
            best,
            lattice.plus(cascade.compiled.lookahead[spans["word"]] * (spans["origin"] != SILENT)),
        )

    for origin, source in enumerate(cascade.extras, 1):
        # Alone, one source's words have gaps between them; free edges carry a path across.
        edges, at, final = unscored(words.spans[words.spans["origin"] == origin])
        gaps = [Edge(node, node + 1, "", "", 0.0, False) for node in range(final)]
        repeats = sum(other.name == source.name for other in cascade.extras[:origin])
        yield source.name + f"-{repeats}" * (repeats > 1), (sorted(edges + gaps), at, final)
    yield "words", unscored(words.spans)
    lattice = cascade.scored(
        cascade.narrowed(words, search.beams.scored or search.writer.bundle.settings.lattice_beam)
    )
    yield "scored", _words(best, lattice)
    for rescorer in cascade.rescorers:
        lattice = rescorer.rescore(lattice, DRAWN_PATHS)
        yield rescorer.name, _words(best, lattice)
    yield (
        "best",
        _words(
            best,
            cascade.rescored(search.alone(setting, best.spans)),
        ),
    )


def trace(search: Search, pieces: Sequence[Derivation]) -> Trace:
    stages: dict[str, Stage] = defaultdict(Stage)
    if not pieces:
        stages |= {name: Stage() for name in ("input", "phonemes", "words", "scored", "best")}
    for best in pieces:
        for name, part in _parts(search, best):
            stages[name].append(*part)
    return Trace(dict(stages), [edge.reads for edge in stages["input"].edges])
