"""Words that give way to ordinary ones: unseen and odd spellings, offensive words, and names."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping

from wfst_p2t.formats.lexicons import Mark
from wfst_p2t.words.lexicon.usage import ALL_HIRAGANA, ALL_KATAKANA, Key, Usage, toneless
from wfst_p2t.writing.script import NATIVE, hiragana

CAPITALISED = "capitalised"  # the tag of a word with a capital that does not open its sentence
ORDINARY_FREQUENCY, EVERYDAY_FREQUENCY = 3e-7, 1e-5
OFFENSIVE_COST, OFFENSIVE_HOMOPHONE_COST = 1.0, 9.0
NAME_HOMOPHONE_COST = 3.0
# An analyser reads many a lone kanji as a given name, such as 磨 as みがく, and so inflates those.
GIVEN_NAME, GIVEN_NAME_COST = "名詞-固有名詞-人名-名", 2.0
RARE_COUNT = 2  # occurrences; fewer do not show how a word is written
COMMONER = 5.0  # times as frequent as the name in the word lists
# Of an unseen word's frequency: with such a mark, as a name, and all in hiragana.
UNSEEN_FACTORS = {Mark.UNUSUAL: 0.02, Mark.USUALLY_KANA: 0.5}
UNSEEN_NAME, UNSEEN_HIRAGANA = 0.3, 0.1
UNSEEN_LETTERED = 30.0  # folded text cannot show USBメモリ, however common it is
NAME, LETTER = "固有名詞", re.compile(f"[A-Z].*[{NATIVE}]|[A-Z][A-Z]")
AUXILIARY, COMMON_ENDING = "助動詞", 1e-4  # a part of speech, and a frequency


def unseen_factor(surface: str, usage: Usage) -> float:
    factor = UNSEEN_HIRAGANA if ALL_HIRAGANA.fullmatch(surface) else 1.0
    factor *= UNSEEN_LETTERED if LETTER.search(surface) else 1.0
    factor *= UNSEEN_NAME if NAME in usage.tag else 1.0
    if usage.marks and Mark.COMMON not in usage.marks:
        factor *= math.prod(own for mark, own in UNSEEN_FACTORS.items() if mark in usage.marks)
    return factor


def katakana_phrases(words: Mapping[Key, Usage], min_count: int) -> list[Key]:
    """A robot's オネガイシマス in one story is no word, whatever the analyser says."""
    endings = [
        re.escape(surface)
        for (surface, _), usage in words.items()
        if usage.tag.startswith(AUXILIARY) and len(surface) > 1 and usage.frequency > COMMON_ENDING
    ]
    phrase = re.compile(f".{{3,}}(?:{'|'.join(endings)}|ください)[たんうかねよ]?")
    rare = (key for key, usage in words.items() if 0 < usage.count < min_count and not usage.prior)
    return [
        key
        for key in (rare if endings else ())
        if ALL_KATAKANA.fullmatch(key[0]) and phrase.fullmatch(hiragana(key[0]))
    ]


def _is_offensive(surface: str, usage: Usage) -> bool:
    """A mark on kana, or on a word that is everywhere, is about another word that is spelt so."""
    return bool(
        usage.marks & Mark.OFFENSIVE
        and usage.frequency < EVERYDAY_FREQUENCY
        and not ALL_HIRAGANA.fullmatch(surface)
    )


def demotions(words: Mapping[Key, Usage], rare_as_names: bool) -> dict[Key, float]:
    """The extra cost of each. Word lists have no capitals, so a rare word may be a name too."""
    offensive = {
        key for key, usage in words.items() if usage.marks and _is_offensive(key[0], usage)
    }
    names = {
        key
        for key, u in words.items()
        if u.tag == CAPITALISED or (rare_as_names and u.count < RARE_COUNT)
    }
    given = {key for key, usage in words.items() if len(key[0]) == 1 and usage.tag == GIVEN_NAME}
    ordinary: dict[str, list[Usage]] = defaultdict(list)
    for key, usage in words.items() if offensive or names or given else ():
        common = usage.frequency + usage.prior >= ORDINARY_FREQUENCY
        if common and key not in offensive and usage.tag != CAPITALISED and NAME not in usage.tag:
            ordinary[toneless(usage.main_reading())].append(usage)

    def rivals(key: Key) -> list[Usage]:
        return ordinary[toneless(words[key].main_reading())]

    costs = {key: OFFENSIVE_HOMOPHONE_COST if rivals(key) else OFFENSIVE_COST for key in offensive}
    costs |= {key: GIVEN_NAME_COST for key in given if rivals(key)}
    for key in names:
        if any(rival.prior > COMMONER * words[key].prior for rival in rivals(key)):
            costs[key] = NAME_HOMOPHONE_COST
    return costs
