"""T: from text as typed to a phoneme lattice."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import ClassVar, Protocol

import numpy as np
import pywrapfst

from wfst_p2t.arrays import Array, code_points, stacked
from wfst_p2t.fst.arcs import ARC, Arcs, Fst, chain, only_final, tables
from wfst_p2t.fst.paths import best_paths
from wfst_p2t.input.language import RESERVED
from wfst_p2t.words.lexicon.entries import MARK
from wfst_p2t.writing.script import (
    CLASSES,
    DIGITS,
    LATIN,
    LETTERS,
    NUMBER,
    OTHER,
    RUN_LABELS,
    class_symbol,
)

Edge = tuple[int, int, int, float]  # start, end, label, cost
UNREAD = max(RUN_LABELS.values()) + 1  # a label that no grammar reads
LETTER_COST = 5.0  # of leaving a Latin letter as it is, where the grammar could read it
LONGEST_EMBEDDED_NAME = 20
TYPING_BEAM = 12.0  # keeps any one wrong tone, and drops copies of what can be read
SHORT = 240
STRAY = 20.0  # a reading that costs this much copies a character that the grammar could not place
DIGIT = re.compile("[0-9]")
COPIED = np.array(
    [
        symbol in map(class_symbol, RUN_LABELS)
        for symbol in (*RESERVED, *map(class_symbol, CLASSES), "")
    ]
)
KANA = re.compile("[ぁ-ゖァ-ヺｦ-ﾝ]")
NARROW_LOWER = {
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
        """Whether `piece` may cut it anywhere."""

    def __len__(self) -> int: ...

    def phonemes(self) -> Fst:
        """A lattice of phonemes. Where a word may end, an arc maps the position + 1 to MARK."""

    def copy(self, start: int, end: int) -> str:
        """What passes through from between two positions."""

    def piece(self, start: int, end: int) -> "Input": ...


def marked(src: Array, dst: Array, label: Array, cost: Array, length: int, states: int = 0) -> Fst:
    """These arcs between positions, and at each position a loop that may end a word."""
    at = np.arange(length + 1)
    order = np.concatenate((src, at)).argsort(kind="stable")
    pairs = ((src, at), (dst, at), (label * 0, at + 1), (label, at * 0 + MARK), (cost, at * 0.0))
    src, dst, ilabel, olabel, cost = (np.concatenate(pair)[order] for pair in pairs)
    return Arcs(
        src, dst, ilabel, olabel, cost, only_final(length, max(states, length + 1))
    ).to_fst()


def marked_edges(edges: Sequence[Edge], length: int, states: int = 0) -> Fst:
    src, dst, label, cost = map(np.array, zip(*edges, strict=True))
    return marked(src, dst, label, cost, length, states)


@cache
def _blank_line(length: int) -> bytes:
    at = np.arange(length)
    return bytes(marked(at, at + 1, at * 0 + UNREAD, at * 0.0, length).write_to_string())


def _plain_line(labels: Sequence[int]) -> Fst:
    """Lines of one length differ only in their labels, so fill those in."""
    data = bytearray(_blank_line(len(labels)))
    np.frombuffer(data, ARC, offset=len(data) - (2 * len(labels) + 1) * ARC.itemsize)["olabel"][
        :-1:2
    ] = labels
    return pywrapfst.Fst.read_from_string(bytes(data))


class Grammar:
    """A typing grammar, and the way to lay text out for it."""

    def __init__(self, fst: Fst, letter_cost: float = LETTER_COST) -> None:
        self.fst = fst
        alphabet = "".join(
            chr(code) for code in set(tables(fst)[2]["ilabel"].tolist()) if code > UNREAD
        )
        self.alphabet = set(alphabet)
        self.letter_cost = letter_cost if "a" in alphabet else 0.0
        self.runs = re.compile(f"({NUMBER})|([{LATIN}]+)|[^{LATIN}0-9０-９{re.escape(alphabet)}]+")

    def _whole_runs(self, text: str) -> Iterator[Edge]:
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
        return [max(ord(char), UNREAD) for char in text.translate(NARROW_LOWER)]

    def reads(self, symbol: str, alone: bool) -> bool:
        """Whether a symbol is phonemes or punctuation: alone, or at least beside others."""
        if not alone:
            return self.alphabet.issuperset(symbol.translate(NARROW_LOWER))
        labels = np.array(self.labels(symbol))
        return any(path.cost < STRAY for path in best_paths(self.read(chain(labels * 0, labels))))

    def unknown(self, text: str) -> list[str]:
        """What was probably meant as a phoneme and is none. Any text may stand among kana."""
        return []

    def read(self, layout: Fst, prune: bool = False) -> Fst:
        lattice = pywrapfst.compose(layout, self.fst, compose_filter="trivial", connect=not prune)
        if prune:
            lattice.prune(weight=TYPING_BEAM)
        return (
            lattice.rmepsilon(queue_type="fifo")
            if lattice.properties(pywrapfst.EPSILONS, True)
            else lattice
        )

    @cached_property
    def _direct(self) -> dict[int, int]:
        """The characters that are one phoneme wherever they stand, unless a stray one follows."""
        arcs = Arcs.of(self.fst)
        plain = (
            (arcs.src == arcs.start)
            & (arcs.cost == 0)
            & (arcs.ilabel > UNREAD)
            & (arcs.olabel > MARK)
            & (arcs.final[arcs.dst] == 0)
        )
        return (
            {}
            if self.letter_cost
            else dict(zip(arcs.ilabel[plain].tolist(), arcs.olabel[plain].tolist(), strict=True))
        )

    def direct(self, text: str) -> list[int] | None:
        """The text's phonemes, if composing would give just one for each character."""
        labels = [self._direct.get(ord(char), 0) for char in text]
        return labels if all(labels) else None

    def phonemes(self, text: str) -> Fst:
        if len(text) <= SHORT:
            if labels := self.direct(text):
                return _plain_line(labels)
            if self.letter_cost and self.alphabet.issuperset(text) and not DIGIT.search(text):
                # Most lines can be read throughout, and then no run needs an arc to be copied by.
                lattice = self.read(_plain_line([*map(ord, text)]), prune=True)
                if not COPIED.take(tables(lattice)[2]["olabel"], mode="clip").any():
                    return lattice
        return self.read(self.layout(text), prune=self.letter_cost > 0)

    def layout(self, text: str) -> Fst:
        """An arc for each character, and one for each run that may pass through."""
        label = np.maximum(
            code_points(text.translate(NARROW_LOWER) if self.letter_cost else text), UNREAD
        )
        src = np.arange(len(text))
        columns: tuple[Array, ...] = (src, src + 1, label, np.zeros(len(text)))
        if runs := list(self._whole_runs(text)):
            columns = tuple(map(np.concatenate, zip(columns, zip(*runs, strict=True), strict=True)))
        src, dst, label, cost = columns
        return marked(src, dst, label, cost, len(text))


