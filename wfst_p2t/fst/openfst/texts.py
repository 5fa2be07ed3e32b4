"""The n best distinct texts: spell each arc out, and let OpenFst find the unique shortest paths."""

import math
from collections.abc import Iterator, Sequence
from itertools import count

from wfst_p2t.fst.arcs import Fst
from wfst_p2t.fst.engine import Path
from wfst_p2t.fst.graph import STEPS_PER_NAT, Graph
from wfst_p2t.fst.library import pynini
from wfst_p2t.fst.openfst.forms import Row, fst_of

FIRST_PLACE = 0x110001  # labels from here up stand for places in the input


def _letters(graph: Graph, label: int, separator: str) -> list[int]:
    if not graph.word:
        return [label]
    word = graph.word(label)
    places = [FIRST_PLACE + 256 * at + word.source for at in range(word.start, word.end)]
    letters = places if word.deferred else [ord(char) + 1 for char in word.surface]
    return [*letters, *(ord(char) + 1 for char in separator)] if places else []


def _spelt(graph: Graph, separator: str) -> Fst:
    """From the numbers of arcs to their letters."""
    rows: list[Row] = []
    size = len(graph.finals)
    for nth, arc in enumerate(graph.arcs, 1):
        letters = _letters(graph, arc.label, separator) or [0]
        states = [arc.src, *range(size, size := size + len(letters) - 1), arc.dst]
        rows.append((arc.src, states[1], nth, letters[0], arc.cost))
        rows += [(states[at], states[at + 1], 0, letters[at], 0.0) for at in range(1, len(letters))]
    return fst_of(rows, [*graph.finals, *[math.inf] * (size - len(graph.finals))]).arcsort("olabel")


def _best_path(graph: Graph, spelt: Fst, text: Sequence[int]) -> Path:
    rows = ((at, at + 1, letter, letter, 0.0) for at, letter in enumerate(text))
    only = fst_of(rows, [*[math.inf] * len(text), 0.0])
    best = pynini.shortestpath(pynini.compose(spelt, only))
    arcs = [graph.arcs[nth - 1] for nth in best.paths().ilabels() if nth]
    cost = sum(arc.cost for arc in arcs) + graph.finals[arcs[-1].dst if arcs else 0]
    return Path(cost, [arc.label for arc in arcs])


def distinct_paths(graph: Graph, separator: str) -> Iterator[Path]:
    spelt, seen = _spelt(graph, separator), set()
    texts = pynini.project(spelt, "output").rmepsilon()
    for n in (4**power for power in count(2)):
        best = pynini.shortestpath(texts, nshortest=n, unique=True, delta=1 / STEPS_PER_NAT)
        found, paths = [], best.paths()
        while not paths.done():
            found.append((float(paths.weight()), tuple(filter(None, paths.olabels()))))
            paths.next()
        for _, text in sorted(found):
            if text not in seen:
                seen.add(text)
                yield _best_path(graph, spelt, text)
        if len(found) < n:
            return
