"""Answers, and how the words of a path are written out as one."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.errors import damaged_model
from wfst_p2t.fst.engine import Lattice
from wfst_p2t.fst.graph import MARK, Word
from wfst_p2t.input.language import FIRST_PHONEME
from wfst_p2t.input.typed import Input
from wfst_p2t.words.lexicon.entries import FIRST_GRAMMAR, FIXED, SILENT, SOURCES
from wfst_p2t.words.p2g.speller import Speller
from wfst_p2t.writing.marks import native_marks, z_key_symbols
from wfst_p2t.writing.script import OTHER

PASSTHROUGH, P2G = SOURCES.index("passthrough"), SOURCES.index("p2g")
PUNCTUATION = SOURCES.index("punctuation")
BUNDLE_SOURCES = frozenset(SOURCES) - {"user", "learnt"}
SOURCE_NAMES = dict(enumerate(SOURCES)) | {FIXED: "fixed"}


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


class Writer:
    """Writes the words that were found in one input."""

    def __init__(
        self, bundle: Bundle, speller: Speller | None, source: Input, grammars: Sequence[str] = ()
    ) -> None:
        self._names = (
            SOURCE_NAMES | dict(enumerate(grammars, FIRST_GRAMMAR)) if grammars else SOURCE_NAMES
        )
        self.bundle, self.speller, self.source = bundle, speller, source
        self.language = bundle.settings.language
        self._written: dict[Word, tuple[Token, Sequence[int]]] = {}

    def _copy(self, word: Word) -> str:
        typed = self.source.copy(word.start, word.end)
        return (self.language.typing == "phones" and typed.strip()) or typed

    def _write(self, word: Word) -> tuple[Token, Sequence[int]]:
        surface, phonemes = word.surface, list(word.reading)
        if word.source == P2G and self.speller:
            for spelt in self.speller.spell(self.source.phonemes(word.start, word.end)):
                surface, phonemes = spelt.text, spelt.phonemes
        elif not phonemes and (typed := self.source.phonemes(word.start, word.end).best_path()):
            phonemes = [label for label in typed.labels if label != MARK]
        symbols = self.bundle.phonemes
        if word.source not in self._names or max(phonemes, default=0) >= len(symbols):
            raise damaged_model("a word has a source or a phoneme that does not exist")
        reading = self.language.phoneme_separator.join([symbols[label] for label in phonemes])
        source = self._names[word.source]
        if source not in BUNDLE_SOURCES and min(phonemes, default=0) < FIRST_PHONEME:
            reading = self._copy(word) or reading  # it holds digits or letters
        if word.source in (PASSTHROUGH, PUNCTUATION) or not surface:
            surface = reading = self._copy(word) or reading
            if word.surface == OTHER and (symbol := z_key_symbols().get(surface)):
                surface, source = symbol, "symbols"
            elif word.source == PUNCTUATION:
                surface = self.native(surface)
        return Token(surface, reading, word.start, word.end, source), phonemes

    def native(self, marks: str) -> str:
        return marks.translate(native_marks(self.language.typing))

    def token(self, word: Word) -> Token:
        if (found := self._written.get(word)) is None:
            found = self._written[word] = self._write(word)
        return found[0]

    def phonemes(self, word: Word) -> Sequence[int]:
        self.token(word)
        return self._written[word][1]

    def tokens(self, words: Iterable[Word]) -> tuple[Token, ...]:
        return tuple([self.token(word) for word in words if word.source != SILENT])

    def surface(self, word: Word) -> str:
        if not word.deferred:
            return word.surface
        copied = word.source == PASSTHROUGH and word.surface != OTHER
        return (copied and self._copy(word)) or self.token(word).surface

    def folded(self, word: Word) -> str:
        """Its surface as the training text would have it."""
        return self.language.folded(self.surface(word))

    def converted(self, word: Word) -> tuple[str, Sequence[int]] | None:
        """Its surface and phonemes, unless the user typed or chose it as it stands."""
        if word.source in (PASSTHROUGH, PUNCTUATION, FIXED, SILENT):
            return None
        if word.reading and not word.deferred:
            return word.surface, word.reading
        return self.token(word).surface, self.phonemes(word)

    def text(self, words: Iterable[Word]) -> str:
        return self.language.word_separator.join(filter(None, map(self.surface, words)))

    def path_surfaces(self, lattice: Lattice, labels: Sequence[int]) -> list[str]:
        """Each word's `surface`, without making a `Word` of each label."""
        return [
            self.surface(lattice.word(label)) if surface is None else surface
            for label, surface in zip(labels, lattice.surfaces(labels), strict=True)
        ]

    def candidate(self, words: Sequence[Word], cost: float) -> Candidate:
        return Candidate(self.text(words), cost, self.tokens(words))
