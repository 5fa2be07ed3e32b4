"""Typing grammars for Chinese: pinyin and zhuyin, with or without tones and separators."""

import re
from collections.abc import Iterable, Iterator, Sequence

from wfst_p2t.fst.arcs import Fst
from wfst_p2t.input.pinyin import (
    SEPARATORS,
    TONES,
    UNSEPARATED_COST,
    ZHUYIN_TONES,
    accented,
    interjections,
    spellings,
)
from wfst_p2t.input.shuangpin import shuangpin_spellings
from wfst_p2t.input.typos import typos
from wfst_p2t.input.units import (
    Labels,
    Row,
    closed,
    leading_apostrophe,
    passthrough,
    skip,
    spaced,
    units,
    word_end,
)
from wfst_p2t.writing.script import LAST_LETTERS
from wfst_p2t.writing.tables import table

UNMARKED_ZHUYIN_COST = 4.0  # no mark means the first tone, unless tones are being left out
U_FOR_V_COST = 4.0
ERHUA_COST = 1.5
INITIAL_COST = 2.0
RUN_COST, SPACE_COST = 5.0, 13.0
INTERJECTION_COST = 2.0
# Of completing the last syllable: where it cannot stand as it is, and where it can.
UNFINISHED_COST, EXTENDED_COST = 4.0, 8.0


def tone_cost(syllable: str, typed: str, listed: str) -> float:
    """Sandhi, neutral tones and regional readings cost a little, and nothing is ruled out."""
    costs = [
        float(cost)
        for *pattern, cost in table("tones")
        if all(
            wanted in ("*", got)
            for wanted, got in zip(pattern, (syllable, typed, listed), strict=True)
        )
    ]
    return 0.0 if typed == listed else costs[-1]


def _with_tone(typed: str, syllable: str, tone: str, cost: float = 0) -> Iterator[Row]:
    for listed in TONES:
        yield typed, [syllable + listed], cost + (tone_cost(syllable, tone, listed) if tone else 0)


def _pinyin_rows(syllable: str, closing: bool) -> Iterator[Row]:
    forms = [(spelling, 0.0) for spelling in spellings(syllable)]
    forms += [(syllable[0] + "u", U_FOR_V_COST)] * (syllable in ("lv", "nv"))
    for spelling, cost in forms:
        if not closing:
            yield from _with_tone(spelling, syllable, "", cost)
        for tone in TONES:
            digits = [spelling + digit for digit in tone + "0" * (tone == "5")]
            for typed in digits if closing else sorted(accented(spelling, tone)):
                yield from _with_tone(typed, syllable, tone, cost)


def _zhuyin_rows(syllable: str, zhuyin: str, closing: bool) -> Iterator[Row]:
    for form in dict.fromkeys([zhuyin, zhuyin.replace("ㄧ", "一")]):
        if closing:
            for tone, mark in ZHUYIN_TONES.items():
                yield from _with_tone(form + mark, syllable, tone)
        elif form != "一":  # alone, it is the numeral
            yield from _with_tone("˙" + form, syllable, "5")
            for tone in TONES:
                yield (
                    form,
                    [syllable + tone],
                    min(tone_cost(syllable, "1", tone), UNMARKED_ZHUYIN_COST),
                )


def _rows(closing: bool) -> Iterator[Row]:
    """Syllables that end in a tone sign, which separates them from the next; or the others."""
    for syllable, zhuyin in table("syllables"):
        yield from _pinyin_rows(syllable, closing)
        yield from _zhuyin_rows(syllable, zhuyin, closing)
    for typed in [f"r{tone}" for tone in TONES] if closing else ["r"]:
        yield from ((typed, [phoneme], ERHUA_COST) for phoneme in ("er5", "er2"))


def _initial_rows() -> Iterator[Row]:
    for syllable, zhuyin in table("syllables"):
        initials = {syllable[0], *re.findall("^[zcs]h", syllable), *re.findall("^[ㄅ-ㄙ]", zhuyin)}
        for initial in sorted(initials - {syllable}):
            yield from _with_tone(initial, syllable, "", INITIAL_COST)


def _typo_rows() -> Iterator[Row]:
    """A slip that spells another syllable cannot be told from it, and is left alone."""
    syllables = [syllable for syllable, _ in table("syllables")]
    valid = {spelling for syllable in syllables for spelling in spellings(syllable)}
    for syllable in syllables:
        for typed, cost in typos(syllable):
            yield from _with_tone(typed, syllable, "", cost) if typed not in valid else ()


