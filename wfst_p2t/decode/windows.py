"""An input of any length, searched a window at a time so that its cost grows linearly."""

from collections.abc import Iterator, Sequence
from heapq import nsmallest
from typing import Any, NamedTuple

from wfst_p2t.decode.cascade import Stretch, Words
from wfst_p2t.decode.punctuation import native_starts, punctuated
from wfst_p2t.decode.search import Derivation, Search, best_derivation, best_path
from wfst_p2t.fst.engine import Lattice

WINDOW = 240  # positions searched at once
MARGIN = 40  # the end of a window only looks ahead


class Part(NamedTuple):
    """The words that one window settles. Those of the last part include the sentence's end."""

    stretch: Stretch
    words: Words
    lattice: Lattice | None  # of the stretch, if that was the whole window


def whole_window(search: Search, start: int, history: Words) -> Stretch:
    cascade, source = search.cascade, search.writer.source
    end = min(start + WINDOW, len(source)) if source.divisible else len(source)
    endings = cascade.sentence_ends if end == len(source) else ()
    return Stretch(cascade.window(source, start, end), start, end, history, endings)


def best_parts(search: Search, history: Words) -> Iterator[Part]:
    start, reach = 0, search.cascade.reach
    while start < len(search.writer.source):
        stretch = whole_window(search, start, history)
        lattice = search.lattice(stretch)
        words = best_derivation(lattice).words
        if stretch.endings:
            yield Part(stretch, words, lattice)
            return
        cuts = [n for n, word in enumerate(words, 1) if not search.writer.bundle.is_bound(word)]
        cut = max((n for n in cuts if words[n - 1].end <= stretch.end - MARGIN), default=cuts[0])
        start, following = words[cut - 1].end, words[cut : cut + reach]
        yield Part(
            stretch._replace(end=start, endings=[following] if following else ()), words[:cut], None
        )
        history = [*history, *words[:cut]][-reach:]


def best_text(search: Search, history: Words) -> str:
    writer = search.writer
    if search.native_punctuation:
        words = [word for part in best_parts(search, history) for word in part.words]
        return writer.text(punctuated(words, native_starts(writer, words)))
    if 0 < len(writer.source) <= WINDOW:
        return search.best_text(whole_window(search, 0, history))
    texts = (writer.text(part.words) for part in best_parts(search, history))
    return writer.language.word_separator.join(texts)


def options(search: Search, part: Part, n: int) -> list[Derivation]:
    """A part's own words and their rivals, each with its cost up to the words that follow."""
    stretch = part.stretch
    if part.lattice is not None:
        best = Derivation(best_path(part.lattice).cost, part.words)
        return [best, *search.rivals(stretch, best, n - 1, best.cost, part.lattice)]
    best = search.score_path(part.words, stretch.history, stretch.endings)
    return [
        each._replace(words=stretch.own(each.words))
        for each in (best, *search.rivals(stretch, best, n - 1, best.cost))
    ]


def _combinations(parts: Sequence[Sequence[Derivation]], n: int) -> Iterator[list[int]]:
    """The n cheapest ways to choose one option for each part."""
    chosen: list[tuple[float, Any]] = [(0.0, None)]  # linked lists, newest part first
    for own in parts:
        pairs = (
            (cost + each.cost, (nth, earlier))
            for rank, (cost, earlier) in enumerate(chosen, 1)
            for nth, each in enumerate(own[: n // rank])
        )
        chosen = nsmallest(n, pairs, key=lambda pair: pair[0])
    for _, link in chosen:
        picks = []
        while link:
            nth, link = link
            picks.append(nth)
        yield picks[::-1]


def nbest(search: Search, history: Words, n: int) -> list[Derivation]:
    """`best_text`'s derivation, then those of up to n - 1 other texts, cheapest first."""
    parts = [options(search, part, n) for part in best_parts(search, history)]
    if len(parts) == 1:
        return parts[0]
    # A part's cost depends on the words before it, so each whole text is scored anew.
    costs: dict[tuple[Any, ...], float] = {}
    found: dict[str, Derivation] = {}
    for picks in _combinations(parts, n):
        total, words = 0.0, list(history)
        for at, nth in enumerate(picks):
            own, recent = parts[at][nth].words, words[-search.cascade.reach :]
            if (key := (at, nth, *recent)) not in costs:
                costs[key] = search.score_path(own, recent, ()).cost
            total += costs[key]
            words += own
        found.setdefault(
            search.writer.text(words[len(history) :]), Derivation(total, words[len(history) :])
        )
    first, *others = found.values()
    return [
        first,
        *sorted((each for each in others if each.cost >= first.cost), key=lambda each: each.cost),
    ]
