"""Every typed character is copied, or is part of how a token's phonemes are spelt."""

import re
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rapidfuzz.distance import DamerauLevenshtein
from support import assert_tiles

import wfst_p2t
from wfst_p2t.writing.tables import table

load = cache(wfst_p2t.load)
FOREIGN = [
    "5",
    "3",
    "20",
    "3.5",
    " ",
    "'",
    ",",
    ".",
    "-",
    "@",
    "q",
    "v",
    "CEO",
    "app",
    "iPad",
    "😀",
]
ROMAJI = ["ka", "shi", "n", "nn", "tte", "wo", "wa", "o", "kyo", "desu", "To", "zl", "a.pdf"]
PINYIN = ["wo", "you", "ge", "fen", "zhong", "xian", "ni3", "hao", "ng", "De", "zhogn", "lv"]
SPELLINGS = {}
for kana, typed, *_ in [*table("romaji"), ["ん", "n nn m"], ["ー", "-"], ["っ", "[a-z]"]]:
    SPELLINGS.setdefault(kana, []).extend(typed.split())


def spells_kana(typed, reading):
    """Spaces and an apostrophe may stand beside a syllable."""
    typed = typed.lstrip(" '")
    if not reading:
        return not typed
    return any(
        (found := re.match(spelling, typed)) and spells_kana(typed[found.end() :], reading[size:])
        for size in (1, 2)
        for spelling in SPELLINGS.get(reading[:size], ())
    )


def spells_pinyin(typed, phonemes, last):
    """Each syllable has at most one slip and one tone digit. The last may be unfinished."""
    typed = typed.lstrip(" '")
    if not phonemes:
        return not typed
    said = phonemes[0].strip("<>") if "<" in phonemes[0] else phonemes[0][:-1]
    for size in range(1, len(said) + 2):
        own, rest = typed[:size], typed[size:]
        fits = len(own) == len(said) and DamerauLevenshtein.distance(own, said) <= own.isalpha()
        fits |= (said, own) == ("er", "r") or (last and not rest and said.startswith(own))
        rests = [rest, rest[1:]] if re.match("[0-5]", rest) else [rest]
        if fits and any(spells_pinyin(each, phonemes[1:], last) for each in rests):
            return True
    return False


@pytest.mark.parametrize(("name", "pieces"), [("ja", ROMAJI), ("zh-hans", PINYIN)])
@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(data=st.data())
def test_each_character_is_copied_or_read(name, pieces, data):
    text = "".join(data.draw(st.lists(st.sampled_from(pieces * 2 + FOREIGN), max_size=8)))
    (best,) = load(name).nbest(text, 1)
    assert_tiles(best, text)
    for token in best.tokens:
        typed = text[token.start : token.end]
        if token.source == "symbols":
            assert [typed, token.surface] in table("z_keys")
        elif token.surface != typed and name == "ja":
            assert spells_kana(typed.lower(), token.reading), token
        elif token.surface != typed:
            assert spells_pinyin(typed.lower(), token.reading.split(), token.end == len(text)), (
                token
            )