def _unfinished_rows(standing: bool) -> Iterator[Row]:
    """The beginnings of syllables that are syllables themselves, or those that are not."""
    syllables = [syllable for syllable, _ in table("syllables")]
    valid, cost = set(syllables), EXTENDED_COST if standing else UNFINISHED_COST
    for syllable in syllables:
        for begun in (syllable[:size] for size in range(1, len(syllable))):
            if (begun in valid) == standing:
                yield from _with_tone(begun[:-1] + LAST_LETTERS[begun[-1]], syllable, "", cost)


def _lettered_word(reading: Sequence[str], labels: Labels, gap: Fst) -> Fst:
    """A word such as T恤, whose letters may be typed in either case."""
    word = skip(0)
    for phoneme in reading:
        if phoneme.startswith("<"):
            rows: list[Row] = [(key, [phoneme], 0) for key in {phoneme[1], phoneme[1].upper()}]
        else:
            plain = phoneme[:-1]
            zhuyin = next(row[1] for row in table("syllables") if row[0] == plain)
            forms = (plain, phoneme, zhuyin, zhuyin + ZHUYIN_TONES[phoneme[-1]])
            rows = [(typed, [phoneme], 0) for typed in forms]
        word += units(sorted(rows), labels) + gap.ques
    return word


class _Keyboard:
    """What all the Mandarin grammars share: separators, and what passes through."""

    def __init__(self, labels: Labels, latin: Fst) -> None:
        self.labels = labels
        self.gap = units(((char, [], 0) for char in SEPARATORS), labels).closure(1)
        self.copied = passthrough(labels, latin, RUN_COST, SPACE_COST)

    def syllables(self, unclosed: Iterable[Row], closing: Iterable[Row] = ()) -> Fst:
        found = units(unclosed, self.labels) + (self.gap | skip(UNSEPARATED_COST))
        return (found | units(closing, self.labels) + self.gap.ques).optimize()

    def grammar(self, syllable: Fst) -> Fst:
        syllable = leading_apostrophe(self.labels).ques + syllable
        return closed(spaced(syllable, self.copied, self.gap, SPACE_COST), self.labels)


def _with_interjections(keyboard: _Keyboard, syllable: Fst) -> tuple[Fst, Fst]:
    """`ng` is 嗯 only where no syllable could end in it: first, or after a gap or a copy."""
    rows = [
        [
            (typed, phonemes, cost + INTERJECTION_COST)
            for each in interjections()
            for typed, phonemes, cost in _pinyin_rows(each, closing)
        ]
        for closing in (False, True)
    ]
    interjection = keyboard.syllables(*rows)
    separated = (
        units(_rows(False), keyboard.labels) + keyboard.gap
        | units(_rows(True), keyboard.labels) + keyboard.gap.ques
    )
    before = (separated + word_end() | keyboard.copied + word_end() + keyboard.gap.ques).optimize()
    run = interjection + (word_end().ques + interjection).star
    return run, syllable | before + run


def mandarin_grammar(labels: Labels, latin: Fst, lettered: Iterable[Sequence[str]]) -> Fst:
    """`lettered` has the phonemes of each word that holds Latin letters."""
    keyboard = _Keyboard(labels, latin)
    syllable = keyboard.syllables([*_rows(False), *_typo_rows()], _rows(True))
    # A whole syllable is only extended to finish a longer word.
    syllable += units(_unfinished_rows(True), labels).ques
    syllable |= units(_unfinished_rows(False), labels)
    for reading in lettered:
        syllable |= _lettered_word(reading, labels, keyboard.gap)
    opening, syllable = _with_interjections(keyboard, syllable)
    grammar = opening.ques + keyboard.grammar(syllable)
    return grammar.optimize().arcsort("ilabel")


def initials_grammar(labels: Labels, latin: Fst) -> Fst:
    keyboard = _Keyboard(labels, latin)
    return keyboard.grammar(keyboard.syllables([*_rows(False), *_initial_rows()], _rows(True)))


def shuangpin_grammar(labels: Labels, latin: Fst, layout: str) -> Fst:
    keyboard, pairs = _Keyboard(labels, latin), list(shuangpin_spellings(layout))
    whole = (row for keys, syllable in pairs for row in _with_tone(keys, syllable, ""))
    begun = (
        row
        for key, syllable in sorted({(keys[0], syllable) for keys, syllable in pairs})
        for row in _with_tone(LAST_LETTERS[key], syllable, "", UNFINISHED_COST)
    )
    return keyboard.grammar(units([*whole, *begun], labels) + keyboard.gap.ques)
