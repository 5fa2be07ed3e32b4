"""Sharing a sentence's known reading among its words."""

import re
from collections.abc import Callable, Iterable, Sequence

from wfst_p2t.formats.annotated import Word
from wfst_p2t.writing.script import HAN, fold, hiragana

LISTED_COST, GUESS_COST = 1, 4
KANA_PER_KANJI = 4
_KANA = re.compile("[ぁ-ゖー]+")
_HAS_HAN = re.compile(f"[{HAN}]")


def _options(word: Word, rest: str, listed: Iterable[str]) -> Iterable[tuple[str, int]]:
    yield word.reading, 0
    if _HAS_HAN.search(word.surface):
        yield from ((reading, LISTED_COST) for reading in listed)
        ending = hiragana(word.surface[-1]) if _KANA.fullmatch(hiragana(word.surface[-1])) else ""
        for size in range(1, KANA_PER_KANJI * len(word.surface) + 1):
            if rest[:size].endswith(ending) and _KANA.fullmatch(rest[:size]):
                yield rest[:size], GUESS_COST


def typed_readings(
    words: Sequence[Word], reading: str, listed: Callable[[str], Iterable[str]]
) -> list[str] | None:
    """What was typed for each folded word: its own reading, a dictionary's, or a guess.

    Two guesses in a row could be cut anywhere, so such a sentence gets None.
    """
    reading = hiragana(fold(reading))
    best: dict[tuple[int, bool], tuple[int, list[str]]] = {(0, False): (0, [])}
    for word in words:
        following: dict[tuple[int, bool], tuple[int, list[str]]] = {}
        others = list(listed(word.surface))
        for (at, guessed), (cost, parts) in best.items():
            for option, extra in _options(word, reading[at : at + 64], others):
                state = (at + len(option), extra == GUESS_COST)
                fits = option and reading.startswith(option, at) and not (guessed and state[1])
                if fits and (state not in following or cost + extra < following[state][0]):
                    following[state] = (cost + extra, [*parts, option])
        best = following
    whole = [found for (at, _), found in best.items() if at == len(reading)]
    return min(whole)[1] if whole else None
