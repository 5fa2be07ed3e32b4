"""Answers, and how a path through the lattice is written out as one."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pywrapfst

from wfst_p2t.arrays import Array, text_of
from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.decode.spans import SILENT, Describer, position
from wfst_p2t.fst.arcs import Fst, chain
from wfst_p2t.fst.paths import best_paths
from wfst_p2t.input.typed import Input, TypedText, between
from wfst_p2t.words.lexicon.entries import SOURCES
from wfst_p2t.writing.script import fold

LITERAL = -2  # the origin of a span whose text the caller gave


@dataclass(frozen=True, slots=True)
class Token:
    """One word of an answer. `start` and `end` index the input as the caller gave it."""

    surface: str
    reading: str
    start: int
    end: int
    source: str


@dataclass(frozen=True, slots=True)
class Candidate:
    """One answer. Its cost is -ln p, and its tokens tile the input."""

    text: str
    cost: float
    tokens: tuple[Token, ...]


Speller = Callable[
    [Fst], tuple[str, list[int]]
]  # phoneme strings in; a spelling and its phonemes out


def transducer_speller(fst: Fst) -> Speller:
    def spell(phonemes: Fst) -> tuple[str, list[int]]:
        (path,) = best_paths(pywrapfst.compose(phonemes, fst))
        return text_of(path.olabels), path.ilabels.tolist()

    return spell


@dataclass(frozen=True)
class Writer:
    bundle: Bundle
    sources: Sequence[Describer]  # by origin
    spellers: Mapping[str, Speller]

    def joined(self, surfaces: Iterable[str]) -> str:
        return self.bundle.settings.language.word_separator.join(surfaces)

    def text(self, tokens: Sequence[Token]) -> str:
        return self.joined(token.surface for token in tokens)


class Piece:
    """A stretch of the input that is decoded at once, and the tokens found in it so far."""

    def __init__(self, source: Input, offset: int, writer: Writer) -> None:
        self.source, self.offset, self.writer = source, offset, writer
        self.literals: list[str] = []  # texts that the caller fixed
        self._tokens: dict[tuple[int, int, int, int], Token] = {}

    @cached_property
    def phonemes(self) -> Fst:
        return self.source.phonemes()

    def _between(self, start: int, end: int) -> Fst:
        source = self.source
        if isinstance(source, TypedText) and (labels := source.grammar.direct(source.text)):
            return chain(np.array(labels[start:end]))
        return between(self.phonemes, start, end)

    def _token(self, origin: int, entry: int, start: int, end: int) -> Token:
        bundle = self.writer.bundle
        surface, labels, source = (
            (self.literals[entry], None, "fixed")
            if origin == LITERAL
            else self.writer.sources[origin].describe(entry)
        )
        language = bundle.settings.language
        if labels is None:
            labels = best_paths(self._between(start, end))[0].ilabels.tolist()
        elif not labels:  # an open class: `surface` names its speller
            speller = self.writer.spellers.get(surface) or transducer_speller(bundle.fst(surface))
            surface, labels = speller(self._between(start, end))
        reading = language.phoneme_separator.join([bundle.phonemes[label] for label in labels])
        if source == "passthrough" or not surface:
            typed = self.source.copy(start, end) or reading
            surface = reading = (typed.strip() if language.word_separator else "") or typed
        return Token(surface, reading, self.offset + start, self.offset + end, source)

    def surfaces(self, spans: Array, folded: bool = False) -> list[str]:
        """What `tokens` would write. Plain words come straight from the lexicon's table."""
        lexicon = self.writer.bundle.lexicon
        letters, offsets, source = (
            lexicon.letters,
            lexicon.surfaces.offsets.item,
            lexicon.source.item,
        )
        joined, found = not self.writer.bundle.settings.language.word_separator, []
        for start, end, _, _, _, origin, entry in spans.tolist():
            kind = SOURCES[source(entry)] if origin == 0 else None
            if kind == "lexicon":
                found.append(letters[offsets(entry) : offsets(entry + 1)])
            elif origin != SILENT:
                copy = kind == "passthrough" and joined and self.source.copy(start // 2, end // 2)
                surface = copy or self._cached(origin, entry, start, end).surface
                found.append(fold(surface) if folded and joined else surface)
        return found

    def texts(self, spans: Array) -> list[str]:
        """What each span writes, folded as training text is; nothing for a silent one."""
        surfaces = iter(self.surfaces(spans, folded=True))
        return ["" if origin == SILENT else next(surfaces) for origin in spans["origin"].tolist()]

    def _cached(self, origin: int, entry: int, start: int, end: int) -> Token:
        key = (origin, entry, position(start), position(end))
        if key not in self._tokens:
            self._tokens[key] = self._token(*key)
        return self._tokens[key]

    def tokens(self, spans: Array) -> list[Token]:
        return [
            self._cached(origin, entry, start, end)
            for start, end, _, _, _, origin, entry in spans.tolist()
            if origin != SILENT
        ]
