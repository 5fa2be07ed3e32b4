"""T from code points to phonemes, without the word marks and run labels that the search uses."""

import string
from collections.abc import Iterator, Mapping
from unicodedata import normalize

import numpy as np

from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.fst.arcs import Arcs, Fst
from wfst_p2t.fst.graph import MARK
from wfst_p2t.fst.library import pynini
from wfst_p2t.fst.openfst.forms import Row
from wfst_p2t.input.language import FIRST_PHONEME
from wfst_p2t.input.phone_grammar import PhoneGrammar
from wfst_p2t.input.typed import LETTER_COST, Grammar
from wfst_p2t.input.units import label_map
from wfst_p2t.writing.script import DIGITS, LETTERS, PUNCTUATION, RUN_LABELS, class_symbol

Copied = dict[str, tuple[int, int]]  # a character's own phoneme label, and that of its class
RUNS = {DIGITS: string.digits + "０１２３４５６７８９", LETTERS: string.ascii_letters}


def copied_characters(bundle: Bundle) -> Copied:
    """The search copies these from the input. Here each is a phoneme, which L writes again."""
    kinds = PUNCTUATION | {char: kind for kind, chars in RUNS.items() for char in chars}
    return {
        char: (label, bundle.phoneme_labels[class_symbol(kind)])
        for label, (char, kind) in enumerate(kinds.items(), len(bundle.phonemes))
    }


def _rows(arcs: Arcs, copied: Copied, letter_cost: float, final: list[float]) -> Iterator[Row]:
    runs = {RUN_LABELS[kind]: kind for kind in RUNS}
    for src, dst, ilabel, olabel, cost in zip(*(c.tolist() for c in arcs.columns()), strict=True):
        if ilabel in runs:
            inside, each = len(final), letter_cost * (runs[ilabel] == LETTERS)
            final.append(np.inf)
            for char in RUNS[runs[ilabel]]:
                yield src, inside, ord(char), copied[char][0], cost + each
                yield inside, inside, ord(char), copied[char][0], each
            yield inside, dst, 0, 0, 0.0
        elif ilabel == MARK:
            yield src, dst, 0, 0, cost
        elif 0 < ilabel < ord(" "):
            continue
        elif not MARK < olabel < FIRST_PHONEME:
            yield src, dst, ilabel, olabel, cost
        elif chr(ilabel) in PUNCTUATION:
            yield src, dst, ilabel, copied[chr(ilabel)][0], cost


def _from_characters(grammar: Grammar, copied: Copied) -> Fst:
    arcs = grammar.automaton.arcs()
    final = arcs.final.tolist()
    src, dst, ilabel, olabel, cost = map(
        np.array,
        zip(*_rows(arcs, copied, max(grammar.letter_cost, LETTER_COST), final), strict=True),
    )
    plain = Arcs(src, dst, ilabel, olabel, cost, np.array(final), arcs.start)
    return pynini.Fst.from_pywrapfst(plain.compile())


def _from_phones(grammar: PhoneGrammar) -> Fst:
    """It reads the phones' names, with separators between them."""
    names = grammar.reader.labels.items()
    rows = [
        ([*map(ord, form)], [n], 0.0)
        for name, n in names
        if name
        for form in sorted({name, name.upper(), normalize("NFC", name)})
        if form == name or form not in grammar.reader.labels
    ]
    phone = label_map(rows)
    gap = label_map(([ord(char)], [], 0.0) for char in {" ", grammar.reader.separator})
    cut = gap.star + (phone + (gap.plus + phone).star + gap.star).ques
    return cut @ pynini.Fst.from_pywrapfst(grammar.automaton.arcs().compile())


def typing_transducer(typing: Mapping[str, Grammar], copied: Copied) -> Arcs:
    each = [
        _from_phones(one) if isinstance(one, PhoneGrammar) else _from_characters(one, copied)
        for one in typing.values()
    ]
    return Arcs.of(pynini.union(*each).rmepsilon())
