"""The best sentence cut into phrases, each with its alternatives, as an input method shows them."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from wfst_p2t.arrays import Array
from wfst_p2t.decode.candidates import LITERAL, Candidate, Piece, Token
from wfst_p2t.decode.cascade import Beams
from wfst_p2t.decode.expected import Spelling
from wfst_p2t.decode.search import Derivation, Search, Setting
from wfst_p2t.decode.spans import SILENT, SPAN, after, join, position
from wfst_p2t.errors import InputError
from wfst_p2t.fst.arcs import is_empty
from wfst_p2t.input.typed import Input, restricted
from wfst_p2t.ngram.model import BOS, EOS, UNK
from wfst_p2t.rescore.bunsetsu.tagger import PhraseTagger

Choices = Mapping[tuple[int, int], str | None]
LONGEST_CONSTRAINED = 1000
LONGEST_PHRASE = 80
FOLLOWING = 3  # words after a phrase that its alternatives are scored with
EVERYTHING = Beams(np.inf, np.inf, 1000, wide=True)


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


def _stretch(search: Search, piece: Piece, start: int, end: int, beams: Beams) -> Array:
    """The words between two positions alone."""
    phonemes = restricted(piece.phonemes, start, end)
    if is_empty(phonemes):
        raise InputError(
            f"no phrase can run from {piece.offset + start} to {piece.offset + end}: one of "
            "them is inside a phoneme"
        )
    spans = search.cascade.spans(phonemes, end, beams)
    spans["start"][spans["start"] == 0] = 2 * start
    return spans


def _chosen(search: Search, piece: Piece, start: int, end: int, text: str) -> Array:
    """The words that write a choice; if none do, the choice as one unknown word."""
    spans = _stretch(search, piece, start, end, EVERYTHING)
    paths = Spelling(piece, spans, search.cascade.unigram_costs(spans), text, 2 * start).paths(
        2 * end
    )
    piece.literals.append(text)
    return (
        paths[0]
        if paths
        else np.array([(2 * start, 2 * end, UNK, UNK, 0, LITERAL, len(piece.literals) - 1)], SPAN)
    )


def _constrained(
    search: Search, source: Input, history: Array, cuts: Sequence[int], choices: Choices
) -> Derivation:
    if len(source) > LONGEST_CONSTRAINED:
        raise InputError(
            f"boundaries and choices can be fixed in at most {LONGEST_CONSTRAINED:,} characters"
        )
    for start, end in choices:
        if start >= end or any(start < cut < end for cut in cuts) or choices[start, end] == "":
            raise InputError(
                f"the choice for {start} to {end} is empty, or overlaps another "
                "choice or a boundary"
            )
    if cuts[0] < 0 or cuts[-1] > len(source):
        raise InputError(
            f"boundaries and choices must lie from 0 to {len(source)}, the input's length"
        )
    piece = Piece(source, 0, search.writer)
    parts = [
        _chosen(search, piece, a, b, text)
        if (text := choices.get((a, b)))
        else _stretch(search, piece, a, b, search.beams)
        for a, b in pairwise(cuts)
    ]
    setting = Setting(piece, len(source), history, True)
    return search.priced(search.best(setting, search.within(join(*parts), setting)))


def _shifted(spans: Array, nodes: int) -> Array:
    spans = spans.copy()
    spans["start"] += nodes
    spans["end"] += nodes
    return spans


@dataclass(frozen=True)
class _Sentence:
    search: Search
    source: Input
    history: Array
    spans: Array  # of the best path, placed in the whole input
    tokens: Sequence[Token]
    cost: float
    literals: list[str]

    def phrase(self, first: int, last: int, n: int) -> Segment:
        tokens, writer = tuple(self.tokens[first:last]), self.search.writer
        start, end = tokens[0].start, tokens[-1].end
        found = {writer.text(tokens): Candidate(writer.text(tokens), self.cost, tokens)}
        with suppress(InputError):  # half of a very long run cannot be read again alone
            for candidate in self._others(first, last, n) if n > 1 else ():
                found.setdefault(candidate.text, candidate)
        reading = self.source.copy(
            start, end
        ) or writer.bundle.settings.language.phoneme_separator.join(t.reading for t in tokens)
        return Segment(start, end, reading, tuple(found.values())[:n])

    def _others(self, first: int, last: int, n: int) -> list[Candidate]:
        search, stop = self.search, min(last + FOLLOWING, len(self.spans))
        stop += stop < len(self.spans) and self.spans["end"][stop - 1] % 2
        start, end = self.tokens[first].start, self.tokens[last - 1].end
        current = _shifted(self.spans[first:stop], -2 * start)
        length = position(int(current["end"][-1]))
        # The piece runs on a little: how a romaji letter is read depends on the next ones.
        runs_on = self.source.divisible and self.tokens[stop - 1].source != "passthrough"
        ahead = min(start + length + 4, len(self.source)) if runs_on else start + length
        piece = Piece(self.source.piece(start, ahead), start, search.writer)
        piece.literals = self.literals
        setting = Setting(
            piece,
            length,
            after(self.history, self.spans[max(first - 8, 0) : first]),
            stop == len(self.spans),
        )
        base = search.exact(setting, search.within(current, setting).spans).cost
        found: dict[str, Derivation] = {}
        for beams in search.wider(n):
            spans = join(_stretch(search, piece, 0, end - start, beams), current[last - first :])
            if (
                len(
                    found := search.distinct(
                        setting, search.within(spans, setting), beams.scored, n
                    )
                )
                >= n
            ):
                break
        own = [
            (each.cost, tuple(t for t in each.tokens() if t.end <= end)) for each in found.values()
        ]
        return [
            Candidate(search.writer.text(tokens), self.cost + cost - base, tokens)
            for cost, tokens in own
        ]


def _phrase_starts(search: Search, spans: Array) -> Array:
    """Without a tagger, each word is a phrase."""
    bundle = search.writer.bundle
    if "phrases.weights.npy" not in bundle.files:
        return np.ones(len(spans), bool)
    tagger = PhraseTagger(bundle.array("phrases.tags"), bundle.array("phrases.weights"))
    return tagger.begins(np.concatenate([[BOS], spans["unit"], [EOS]]))[1:-1]


def segments(
    search: Search,
    source: Input,
    history: Array,
    n: int,
    boundaries: Collection[int],
    choices: Choices,
) -> list[Segment]:
    cuts = sorted({0, len(source), *boundaries, *(edge for stretch in choices for edge in stretch)})
    if len(cuts) > 2 or choices:
        pieces = [_constrained(search, source, history, cuts, choices)]
    elif not (pieces := search.nbest(source, history, 1)[0]):
        return []
    spans = join(*(_shifted(each.spans, 2 * each.setting.piece.offset) for each in pieces))
    spans, best = spans[spans["origin"] != SILENT], search.candidate(pieces)
    begins, node = _phrase_starts(search, spans), spans["start"]
    for start, end in choices:
        begins[(node > 2 * start) & (node < 2 * end)] = False
    begins = begins & (node % 2 == 0) | np.isin(node, 2 * np.array(cuts))
    sentence = _Sentence(
        search, source, history, spans, best.tokens, best.cost, pieces[0].setting.piece.literals
    )
    edges, last = [0], 0
    for at in range(1, len(spans)):  # a phrase too long to search at once is cut
        if begins[at] or (
            best.tokens[at].end - best.tokens[last].start > LONGEST_PHRASE
            and node[at] % 2 == 0
            and len(cuts) == 2
            and not choices
        ):
            edges.append(last := at)
    return [sentence.phrase(first, last, n) for first, last in pairwise([*edges, len(spans)])]
