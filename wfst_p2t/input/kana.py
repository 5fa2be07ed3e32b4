"""Typing grammars for Japanese: kana in any width, and romaji."""

from collections.abc import Iterator

from wfst_p2t.fst.arcs import Fst
from wfst_p2t.fst.library import pynini
from wfst_p2t.input.units import Labels, Row, closed, passthrough, units, word_end
from wfst_p2t.writing.tables import table

DOUBLING = "bcdfghjkmpqrstvwyz"
LATIN_RUN_COST = 4.0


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


def romaji_grammar(labels: Labels) -> Fst:
    rows = list(_romaji_rows())

    def starting(*prefixes: str) -> Fst:
        return units((row for row in rows if row[0].startswith(prefixes)), labels)

    def before(typed: str, kana: str, following: Fst) -> Fst:
        return units([(typed, kana, 0)], labels) + word_end().ques + following

    doubled = pynini.union(*(before(letter, "っ", starting(letter)) for letter in DOUBLING))
    doubled |= before("t", "っ", starting("ch"))
    consonant = starting(*"bcdfghjklmnpqrstvwxz") | doubled
    copied = passthrough(labels, LATIN_RUN_COST)
    nasal = before("n", "ん", consonant) | before("m", "ん", starting("b", "m", "p"))
    syllable = starting("") | doubled | nasal
    lengthened = syllable + (word_end().ques + units([("-", "ー", 0)], labels)).star
    last_n = before("n", "ん", pynini.accep(""))
    return closed(lengthened | copied | last_n + copied, labels, ending=last_n)
