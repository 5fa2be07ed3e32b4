"""A candidate list as people expect it, from the model's n best."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby
from operator import attrgetter

from wfst_p2t.decode import windows
from wfst_p2t.decode.candidates import PASSTHROUGH
from wfst_p2t.decode.cascade import Stretch, Words
from wfst_p2t.decode.homophones import Draw, junk_last, with_whole_words
from wfst_p2t.decode.phrases import phrase_begins
from wfst_p2t.decode.punctuation import native_starts, punctuated
from wfst_p2t.decode.search import Derivation, Search
from wfst_p2t.fst.graph import Word
from wfst_p2t.input.typed import TypedText
from wfst_p2t.ngram.model import UNK
from wfst_p2t.words.lexicon.entries import SOURCES
from wfst_p2t.writing.script import hiragana, katakana

PAGE = 10  # candidates that a person sees at once
MOST_PROMISED = 3  # of them
LONGEST_PHRASE = 40  # positions, for which real words are sorted from junk
SHORT_INPUT = 12  # kana; so few get their kana forms even as several phrases
KANA = SOURCES.index("kana")
KANA_FORM_COST, KANA_COST = 15.0, 4.0  # of the form, and of each of its kana
OTHER_PUNCTUATION_COST = 0.5
COST = attrgetter("cost")


def _kana_forms(search: Search, stretch: Stretch, words: Words) -> Iterator[Derivation]:
    """The reading in hiragana and in katakana. What was copied stays."""
    writer, costs = search.writer, search.cascade.source_costs
    scripts = [hiragana, katakana][: 1 + (costs[SOURCES.index("katakana")] < math.inf)]
    for script in scripts if costs[KANA] < math.inf else ():
        form: list[Word] = []
        for copied, group in groupby(words, lambda word: word.source == PASSTHROUGH):
            run = list(group)
            if not copied:
                text = script("".join(token.reading for token in writer.tokens(run)))
                reading = tuple(label for word in run for label in writer.phonemes(word))
                entry, span = scripts.index(script), (run[0].start, run[-1].end)
                cost = KANA_FORM_COST + KANA_COST * len(reading)
                run = [Word(*span, UNK, UNK, cost, 0.0, KANA, entry, text, reading)]
            form += run
        yield search.score_path(form, stretch.history, stretch.endings)


def _with_digits_kept(search: Search, stretch: Stretch, words: Words) -> Iterator[Derivation]:
    """If the words take a digit as a tone, the best reading that takes none as one."""
    source = search.writer.source
    if isinstance(source, TypedText) and any(
        word.source != PASSTHROUGH and any(map(str.isdigit, source.copy(word.start, word.end)))
        for word in words
    ):
        literal = replace(source, tones=False)
        window = search.cascade.window(literal, stretch.window.start, stretch.window.end)
        if search.cascade.words(stretch := stretch._replace(window=window), search.beams):
            yield search.best(stretch)


def _on_first_page(
    search: Search, stretch: Stretch, ranked: Sequence[Derivation], promised: Sequence[Derivation]
) -> list[Derivation]:
    """A promised text that the model ranks lower gets the cost of one of the page's last places."""

    def text(found: Derivation) -> str:
        return search.writer.text(stretch.own(found.words))

    best, rivals = ranked[0], {text(each): each for each in ranked[1:]}
    wanted = {text(each): each for each in promised if not search.is_barred(each.words, stretch)}
    wanted.pop(text(best), None)
    own = [min(rivals.pop(form, each), each, key=COST) for form, each in wanted.items()]
    others = list(rivals.values())
    page, rest = others[: PAGE - 1 - len(own)], others[PAGE - 1 - len(own) :]
    last = page[-1].cost if page else best.cost
    step = (rest[0].cost - last) / (len(own) + 1) if rest else math.inf
    for nth, each in enumerate(own, 1):
        if each.cost > last + step * (len(own) + 1):
            each = each.costing(last + step * nth)
        page.append(each if each.cost >= min(best.cost, last) else each.costing(best.cost + nth))
    return [best, *sorted(page, key=COST), *rest]


def with_punctuation(
    search: Search, ranked: Sequence[Derivation], starts: Collection[int]
) -> list[Derivation]:
    """Every text with its marks in the chosen form, and the best in the other form too."""
    if not starts:
        return list(ranked)
    best, other = ranked[0], ranked[0].costing(ranked[0].cost + OTHER_PUNCTUATION_COST)
    if search.native_punctuation:
        best, *rivals = (each._replace(words=punctuated(each.words, starts)) for each in ranked)
    else:
        rivals, other = list(ranked[1:]), other._replace(words=punctuated(other.words, starts))
    if len(rivals) > 1 and rivals[1].cost < other.cost:  # it is always among the first three
        other = other.costing(max(rivals[0].cost + rivals[1].cost, 2 * best.cost) / 2)
    return [best, *sorted([other, *rivals], key=COST)]


def candidates(
    search: Search,
    stretch: Stretch,
    draw: Draw,
    n: int,
    marks: Collection[int],
    is_phrase: bool,
    floor: float = -math.inf,
) -> list[Derivation]:
    """Up to n for a stretch. `marks` is where its punctuation has a native form."""
    (best,), writer = draw(1), search.writer
    # Whoever prunes nothing, or keeps to an acceptor, wants the model's exact n best.
    if search.beams.words == math.inf or search.syntax:
        return with_punctuation(search, draw(n), marks)[:n]
    words, size = stretch.own(best.words), n if n <= PAGE - MOST_PROMISED else max(n, PAGE + 1)
    converted = [word for word in words if word.source != PASSTHROUGH]
    if n > 1 and converted and stretch.end - stretch.start <= LONGEST_PHRASE:
        ranked = junk_last(search, stretch, draw, size) if is_phrase else draw(size)
        ranked = with_whole_words(search, stretch, ranked, size, floor)
    else:
        ranked = draw(size)
    ranked = with_punctuation(search, ranked, marks)
    promised: list[Derivation] = []
    if writer.language.typing != "kana":
        promised += _with_digits_kept(search, stretch, words) if size > PAGE else ()
    elif (
        n > 1 and converted and (is_phrase or sum(len(w.reading) for w in converted) <= SHORT_INPUT)
    ):
        promised += _kana_forms(search, stretch, words)
    if search.native_punctuation:
        promised = [each._replace(words=punctuated(each.words, marks)) for each in promised]
    return (_on_first_page(search, stretch, ranked, promised) if promised else ranked)[:n]


def nbest(search: Search, history: Words, n: int) -> list[Derivation]:
    """The list for a whole input. It begins with `convert`'s answer."""
    source = search.writer.source
    if not len(source) or (len(source) > windows.WINDOW and source.divisible):
        ranked = windows.nbest(search, history, n)
        marks = native_starts(search.writer, ranked[0].words)
        return with_punctuation(search, ranked, marks)[:n]
    (part,) = windows.best_parts(search, history)
    draw = partial(windows.options, search, part)
    marks = native_starts(search.writer, part.words)
    is_phrase = n > 1 and not any(phrase_begins(search.writer.bundle, part.words[:-1])[1:])
    return candidates(search, part.stretch, draw, n, marks, is_phrase, draw(1)[0].cost)