@dataclass(frozen=True)
class TypedText:
    text: str
    grammar: Grammar
    divisible: ClassVar[bool] = True

    def __len__(self) -> int:
        return len(self.text)

    def phonemes(self) -> Fst:
        return self.grammar.phonemes(self.text)

    def copy(self, start: int, end: int) -> str:
        return self.text[start:end]

    def piece(self, start: int, end: int) -> "TypedText":
        return TypedText(self.text[start:end], self.grammar)


def grammar_for(text: str, grammars: Mapping[str, Grammar]) -> Grammar:
    return grammars["T.latin" if "T.latin" in grammars and not KANA.search(text) else "T"]


def typed_text(text: str, grammars: Mapping[str, Grammar]) -> TypedText:
    return TypedText(text, grammar_for(text, grammars))


def restricted(phonemes: Fst, start: int, end: int) -> Fst:
    """The part of a phoneme lattice between two positions, with its word ends."""
    arcs = Arcs.of(phonemes)
    begin, final = len(arcs.final), np.full(len(arcs.final) + 1, np.inf)
    final[arcs.dst[arcs.ilabel == end + 1]] = 0
    entries = arcs.dst[arcs.ilabel == start + 1]
    inner, free = (
        arcs.select((arcs.ilabel == 0) | (arcs.ilabel > start) & (arcs.ilabel <= end + 1)),
        entries * 0,
    )
    src, dst, ilabel, olabel, cost = stacked(
        inner.columns(), (free + begin, entries, free, free, free)
    )
    return pywrapfst.convert(
        Arcs(src, dst, ilabel, olabel, cost, final, begin).to_fst(), "vector"
    ).rmepsilon()


def between(phonemes: Fst, start: int, end: int) -> Fst:
    """An acceptor of the phoneme strings between two positions."""
    arcs = Arcs.of(phonemes)
    final = np.full(len(arcs.final) + 1, np.inf)
    final[arcs.src[arcs.ilabel == end + 1]] = 0
    entries = arcs.dst[arcs.ilabel == start + 1]
    inner, free = arcs.select(arcs.ilabel == 0), np.zeros_like(entries)
    pairs = (
        (inner.src, free + len(arcs.final)),
        (inner.dst, entries),
        (inner.olabel, free),
        (inner.cost, free),
    )
    src, dst, label, cost = map(np.concatenate, pairs)
    return pywrapfst.convert(
        Arcs(src, dst, label, label, cost, final, len(arcs.final)).to_fst(), "vector"
    ).rmepsilon()
