"""Typing grammars for Chinese: pinyin and zhuyin, with or without tones and separators."""

import re
from collections.abc import Iterator

from wfst_p2t.fst.arcs import Fst
from wfst_p2t.input.pinyin import SEPARATORS, TONES, ZHUYIN_TONES, accented, spellings
from wfst_p2t.input.units import Labels, Row, closed, label_map, passthrough, units, word_end
from wfst_p2t.writing.tables import table

UNSEPARATED_COST = 2.0  # so that xian is one syllable before it is two
UNMARKED_ZHUYIN_COST = 4.0  # no mark means the first tone, unless tones are being left out
U_FOR_V_COST = 4.0
ERHUA_COST = 1.5
INITIAL_COST = 2.0
RUN_COST, SPACE_COST = 5.0, 13.0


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


def mandarin_grammar(labels: Labels, initials: bool = False) -> Fst:
    gap = units(((char, [], 0) for char in SEPARATORS), labels).closure(1)
    unclosed = units([*_rows(False), *(_initial_rows() if initials else ())], labels)
    no_gap = label_map([([0], [], UNSEPARATED_COST)])
    syllable = ((units(_rows(True), labels) + gap.ques) | (unclosed + (gap | no_gap))).optimize()
    copied = passthrough(labels, RUN_COST, SPACE_COST)
    # The space before a syllable goes too, as the one after it does.
    before = (copied + word_end() | label_map([([0], [], SPACE_COST)])) + gap
    return closed(before.ques + syllable | copied, labels)
