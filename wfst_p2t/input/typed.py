"""T: from text as typed to a phoneme lattice."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, Protocol

import numpy as np

from wfst_p2t.fst.engine import Edge, Engine, Lattice
from wfst_p2t.fst.graph import chain
from wfst_p2t.fst.tables import Automaton
from wfst_p2t.input import hints
from wfst_p2t.input.addresses import Span, addresses
from wfst_p2t.input.hints import Hints
from wfst_p2t.input.pinyin import UNSEPARATED_COST
from wfst_p2t.writing.script import DIGITS, LATIN, LETTERS, NUMBER, OTHER, RUN_LABELS, UNREAD

LETTER_COST = 5.0  # of leaving a Latin letter as it is, where the grammar could read it
SPACED_SHARE = 0.55  # of that cost, in a line whose words have spaces between them
TYPING_BEAM = 12.0  # keeps any one wrong tone, and drops copies of what can be read
PLAIN_MARGIN = 4.5  # what plain syllables may cost besides their gaps; any slip costs more
# A syllable's vowels, with no separator or tone after the syllable.
UNSEPARATED = re.compile("[aeiouv\xe0-\u01dcㄚ-ㄩ]++(?!(?:ng?|r)?[0-5 'ˉˊˇˋ˙])")
SEPARATED = re.compile("(?:[a-z]{1,6} ){2,}[a-z]{1,6}|(?:[a-z]{1,6}[1-5] ){2,}[a-z]{1,6}[1-5]")
DEAREST_SEPARATED = 8.0  # keeps a wrong tone, exchanged letters and an unfinished syllable
DEAREST_PHONEME = 5.5  # a reading that costs more copies a character, or corrects one
KANA = re.compile("[ぁ-ゖァ-ヺｦ-ﾝ]")
# A character's label is its code point, in lower case and narrow. The lowest labels are reserved.
TO_LABEL = dict.fromkeys(range(ord(" ")), UNREAD) | {
    code: ord(chr(code - 0xFEE0 if code > 0xFF00 else code).lower()[0])
    for code in (
        *range(0x41, 0x5B),
        *range(0xC0, 0x250),
        *range(0xFF21, 0xFF3B),
        *range(0xFF41, 0xFF5B),
    )
}
RELABELLED = re.compile("[\0-\x1fA-Z\xc0-\u024fＡ-ｚ]")  # looking is far quicker than translating


class Input(Protocol):
    """What the cascade decodes. Positions run from 0 to `len()`."""

    @property
    def divisible(self) -> bool:
        """Whether it may be decoded a window at a time."""

    def __len__(self) -> int: ...

    def phonemes(self, start: int, end: int) -> Lattice:
        """The phonemes between two positions, with a MARK arc wherever a word may end."""

    def copy(self, start: int, end: int) -> str:
        """What passes through from between two positions."""


class Grammar:
    """A typing grammar, and the way to lay text out for it."""

    def __init__(
        self, engine: Engine, automaton: Automaton, letter_cost: float = LETTER_COST
    ) -> None:
        self.engine, self.automaton = engine, automaton
        codes = np.flatnonzero(np.bincount(automaton.tables[2]["ilabel"].clip(0, 0x10FFFF)))
        alphabet = "".join(map(chr, codes[codes >= ord(" ")].tolist()))
        self.alphabet = set(alphabet)
        self.letter_cost = letter_cost if "a" in alphabet else 0.0
        self.beam = TYPING_BEAM if self.letter_cost else math.inf
        self.reads_tones, self.reads_romaji = "ǎ" in alphabet, "â" in alphabet
        self.runs = re.compile(f"({NUMBER})|([{LATIN}]+)|[^{LATIN}0-9０-９{re.escape(alphabet)}]+")

    def _whole_runs(self, text: str) -> Iterator[Edge]:
        """An edge for each run of characters that may pass through."""
        letter_cost = self.letter_cost * (SPACED_SHARE if " " in text else 1)
        least = 2 * self.letter_cost  # a lone a or e is a syllable sooner than a word
        for run in self.runs.finditer(text):
            start, end = run.span()
            if run[2]:
                yield start, end, RUN_LABELS[LETTERS], max((end - start) * letter_cost, least)
            else:
                yield start, end, RUN_LABELS[DIGITS if run[1] else OTHER], 0.0
                if text[start] in hints.ITERATION_MARKS and KANA.match(text[start - 1 : start]):
                    yield hints.iteration_mark(text, start)

    def _add_letter_hints(self, found: Hints, text: str, labels: str, tones: bool) -> None:
        if not text.islower():
            hints.add_capitals(found, text, labels)
            found.edges += hints.spaced_names(text)
            if "A" not in self.alphabet:  # a T of format 1 reads no Latin words itself
                found.edges += hints.names(text, self.letter_cost)
        found.edges += hints.file_names(text)
        hints.add_quotes(found, text)
        found.edges += hints.last_letter(text)
        if self.reads_romaji:
            found.edges += hints.z_keys(text)
        if self.reads_tones:
            hints.add_tone_digits(found, text, tones)
            hints.keep_latin_among_zhuyin(found, text)

    def labels(self, text: str) -> list[int]:
        """The input labels of a lattice's symbol."""
        return [*map(ord, text.translate(TO_LABEL))]

    def reads(self, symbol: str, alone: bool) -> bool:
        """Whether a symbol is phonemes or punctuation: alone, or at least beside others."""
        if not alone:
            return self.alphabet.issuperset(symbol.translate(TO_LABEL))
        best = self.engine.load(chain(self.labels(symbol))).transduce(self.automaton).best_path()
        return best is not None and (best.cost <= DEAREST_PHONEME or symbol.isspace())

    def unknown(self, text: str) -> list[str]:
        """What was probably meant as a phoneme and is none. Any text may stand among kana."""
        return []

    def _separated(self, text: str, start: int) -> Lattice | None:
        """The lattice of a line that has one whole syllable between its spaces, if it is one.

        Such a line holds no Latin word, and no slip that the cheaper corrections do not cover.
        """
        if not SEPARATED.fullmatch(text):
            return None
        typed = self.engine.lay_out(text, [*hints.last_letter(text)], start, start + len(text))
        found = typed.transduce(
            self.automaton, DEAREST_SEPARATED + UNSEPARATED_COST, DEAREST_SEPARATED
        )
        best = found.best_path()
        return found if best and best.cost <= UNSEPARATED_COST else None

    def phonemes(
        self, text: str, start: int = 0, whole: Sequence[Span] = (), tones: bool = True
    ) -> Lattice:
        """For a text whose first character has the position `start`.

        The spans in `whole` pass through as one word each. Without `tones`, no digit is one.
        """
        if self.reads_tones and tones and (separated := self._separated(text, start)):
            return separated
        labels = text.translate(TO_LABEL) if RELABELLED.search(text) else text
        edges = [*self._whole_runs(text)]
        if self.letter_cost or whole:
            found = Hints(edges)
            if self.letter_cost:
                self._add_letter_hints(found, text, labels, tones)
            found.keep_whole(whole)
            labels, edges = found.labels(labels, chr(UNREAD)), found.edges
        typed = self.engine.lay_out(labels, edges, start, start + len(text))
        if self.reads_tones:
            # Most lines are plain syllables, and then T's dearest arcs could only be pruned again.
            plain = typed.transduce(self.automaton, self.beam, self.beam + UNSEPARATED_COST)
            allowed = UNSEPARATED_COST * len(UNSEPARATED.findall(labels)) + PLAIN_MARGIN
            if (best := plain.best_path()) and best.cost <= allowed:
                return plain
        return typed.transduce(self.automaton, self.beam)


@dataclass(slots=True)
class TypedText:
    text: str
    grammar: Grammar
    addresses: Sequence[Span] = ()  # found in the whole text, since a window may cut one
    tones: bool = True
    divisible: ClassVar[bool] = True

    def __len__(self) -> int:
        return len(self.text)

    def phonemes(self, start: int, end: int) -> Lattice:
        whole = self.addresses and [
            (max(a, start) - start, min(b, end) - start)
            for a, b in self.addresses
            if a < end and start < b
        ]
        return self.grammar.phonemes(self.text[start:end], start, whole, self.tones)

    def copy(self, start: int, end: int) -> str:
        return self.text[start:end]


def grammar_for(text: str, grammars: Mapping[str, Grammar]) -> Grammar:
    return grammars["T.latin" if "T.latin" in grammars and not KANA.search(text) else "T"]


def typed_text(text: str, grammars: Mapping[str, Grammar]) -> TypedText:
    return TypedText(text, grammar_for(text, grammars), addresses(text))
