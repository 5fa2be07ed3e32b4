"""The part of T that copies a Latin word from among romaji or pinyin."""

import math
import re
import string
from collections import Counter
from collections.abc import Mapping
from itertools import pairwise

from wfst_p2t.fst.arcs import Fst
from wfst_p2t.fst.library import pynini
from wfst_p2t.input.addresses import name_endings
from wfst_p2t.input.units import label_map

MOST_WORDS = 15_000
LONGEST_WORD = 20
# One or two letters are found everywhere, and are seldom meant as a word.
SHORT_WORD_COSTS = {1: 9.0, 2: 4.0}
# A word that is not listed pays for its first letter by its case, and then for each further one.
CAPITAL_FIRST_COST, SMALL_FIRST_COST = 4.0, 15.5
STRAY_LETTER_COST = 12.5  # just past T's beam, so that it only stands where nothing else can
CAPITAL_COST, SMALL_AFTER_ACRONYM_COST = 1.0, 3.0
COST_STEP = 0.5  # coarse costs let the listed words share their endings
EDGE = ""  # of a word, in a bigram of letters


def _add_letter(fst: Fst, src: int, letter: str, cost: float, dst: int) -> None:
    fst.add_arc(src, pynini.Arc(ord(letter), 0, cost, dst))


def _listed(frequencies: Mapping[str, float]) -> Fst:
    """Each word in any case, at -ln of its frequency."""
    fst, total = pynini.Fst(), sum(frequencies.values())
    states = {"": fst.add_state()}
    fst.set_start(states[""])
    for word, frequency in frequencies.items():
        for size, letter in enumerate(word, 1):
            if word[:size] not in states:
                states[word[:size]] = fst.add_state()
                for form in (letter, letter.upper()):
                    _add_letter(fst, states[word[: size - 1]], form, 0, states[word[:size]])
        cost = SHORT_WORD_COSTS.get(len(word), 0) - math.log(frequency / total)
        fst.set_final(states[word], round(cost / COST_STEP) * COST_STEP)
    return fst


def _unlisted(words: Mapping[str, float], small_first: bool) -> Fst:
    """Any letters. Small ones are priced by a bigram of the listed words' letters."""
    letters = string.ascii_lowercase
    pairs = Counter(pair for word in words for pair in pairwise([*word, EDGE]))
    totals = Counter(letter for word in words for letter in word)

    def cost(first: str, second: str) -> float:
        return -math.log((pairs[first, second] + 1) / (totals[first] + len(letters) + 1))

    fst = pynini.Fst()
    start, stray, prefix, acronym = (fst.add_state() for _ in range(4))
    small, capital = ({letter: fst.add_state() for letter in letters} for _ in range(2))
    fst.set_start(start).set_final(acronym).set_final(stray)
    for letter in letters:
        _add_letter(fst, start, letter, STRAY_LETTER_COST, stray)
        if small_first:
            _add_letter(fst, start, letter, SMALL_FIRST_COST, small[letter])
        _add_letter(fst, start, letter, CAPITAL_FIRST_COST, prefix)  # as in eBook
        for state, own in ((start, CAPITAL_FIRST_COST), (prefix, CAPITAL_COST)):
            _add_letter(fst, state, letter.upper(), own, capital[letter])
        _add_letter(fst, acronym, letter.upper(), CAPITAL_COST, acronym)
        _add_letter(
            fst, acronym, letter, SMALL_AFTER_ACRONYM_COST + cost("e", letter), small[letter]
        )
        fst.set_final(small[letter], min(cost(letter, EDGE), CAPITAL_FIRST_COST))
        fst.set_final(capital[letter])
        for following in letters:
            for state in (small[letter], capital[letter]):
                _add_letter(fst, state, following, cost(letter, following), small[following])
            _add_letter(fst, capital[letter], following.upper(), CAPITAL_COST, acronym)
            _add_letter(
                fst, small[letter], following.upper(), CAPITAL_FIRST_COST, capital[following]
            )
    return fst


def _commonest(frequencies: Mapping[str, float]) -> dict[str, float]:
    usable = (
        (word, frequency)
        for word, frequency in frequencies.items()
        if frequency and re.fullmatch(f"[a-z]{{1,{LONGEST_WORD}}}", word)
    )
    return dict(sorted(usable, key=lambda item: (-item[1], item[0]))[:MOST_WORDS])


def latin_words(frequencies: Mapping[str, float]) -> Fst:
    """It reads one word, listed or not, and perhaps an ending such as `.pdf`. It writes nothing."""
    words = _commonest(frequencies)
    ending = label_map(([*map(ord, f".{each}")], [], 0) for each in sorted(name_endings()))
    return (_unlisted(words, small_first=True) | _listed(words).optimize()) + ending.ques


def capitalised_words(frequencies: Mapping[str, float]) -> Fst:
    """It reads a stray letter, or a word with a capital first or second, and writes nothing."""
    return _unlisted(_commonest(frequencies), small_first=False)
