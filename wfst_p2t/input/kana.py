"""Typing grammars for Japanese: kana in any width, and romaji."""

from collections.abc import Iterator

from wfst_p2t.fst.arcs import Fst
from wfst_p2t.fst.library import pynini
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
from wfst_p2t.writing.tables import table

DOUBLING = "bcdfghjkmpqrstvwyz"
LATIN_RUN_COST, SPACE_COST = 4.0, 8.0
SPACE_IN_WORD_COST = 3.0
# Of a plain n as ん where it could begin a syllable: kinyoubi, renai.
N_BEFORE_Y_COST, N_BEFORE_VOWEL_COST = 1.5, 5.0


def kana_grammar(labels: Labels) -> Fst:
    rows = [(form, kana, 0.0) for kana, forms in table("kana") for form in (kana, *forms.split())]
    return closed(units(rows, labels) | passthrough(labels), labels)


def _romaji_rows() -> Iterator[Row]:
    long = {vowel: (forms.split(), kana) for vowel, forms, kana in table("long_vowels")}
    for kana, spellings, *stated in table("romaji"):
        cost = float(stated[0]) if stated else 0.0
        for spelling in spellings.split():
            yield spelling, kana, cost
            forms, lengtheners = long.get(spelling[-1], ([], ""))
            yield from ((spelling[:-1] + f, kana + k, cost) for f in forms for k in lengtheners)
    yield "nn", "ん", 0.0


def romaji_grammar(labels: Labels, latin: Fst) -> Fst:
    rows = list(_romaji_rows())

    def starting(*prefixes: str) -> Fst:
        return units((row for row in rows if row[0].startswith(prefixes)), labels)

    def before(typed: str, kana: str, following: Fst) -> Fst:
        return units([(typed, kana, 0)], labels) + word_end().ques + following

    doubled = pynini.union(*(before(letter, "っ", starting(letter)) for letter in DOUBLING))
    doubled |= before("t", "っ", starting("ch"))
    consonant = starting(*"bcdfghjklmnpqrstvwxz") | doubled
    open_syllable = skip(N_BEFORE_Y_COST) + starting("y")
    open_syllable |= skip(N_BEFORE_VOWEL_COST) + starting(*"aiueo")
    nasal = before("n", "ん", consonant | open_syllable)
    nasal |= before("m", "ん", starting("b", "m", "p"))
    last_n = units([("n", "ん", 0)], labels)
    nasal |= last_n + word_end() + leading_apostrophe(labels) + starting("")
    syllable = starting("") | doubled | nasal
    lengthened = syllable + (word_end().ques + units([("-", "ー", 0)], labels)).star
    copied = passthrough(labels, latin, LATIN_RUN_COST, SPACE_COST)
    spaces = units([(" ", [], 0), ("\u3000", [], 0)], labels).closure(1)
    gap = spaces + (word_end() | skip(SPACE_IN_WORD_COST))
    unit = (lengthened + gap.ques | last_n + gap).optimize()
    any_unit = spaced(unit, copied, spaces, SPACE_COST) | last_n + word_end() + copied
    return closed(any_unit, labels, ending=last_n + word_end())
