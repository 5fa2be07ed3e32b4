"""Cutting a chosen text into words, each with its part of the input."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise, product
from typing import NamedTuple

from rapidfuzz.distance import Levenshtein

from wfst_p2t.decode.candidates import P2G
from wfst_p2t.decode.cascade import UNPRUNED, Stretch, Words
from wfst_p2t.decode.expected import partial_matches, writing
from wfst_p2t.decode.search import Search, best_derivation
from wfst_p2t.fst.engine import Lattice
from wfst_p2t.fst.graph import Word
from wfst_p2t.ngram.model import UNK
from wfst_p2t.words.lexicon.entries import FIXED, SOURCES
from wfst_p2t.words.lexicon.usage import ALL_HIRAGANA

LEARNT, LEARNT_BONUS = SOURCES.index("learnt"), 20.0
LONGEST_SEARCHED = 60  # positions; a longer change is not cut into words


Place = tuple[int, int]  # in the text, and in the input


class Change(NamedTuple):
    """The model's words for a stretch of the input, and the user's."""

    before: Words
    after: Words

    @property
    def is_changed(self) -> bool:
        return self.before is not self.after


def _unchanged(surfaces: Sequence[str], text: str, separator: str) -> list[tuple[int, int]]:
    """The index of each word that stands in the text as it is, and where it begins there."""
    edges = [*accumulate(map(len, surfaces), initial=0)]
    found = []
    for block in Levenshtein.opcodes("".join(surfaces), text).as_matching_blocks():
        inside = range(bisect_left(edges, block.a), bisect_right(edges, block.a + block.size) - 1)
        found += [(at, block.b + edges[at] - block.a) for at in inside]
    return [(at, place) for at, place in found if not place or text.endswith(separator, 0, place)]


def _pieces(search: Search, best: Words, text: str) -> Iterator[tuple[Words, str | None]]:
    """Runs of the model's words, each with what the text has in its place, or None for the same."""
    separator, native = search.writer.language.word_separator, search.writer.native
    surfaces = [native(search.writer.surface(word)) + separator for word in best]
    text += separator
    # Between two cuts lie some words and some text. A cut is an index into each.
    cuts = [(0, 0)]
    for at, place in _unchanged(surfaces, native(text), separator):
        for cut in ((at, place), (at + 1, place + len(surfaces[at]))):
            # Text that was added, or words that were dropped, must join a neighbour.
            if cuts[-1][0] < cut[0] < len(best) and cuts[-1][1] < cut[1] < len(text):
                cuts.append(cut)
    for (first, start), (last, end) in pairwise([*cuts, (len(best), len(text))]):
        same = "".join(surfaces[first:last]) == native(text[start:end])
        yield best[first:last], None if same else text[start:end].removesuffix(separator)


def _all_words(search: Search, stretch: Stretch) -> Lattice | None:
    is_short = stretch.end - stretch.start <= LONGEST_SEARCHED
    return search.words(stretch, UNPRUNED) if is_short else None


def _listed(search: Search, stretch: Stretch, text: str) -> Words | None:
    """The likeliest words of any source that write the text."""
    cascade, words = search.cascade, _all_words(search, stretch)
    if not words:
        return None
    graph = writing(words.graph(), search.writer, text)
    # A word that was learnt whole must not lose to the rare characters that it is written with.
    bonuses = (LEARNT_BONUS * (words.word(arc.label).source == LEARNT) for arc in graph.arcs)
    arcs = [
        arc._replace(cost=arc.cost - bonus) for arc, bonus in zip(graph.arcs, bonuses, strict=True)
    ]
    if not (words := cascade.engine.load(replace(graph, arcs=arcs))):
        return None
    scored = cascade.scored(words, stretch, UNPRUNED)
    return best_derivation(cascade.rescored(scored, stretch, UNPRUNED)).words


def _gap(search: Search, stretch: Stretch, text: str) -> tuple[Place, Place]:
    """Where the text's new word begins and ends, once listed words or kana are off its two ends."""
    writer, separator = search.writer, search.writer.language.word_separator
    starts, ends = {(0, stretch.start)}, {(len(text + separator), stretch.end)}
    if words := _all_words(search, stretch):
        graph = words.graph()
        graph = replace(graph, arcs=[a for a in graph.arcs if words.word(a.label).source != P2G])
        heads, tails = (partial_matches(graph, writer, text, back) for back in (False, True))
        starts |= {each for each in heads if separator or ALL_HIRAGANA.fullmatch(text[: each[0]])}
        ends |= {each for each in tails if separator or ALL_HIRAGANA.fullmatch(text[each[0] :])}
    gaps = ((a, b) for a, b in product(starts, ends) if a[0] < b[0] and a[1] < b[1])
    return min(gaps, key=lambda gap: (gap[1][0] - gap[0][0], gap[1][1] - gap[0][1], gap))


def _with_new_word(search: Search, stretch: Stretch, text: str) -> Words:
    first, last = _gap(search, stretch, text)
    parts = text[: first[0]], text[first[0] : last[0]], text[last[0] :]
    before, new, after = (p.removesuffix(search.writer.language.word_separator) for p in parts)
    head = _listed(search, stretch._replace(end=first[1]), before) if before else []
    tail = _listed(search, stretch._replace(start=last[1]), after) if after else []
    if head is None or tail is None:
        return [Word(stretch.start, stretch.end, UNK, UNK, source=FIXED, surface=text)]
    return [*head, Word(first[1], last[1], UNK, UNK, source=FIXED, surface=new), *tail]


def aligned(search: Search, whole: Stretch, best: Words, text: str) -> list[Change]:
    """`best` is the model's answer, without its ending. Only what the user changed is searched.

    A part of the text that no listed words write becomes one word of the source FIXED.
    """
    separator = search.writer.language.word_separator
    pieces = list(_pieces(search, best, text))

    def stretch_of(words: Words) -> Stretch:
        return whole._replace(start=words[0].start, end=words[-1].end, history=(), endings=())

    def changed(at: int, may_go_back: bool) -> tuple[int, int, Change]:
        """With the pieces that it takes: a neighbour may cover another part of the input now."""
        for first, last in dict.fromkeys(
            [(at, at + 1), (at - may_go_back, min(at + 2, len(pieces)))]
        ):
            before = [word for words, _ in pieces[first:last] for word in words]
            texts = (new or search.writer.text(words) for words, new in pieces[first:last])
            if after := _listed(search, stretch_of(before), separator.join(texts)):
                return first, last, Change(before, after)
        words, new = pieces[at]
        return at, at + 1, Change(words, _with_new_word(search, stretch_of(words), new or ""))

    changes: list[Change] = []
    at = 0
    while at < len(pieces):
        words, new = pieces[at]
        if new is None:
            first, last, change = at, at + 1, Change(words, words)
        else:
            first, last, change = changed(at, bool(changes) and not changes[-1].is_changed)
        changes[len(changes) - (at - first) :] = [change]
        at = last
    return changes
