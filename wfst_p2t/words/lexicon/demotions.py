"""Words that give way to an ordinary one that sounds the same: offensive words, and names."""

from collections import defaultdict
from collections.abc import Mapping

from wfst_p2t.formats.lexicons import Mark
from wfst_p2t.words.lexicon.usage import ALL_HIRAGANA, Key, Usage, toneless

CAPITALISED = "capitalised"  # the tag of a word with a capital that does not open its sentence
ORDINARY_FREQUENCY, EVERYDAY_FREQUENCY = 3e-7, 1e-5
OFFENSIVE_COST, OFFENSIVE_HOMOPHONE_COST = 1.0, 9.0
NAME_HOMOPHONE_COST = 3.0
COMMONER = 5.0  # times as frequent as the name in the word lists


def _is_offensive(surface: str, usage: Usage) -> bool:
    """A mark on kana, or on a word that is everywhere, is about another word that is spelt so."""
    return bool(
        usage.marks & Mark.OFFENSIVE
        and usage.frequency < EVERYDAY_FREQUENCY
        and not ALL_HIRAGANA.fullmatch(surface)
    )


def demotions(words: Mapping[Key, Usage]) -> dict[Key, float]:
    """The extra cost of each such word."""
    offensive = {
        key for key, usage in words.items() if usage.marks and _is_offensive(key[0], usage)
    }
    names = {key for key, usage in words.items() if usage.tag == CAPITALISED}
    ordinary: dict[str, list[Usage]] = defaultdict(list)
    for key, usage in words.items() if offensive or names else ():
        common = usage.frequency + usage.prior >= ORDINARY_FREQUENCY
        if common and key not in offensive and key not in names:
            ordinary[toneless(usage.main_reading())].append(usage)

    def rivals(key: Key) -> list[Usage]:
        return ordinary[toneless(words[key].main_reading())]

    costs = {key: OFFENSIVE_HOMOPHONE_COST if rivals(key) else OFFENSIVE_COST for key in offensive}
    for key in names:
        if any(rival.prior > COMMONER * words[key].prior for rival in rivals(key)):
            costs[key] = NAME_HOMOPHONE_COST
    return costs
