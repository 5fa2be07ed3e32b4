"""The paths of a word lattice that write a given text."""

import math
from collections import defaultdict

from wfst_p2t.decode.candidates import Writer
from wfst_p2t.fst.graph import Graph, Word, intersect


def writing(words: Graph, writer: Writer, text: str) -> Graph:
    separator = writer.language.word_separator
    whole = text + separator

    def advance(written: int, word: Word) -> int | None:
        surface = writer.surface(word) + separator
        return written + len(surface) if whole.startswith(surface, written) else None

    return intersect(words, 0, advance, lambda written: written == len(whole))


def partial_matches(
    words: Graph, writer: Writer, text: str, backward: bool
) -> set[tuple[int, int]]:
    """How far the text can be written from its start, or from its end: (in it, in the input)."""
    assert words.word
    separator, step = writer.language.word_separator, -1 if backward else 1
    whole = (text + separator)[::step]
    ends = [state for state, cost in enumerate(words.finals) if cost < math.inf]
    reached = defaultdict(set, {state: {0} for state in (ends if backward else [0])})
    for arc in sorted(words.arcs)[::step]:
        src, dst = (arc.src, arc.dst)[::step]
        if reached[src]:
            surface = (writer.surface(words.word(arc.label)) + separator)[::step]
            reached[dst] |= {n + len(surface) for n in reached[src] if whole.startswith(surface, n)}
    return {
        (len(whole) - size if backward else size, words.positions[state])
        for state, sizes in reached.items()
        for size in sizes
    }
