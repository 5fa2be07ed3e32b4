"""What typing grammars are made of: units of typed text, and what passes through."""

from collections.abc import Iterable, Mapping, Sequence

from wfst_p2t.fst.arcs import Arcs, Fst
from wfst_p2t.fst.graph import MARK
from wfst_p2t.fst.library import pynini
from wfst_p2t.writing.script import (
    APOSTROPHES,
    DIGITS,
    LETTERS,
    OTHER,
    PUNCTUATION,
    RUN_LABELS,
    class_symbol,
)

Labels = Mapping[str, int]
Row = tuple[str, Sequence[str], float]  # typed text, its phonemes, a cost
LEADING_APOSTROPHE_COST = 0.5
LATIN_SPACE_COST = -4.0  # between Latin words, where G has seldom seen one
STRAY_COST = 25.0  # of copying a character that should have been part of a unit


def label_map(rows: Iterable[tuple[Sequence[int], Sequence[int], float]]) -> Fst:
    """The union of the rows. Outputs wait for a row's last input, so that prefixes are shared."""
    fst = pynini.Fst()
    start, end = fst.add_state(), fst.add_state()
    fst.set_start(start).set_final(end)
    states: dict[tuple[int, int], int] = {}
    for inputs, outputs, cost in rows:
        state = start
        for label in inputs[:-1]:
            if (state, label) not in states:
                states[state, label] = fst.add_state()
                fst.add_arc(state, pynini.Arc(label, 0, 0, states[state, label]))
            state = states[state, label]
        for at, output in enumerate(outputs or [0]):
            following = end if at >= len(outputs) - 1 else fst.add_state()
            fst.add_arc(
                state, pynini.Arc(0 if at else inputs[-1], output, 0 if at else cost, following)
            )
            state = following
    return fst


def units(rows: Iterable[Row], labels: Labels) -> Fst:
    return label_map(
        ([*map(ord, typed)], [labels[phoneme] for phoneme in phonemes], cost)
        for typed, phonemes, cost in rows
    )


def word_end() -> Fst:
    return label_map([([MARK], [MARK], 0)])


def skip(cost: float) -> Fst:
    """It reads and writes nothing."""
    return label_map([([0], [], cost)])


def leading_apostrophe(labels: Labels) -> Fst:
    """An apostrophe goes with the syllable before it, unless a phrase is made to end there."""
    return units(((char, [], LEADING_APOSTROPHE_COST) for char in APOSTROPHES), labels)


def _joined(word: Fst, separator: Fst) -> Fst:
    return (word + (separator + word).star).optimize()


def passthrough(
    labels: Labels, latin: Fst | None = None, run_cost: float = 0, space_cost: float = 0
) -> Fst:
    """Punctuation, and the labels that stand for whole runs of digits, Latin or anything else.

    `latin` reads the Latin words that may be copied from within a run of letters.
    """
    marks = [
        (typed, [class_symbol(kind)], space_cost if kind == " " else 0)
        for typed, kind in PUNCTUATION.items()
    ]
    runs = [
        ([label], [labels[class_symbol(kind)]], run_cost * (kind == LETTERS))
        for kind, label in RUN_LABELS.items()
    ]
    copied = units(marks, labels) | label_map(runs)
    if latin is None:
        return copied
    letters = [labels[class_symbol(LETTERS)]]
    word = latin + label_map([([0], letters, 0)])
    word |= label_map([([RUN_LABELS[LETTERS]], letters, run_cost)])
    space = word_end() + units([(" ", [class_symbol(" ")], LATIN_SPACE_COST)], labels) + word_end()
    return copied | _joined(word.optimize(), space)


def spaced(syllable: Fst, copied: Fst, gap: Fst, space_cost: float) -> Fst:
    """A syllable or a copy. The space between a copy and a syllable goes, as any after one does."""
    return ((copied + word_end() | skip(space_cost)) + gap).ques + syllable | copied


def strays(grammar: Fst, labels: Labels) -> Fst:
    """A costly copy of each character that the grammar reads but does not accept alone."""
    arcs = Arcs.of(grammar.copy().project("input").rmepsilon())
    alone = set(arcs.ilabel[(arcs.src == arcs.start) & (arcs.final[arcs.dst] < 1e9)].tolist())
    chars = [chr(code) for code in sorted(set(arcs.ilabel.tolist()) - alone) if code >= ord(" ")]
    kinds = [
        DIGITS if c.isdigit() else LETTERS if c.isalpha() and c < "ɐ" else OTHER for c in chars
    ]
    return units(
        ((c, [class_symbol(k)], STRAY_COST) for c, k in zip(chars, kinds, strict=True)), labels
    )


def closed(grammar: Fst, labels: Labels, ending: Fst | None = None) -> Fst:
    """Any number of units and word ends, then perhaps an ending. Every text has a path."""
    loop = (grammar | strays(grammar, labels) | word_end()).optimize().closure()
    return (loop if ending is None else loop + ending.ques).optimize().arcsort("ilabel")
