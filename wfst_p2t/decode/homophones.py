"""A phrase's list with every real word before any chance run of words, such as くだ祭."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

from wfst_p2t.decode.cascade import UNPRUNED, Stretch
from wfst_p2t.decode.search import Derivation, Search
from wfst_p2t.fst.graph import MARK, Word, identity, word_graph
from wfst_p2t.words.lexicon.entries import ONLY_ALONE, SOURCES

# Gives the best derivation and its cheapest rivals, this many in all.
Draw = Callable[[int], list[Derivation]]
JUNK_COST = 25.0  # more than the rarest listed word is behind the commonest
LEAST_CONTEXT_GAIN = 1.0  # nats that a bigram must save, for its words to belong together
RARE_WORD_COST = 3.0  # a word that pays this much shares its label, and so its bigrams
FAR_BEHIND = 7.0  # nats; a run of words so unlikely is chance, whatever its bigrams
ALONE_SOURCES = [*map(SOURCES.index, ONLY_ALONE)]
LEAST_BEHIND = 2.0  # nats between the best text and the first of those sources' words
POOL = 18  # texts drawn, at least, to find the real ones among
AS_TYPED = re.compile("[ -~ぁ-ゖー]*")


def _whole_words(search: Search, stretch: Stretch) -> list[Word]:
    """Every word that is read as all of the stretch, symbols and single characters too."""
    cascade, (window, start, end, _, _) = search.cascade, stretch
    graph = window.phonemes.graph()
    arcs = [a for a in graph.arcs if a.label != MARK or not start < graph.positions[a.dst] < end]
    uncut = cascade.engine.load(replace(graph, arcs=arcs))
    beam = UNPRUNED.over(stretch, math.inf)
    found = uncut.look_up(cascade.lexicon, cascade.alone_costs, (), start, end, beam)
    words = [found.word(arc.label) for arc in found.graph().arcs] if found else []
    words += (w for each in cascade.sources for w in cascade.extra_words(each, stretch, UNPRUNED))
    return [word for word in words if (word.start, word.end) == (start, end)]


def _is_junk(search: Search, stretch: Stretch, found: Derivation, best: Derivation) -> bool:
    """Whether it joins two words that G has not seen together, and the best path does not."""
    grammar, shared = search.cascade.grammar, set(map(identity, best.words))
    words = stretch.own(found.words)
    if len(words) < 2 or AS_TYPED.fullmatch(search.writer.text(words)):
        return False
    rare = RARE_WORD_COST + max(word.cost for word in best.words)

    def belong_together(first: Word, second: Word) -> bool:
        gain = grammar.cost((), second.label) - grammar.cost([first.label], second.label)
        return gain >= LEAST_CONTEXT_GAIN and max(first.cost, second.cost) <= rare

    joins = [pair for pair in pairwise(words) if identity(pair[1]) not in shared]
    unlikely = found.cost > best.cost + FAR_BEHIND
    return any(unlikely or not belong_together(*pair) for pair in joins)


def junk_last(search: Search, stretch: Stretch, draw: Draw, n: int) -> list[Derivation]:
    """The best derivation, and at least its n - 1 best rivals once junk has paid for being junk."""
    best, *rivals = draw(max(POOL, n + n // 2))
    return [
        best,
        *(
            each.costing(each.cost + JUNK_COST) if _is_junk(search, stretch, each, best) else each
            for each in rivals
        ),
    ]


def with_whole_words(
    search: Search, stretch: Stretch, ranked: Sequence[Derivation], n: int, floor: float
) -> list[Derivation]:
    """Up to n of these and of the words that fill the stretch. No rival costs less than `floor`."""
    best, *rivals = ranked
    if words := _whole_words(search, stretch):
        graph = word_graph(((0, 1, word) for word in words), [stretch.start, stretch.end])
        lattice = search.weighed(search.cascade.engine.load(graph), stretch, UNPRUNED)
        found = [each for _, each in search.texts(lattice, stretch, n, -math.inf)]
        alone = [each for each in found if each.words[0].source in ALONE_SOURCES]
        # The best path could not use these, and may be dearer than they are.
        behind = max(best.cost + LEAST_BEHIND - alone[0].cost, 0) if alone else 0
        rivals += (each.costing(each.cost + behind) for each in alone)
        rivals += (e for e in found if e.cost >= floor and e.words[0].source not in ALONE_SOURCES)
    texts = {search.writer.text(stretch.own(best.words)): best}
    written = [search.writer.text(stretch.own(each.words)) for each in rivals]
    for text, each in sorted(zip(written, rivals, strict=True), key=lambda x: (x[1].cost, x[0])):
        texts.setdefault(text, each)
    return list(texts.values())[:n]
