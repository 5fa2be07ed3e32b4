"""T: from text as typed to a phoneme lattice."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import ClassVar, Protocol

from wfst_p2t.fst.engine import Edge, Engine, Lattice
from wfst_p2t.fst.graph import chain
from wfst_p2t.fst.tables import Automaton
from wfst_p2t.writing.script import DIGITS, LATIN, LETTERS, NUMBER, OTHER, RUN_LABELS

UNREAD = max(RUN_LABELS.values()) + 1  # a label that no grammar reads
LETTER_COST = 5.0  # of leaving a Latin letter as it is, where the grammar could read it
LONGEST_EMBEDDED_NAME = 20
TYPING_BEAM = 12.0  # keeps any one wrong tone, and drops copies of what can be read
STRAY = 20.0  # a reading that costs this much copies a character that the grammar could not place
KANA = re.compile("[ぁ-ゖァ-ヺｦ-ﾝ]")
# A character's label is its code point, in lower case and narrow. The lowest labels are reserved.
TO_LABEL = dict.fromkeys(range(UNREAD), UNREAD) | {
    code: ord(chr(code - 0xFEE0 if code > 0xFF00 else code).lower()[0])
    for code in (
        *range(0x41, 0x5B),
        *range(0xC0, 0x250),
        *range(0xFF21, 0xFF3B),
        *range(0xFF41, 0xFF5B),
    )
}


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
        codes = set(automaton.tables[2]["ilabel"].tolist())
        alphabet = "".join(chr(code) for code in sorted(codes) if UNREAD < code <= 0x10FFFF)
        self.alphabet = set(alphabet)
        self.letter_cost = letter_cost if "a" in alphabet else 0.0
        self.beam = TYPING_BEAM if self.letter_cost else math.inf
        self.runs = re.compile(f"({NUMBER})|([{LATIN}]+)|[^{LATIN}0-9０-９{re.escape(alphabet)}]+")

    def _whole_runs(self, text: str) -> Iterator[Edge]:
        """An edge for each run of characters that may pass through."""
        for run in self.runs.finditer(text):
            start, end = run.span()
            if not run[2]:
                yield start, end, RUN_LABELS[DIGITS if run[1] else OTHER], 0.0
                continue
            if not self.letter_cost or run[2].islower():
                yield start, end, RUN_LABELS[LETTERS], (end - start) * self.letter_cost
                continue
            stretches = {(start, end)}  # and a capital may begin a name inside unspaced letters
            for first in (at for at in range(start, end) if text[at].isupper()):
                lasts = range(first + 1, min(first + LONGEST_EMBEDDED_NAME, end) + 1)
                stretches.update((first, last) for last in lasts)
            yield from (
                (a, b, RUN_LABELS[LETTERS], (b - a) * self.letter_cost)
                for a, b in sorted(stretches)
            )

    def labels(self, text: str) -> list[int]:
        """The input labels of a lattice's symbol."""
        return [*map(ord, text.translate(TO_LABEL))]

    def reads(self, symbol: str, alone: bool) -> bool:
        """Whether a symbol is phonemes or punctuation: alone, or at least beside others."""
        if not alone:
            return self.alphabet.issuperset(symbol.translate(TO_LABEL))
        best = self.engine.load(chain(self.labels(symbol))).transduce(self.automaton).best_path()
        return best is not None and best.cost < STRAY

    def unknown(self, text: str) -> list[str]:
        """What was probably meant as a phoneme and is none. Any text may stand among kana."""
        return []

    def phonemes(self, text: str, start: int = 0) -> Lattice:
        """For a text whose first character has the position `start`."""
        runs = list(self._whole_runs(text))
        typed = self.engine.lay_out(text.translate(TO_LABEL), runs, start, start + len(text))
        return typed.transduce(self.automaton, self.beam)


@dataclass(slots=True)
class TypedText:
    text: str
    grammar: Grammar
    divisible: ClassVar[bool] = True

    def __len__(self) -> int:
        return len(self.text)

    def phonemes(self, start: int, end: int) -> Lattice:
        return self.grammar.phonemes(self.text[start:end], start)

    def copy(self, start: int, end: int) -> str:
        return self.text[start:end]


def grammar_for(text: str, grammars: Mapping[str, Grammar]) -> Grammar:
    return grammars["T.latin" if "T.latin" in grammars and not KANA.search(text) else "T"]


def typed_text(text: str, grammars: Mapping[str, Grammar]) -> TypedText:
    return TypedText(text, grammar_for(text, grammars))
