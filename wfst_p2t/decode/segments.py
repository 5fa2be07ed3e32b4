"""The best sentence cut into phrases, each with its alternatives, as an input method shows them."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from wfst_p2t.decode import lists
from wfst_p2t.decode.candidates import Candidate
from wfst_p2t.decode.cascade import UNPRUNED, Stretch, Window, Words
from wfst_p2t.decode.expected import writing
from wfst_p2t.decode.phrases import phrase_begins
from wfst_p2t.decode.punctuation import native_starts
from wfst_p2t.decode.reranking import reranked
from wfst_p2t.decode.search import WIDENINGS, Derivation, Search, best_derivation
from wfst_p2t.decode.windows import MARGIN, WINDOW, nbest
from wfst_p2t.errors import InputError
from wfst_p2t.fst.graph import Graph, Word, concatenate, word_graph
from wfst_p2t.ngram.model import UNK
from wfst_p2t.words.lexicon.entries import FIXED

Choices = Mapping[tuple[int, int], str | None]
LONGEST_CONSTRAINED = 1000
LONGEST_PHRASE = 80


@dataclass(frozen=True, slots=True)
class Segment:
    """One phrase. Its first candidate is the one in the sentence.

    A candidate's cost is that of the whole sentence with it in this place.
    """

    start: int
    end: int
    reading: str
    candidates: tuple[Candidate, ...]

    @property
    def text(self) -> str:
        return self.candidates[0].text


def _check(length: int, cuts: Sequence[int], choices: Choices) -> None:
    if length > LONGEST_CONSTRAINED:
        raise InputError(
            f"boundaries and choices can be fixed in at most {LONGEST_CONSTRAINED:,} characters"
        )
    for start, end in choices:
        if start >= end or any(start < cut < end for cut in cuts) or choices[start, end] == "":
            raise InputError(
                f"the choice for {start} to {end} is empty, or overlaps another "
                "choice or a boundary"
            )
    if cuts[0] < 0 or cuts[-1] > length:
        raise InputError(f"boundaries and choices must lie from 0 to {length}, the input's length")


def _between_cuts(search: Search, stretch: Stretch, choice: str | None) -> Graph:
    """The words of a stretch. A choice that no words write becomes one unknown word."""
    start, end = stretch.start, stretch.end
    if not (words := search.words(stretch, UNPRUNED if choice else search.beams)):
        raise InputError(
            f"no phrase can run from {start} to {end}: one of them is inside a phoneme"
        )
    if not choice:
        wider = (search.words(stretch, search.beams.widened(extra)) for extra in WIDENINGS)
        allowed = filter(None, map(search.unsuppressed, wider)) if search.suppression else iter(())
        return next(allowed, words).graph()
    if chosen := search.cascade.engine.load(writing(words.graph(), search.writer, choice)):
        return chosen.graph()
    fixed = Word(start, end, UNK, UNK, source=FIXED, surface=choice)
    return word_graph([(0, 1, fixed)], [start, end])


def _constrained(
    search: Search, whole: Stretch, cuts: Sequence[int], choices: Choices
) -> Derivation:
    graphs = [
        _between_cuts(search, whole._replace(start=start, end=end), choices.get((start, end)))
        for start, end in pairwise(cuts)
    ]
    words = search.cascade.engine.load(concatenate(graphs))
    return best_derivation(search.styled(words, whole, search.beams))


def _phrase_starts(
    search: Search, words: Words, cuts: Collection[int], choices: Choices
) -> Iterator[int]:
    """The index of each phrase's first word."""
    bundle, opened = search.writer.bundle, 0
    tagged = phrase_begins(bundle, words)
    for at, word in enumerate(words):
        held = bundle.is_bound(words[at - 1]) or any(a < word.start < b for a, b in choices)
        if word.start in cuts or (not held and (tagged[at] or word.end - opened > LONGEST_PHRASE)):
            opened = word.start
            yield at


def _segment(
    search: Search, stretch: Stretch, words: Words, total: float, n: int, marks: Collection[int]
) -> Segment:
    writer, start, end = search.writer, stretch.start, stretch.end
    own = Derivation(total, words)
    if n > 1:  # rivals are scored between the same neighbours
        own = search.score_path(words, stretch.history, stretch.endings)
    found = lists.candidates(
        search,
        stretch,
        lambda size: [own, *search.rivals(stretch, own, size - 1)],
        n,
        marks,
        is_phrase=True,
    )
    candidates = [
        writer.candidate(stretch.own(each.words), total + (each.cost - own.cost)) for each in found
    ]
    readings = (token.reading for token in candidates[0].tokens)
    reading = writer.source.copy(start, end) or writer.language.phoneme_separator.join(readings)
    return Segment(start, end, reading, tuple(candidates))


def segments(
    search: Search, history: Words, n: int, boundaries: Collection[int], choices: Choices
) -> list[Segment]:
    cascade, source, reach = search.cascade, search.writer.source, search.cascade.reach
    cuts = sorted({0, len(source), *boundaries, *(edge for stretch in choices for edge in stretch)})
    window: Window | None = None
    if len(cuts) > 2 or choices:
        _check(len(source), cuts, choices)
        window = cascade.window(source, 0, len(source))
        whole = Stretch(window, 0, len(source), history, cascade.sentence_ends)
        best = _constrained(search, whole, cuts, choices)
    else:
        (best,) = (reranked if search.rerankers else nbest)(search, history, 1)
    words, found = best.words[:-1], []
    marks = native_starts(search.writer, words)
    for first, last in pairwise([*_phrase_starts(search, words, set(cuts), choices), len(words)]):
        start, end = words[first].start, words[last - 1].end
        if window is None or window.end < min(end + MARGIN, len(source)):
            stop = max(start + WINDOW, end + MARGIN) if source.divisible else len(source)
            window = cascade.window(source, start, min(stop, len(source)))
        following = words[last : last + reach]
        ends = cascade.sentence_ends if last + reach > len(words) else [()]
        before = [*history, *words[max(first - reach, 0) : first]][-reach:]
        stretch = Stretch(window, start, end, before, [[*following, *each] for each in ends])
        own = words[first:last]
        inside = marks.intersection(word.start for word in own)
        found.append(_segment(search, stretch, own, best.cost, n, inside))
    return found
