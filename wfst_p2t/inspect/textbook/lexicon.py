"""L from phonemes to words.

A word with a label of its own in G is one symbol. Any other is its class, such as <unk> or
<katakana>, and then its text in pieces, which G lets through.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from wfst_p2t.arrays import Array, stacked
from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.fst.arcs import Arcs, Fst, only_final
from wfst_p2t.fst.graph import MARK
from wfst_p2t.fst.library import pynini
from wfst_p2t.fst.trie import share_start
from wfst_p2t.input.language import FIRST_PHONEME
from wfst_p2t.input.units import label_map
from wfst_p2t.inspect.textbook.typing import Copied
from wfst_p2t.ngram.model import UNK

PIECE = "##"  # begins a piece's symbol
# Packed costs are coarse, so homophones often tie. The search then takes the earlier entry.
TIE_COST = 5e-4
END = 1 << 22  # added to an entry's number, for a label that is neither phoneme nor word


class Words:
    """The labels between L and G: G's own, and then the pieces as they are met."""

    def __init__(self, bundle: Bundle, source_costs: Sequence[float]) -> None:
        self.bundle, self.lexicon = bundle, bundle.lexicon
        self.costs = self.lexicon.cost + np.array(source_costs)[self.lexicon.source]
        self.labels, self.surfaces = self.lexicon.word.tolist(), self.lexicon.surfaces.texts()
        self.size = len(bundle.lexicon_fst.lookahead)
        self.pieces: dict[str, int] = {}
        self.members: dict[int, set[int]] = defaultdict(set)  # the pieces of each class
        self.listed = (self.lexicon.readings.sizes > 0) & (self.costs < np.inf)
        self.listed &= self.lexicon.source != bundle.lexicon_fst.copy_source
        # The surface of each label whose entries all have the same.
        self.own: dict[int, str] = {}
        shared = {UNK, *self.lexicon.word[~self.listed & (self.costs < np.inf)].tolist()}
        for entry in np.flatnonzero(self.listed).tolist():
            label, surface = self.labels[entry], self.surfaces[entry]
            if self.own.setdefault(label, surface) != surface:
                shared.add(label)
        self.own = {label: text for label, text in self.own.items() if label not in shared}

    def piece(self, label: int, text: str) -> int:
        piece = self.pieces.setdefault(text, self.size + len(self.pieces))
        self.members[label].add(piece)
        return piece

    def symbols(self) -> list[str]:
        return [*self.bundle.symbols("words"), *(PIECE + text for text in self.pieces)]


def _listed(words: Words) -> Arcs:
    """A tree of readings. Its last arcs write a word, or a class and then a piece."""
    lexicon = words.bundle.lexicon_fst
    parents, count = lexicon.readings.parents(), len(lexicon.readings.labels)
    entries = np.flatnonzero(words.listed)
    ends = lexicon.first_entry.searchsorted(entries, "right") - 1
    costs = words.costs[entries] + TIE_COST * np.log2(1 + entries - lexicon.first_entry[ends])
    phones = words.bundle.phonemes  # a phone that no word fits is written as it is
    pieces = np.array(
        [
            0
            if (label := words.labels[entry]) in words.own
            else words.piece(label, words.surfaces[entry] or phones[lexicon.readings.labels[end]])
            for entry, end in zip(entries.tolist(), ends.tolist(), strict=True)
        ]
    )
    written, number = np.unique(np.append(0, pieces), return_inverse=True)
    before = np.append(0, np.arange(count, count + len(written) - 1))  # the state before each piece
    nothing = written[1:] * 0
    src, dst, ilabel, olabel, cost = stacked(
        (parents, np.arange(1, count), lexicon.readings.labels[1:], parents * 0, parents * 0.0),
        (ends, before[number[1:]], ends * 0, words.lexicon.word[entries], costs),
        (before[1:], nothing, nothing, written[1:], nothing * 0.0),
    )
    return Arcs(src, dst, ilabel, olabel, cost, only_final(0, count + len(nothing)))


def _writer(words: Words, entry: int) -> Fst:
    """From an open class's phonemes, and the label that ends its entry, to the entry's symbols."""
    label, surface = words.labels[entry], words.surfaces[entry]
    speller = words.bundle.lexicon_fst.spellers[entry]
    opening, last = label_map([([0], [label], words.costs[entry])]), []
    if speller and surface != "p2g":
        arcs = speller.arcs()
        # Its weights only choose among spellings: the open class has priced the reading.
        pieces = [code and words.piece(label, chr(code)) for code in arcs.olabel.tolist()]
        arcs = replace(arcs, olabel=np.array(pieces), cost=arcs.cost * TIE_COST)
    else:
        phonemes = np.arange(FIRST_PHONEME, len(words.bundle.phonemes))
        arcs = Arcs.loop(phonemes, phonemes * 0)
        last = [words.piece(label, "<unk>" if speller else surface)]
    return (
        opening + pynini.Fst.from_pywrapfst(arcs.compile()) + label_map([([END + entry], last, 0)])
    )


def _open_classes(words: Words) -> Iterator[Arcs]:
    for each in words.bundle.lexicon_fst.open_classes:
        arcs = each.arcs()
        ends: Array = arcs.ilabel == MARK
        entries = np.unique(arcs.olabel[ends] - 1).tolist()
        if writers := [_writer(words, entry) for entry in entries if words.costs[entry] < np.inf]:
            olabel = np.where(ends, END + arcs.olabel - 1, arcs.ilabel)
            # State 0 becomes two, so that a path is one word, or a number and its counter.
            last = len(arcs.final)
            dst, final = np.where(arcs.dst, arcs.dst, last), only_final(last, last + 1)
            one = Arcs(arcs.src, dst, arcs.ilabel * ~ends, olabel, arcs.cost, final)
            spelt = pynini.Fst.from_pywrapfst(one.compile()) @ pynini.union(*writers).closure()
            yield _closure(spelt)


def _closure(fst: Fst) -> Arcs:
    """Through state 0, which is both start and end."""
    arcs = Arcs.of(fst.connect())
    ends = np.flatnonzero(arcs.final < np.inf)
    first = np.array([0]), np.array([arcs.start + 1]), *np.zeros((2, 1), int), np.zeros(1)
    inner = (arcs.src + 1, arcs.dst + 1, *arcs.columns()[2:])
    src, dst, ilabel, olabel, cost = stacked(
        first, inner, (ends + 1, *[ends * 0] * 3, arcs.final[ends])
    )
    return Arcs(src, dst, ilabel, olabel, cost, only_final(0, len(arcs.final) + 1))


def _copies(words: Words, copied: Copied) -> Iterator[Arcs]:
    """A mark, or a run of digits or of letters."""
    for entry in np.flatnonzero(
        words.lexicon.source == words.bundle.lexicon_fst.copy_source
    ).tolist():
        label, (kind,) = words.labels[entry], words.lexicon.readings[entry]
        rows = [
            ([own], [words.piece(label, c)], 0.0) for c, (own, of) in copied.items() if of == kind
        ]
        if rows:
            chars = label_map(rows)
            is_run = words.surfaces[entry].isalnum()
            yield _closure(
                label_map([([0], [label], words.costs[entry])]) + (chars.plus if is_run else chars)
            )


def lexicon_transducer(words: Words, copied: Copied) -> Arcs:
    arcs = _listed(words)
    for each in (*_open_classes(words), *_copies(words, copied)):
        arcs = share_start(arcs, each)
    return arcs
