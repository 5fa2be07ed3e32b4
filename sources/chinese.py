"""Machine-made readings for the Chinese development sets."""

import re
from functools import cache
from pathlib import Path

import pypinyin

from wfst_p2t.formats.chinese import converter, read_cedict, read_mcbopomofo
from wfst_p2t.writing.tables import table

CEDICT, TAIWAN = "zh/cc-cedict/cc-cedict.txt.xz", "zh/mcbopomofo/BPMFBase.txt.xz"
NEEDS = {"pinyin-toneless": [CEDICT], "pinyin-tonal": [CEDICT], "zhuyin-tonal-tw": [CEDICT, TAIWAN]}
TONE_MARKS = {"1": "", "2": "ˊ", "3": "ˇ", "4": "ˋ", "5": "˙"}
# Outside the dictionary's words. 一 and 不 are typed without their changes of tone.
USUAL = {"一": "yi1", "不": "bu4", "都": "dou1", "着": "zhe5", "了": "le5"}
PARTICLE_DE = re.compile("(?<![目标])的(?![确士])")  # the dictionary also has 的哥, 中的 and 面的


@cache
def _dictionary(path: Path) -> dict[str, list[str]]:
    """The words of several characters that have only one reading."""
    readings: dict[str, set[str]] = {}
    for each in read_cedict(path, None, traditional=False):
        if len(each.surface) > 1 and each.weight == 1:
            typed = each.reading.lower().replace("u:", "v")
            readings.setdefault(each.surface, set()).add(re.sub(r"\br5", "er5", typed))
    return {word: min(own).split() for word, own in readings.items() if len(own) == 1}


def _pinyin(clause: str, data: Path) -> list[str]:
    """pypinyin's syllables, but CC-CEDICT's for the longest words that it has from the left."""
    text = clause if converter("t2s")(clause) == clause else converter("tw2s")(clause)
    words, at = _dictionary(data / CEDICT), 0
    guessed = pypinyin.lazy_pinyin(text, pypinyin.Style.TONE3, neutral_tone_with_five=True)
    syllables = [USUAL.get(char, own) for char, own in zip(text, guessed, strict=False)]
    while at < len(text):
        end = next((end for end in range(len(text), at, -1) if text[at:end] in words), at + 1)
        syllables[at:end] = words.get(text[at:end], syllables[at:end])
        at = end
    for found in PARTICLE_DE.finditer(text):
        syllables[found.start()] = "de5"
    return syllables


@cache
def _taiwan_readings(path: Path) -> dict[str, list[str]]:
    readings: dict[str, list[str]] = {}
    for each in read_mcbopomofo(path, None):
        readings.setdefault(each.surface, []).append(each.reading)
    return readings


@cache
def _zhuyin_of() -> dict[str, str]:
    return {row[0]: row[1] for row in table("syllables")}


def _zhuyin(char: str, syllable: str, data: Path) -> str:
    """Where Taiwan lacks the mainland's reading, its own with those letters, or its first."""
    letters = _zhuyin_of().get(syllable[:-1], syllable)
    mainland = letters + TONE_MARKS.get(syllable[-1], "")
    own = _taiwan_readings(data / TAIWAN).get(char, [mainland])
    if mainland in own:
        return mainland
    return next((each for each in own if each.rstrip("ˊˇˋ˙") == letters), own[0])


def reading(clause: str, spelling: str, data: Path) -> str:
    syllables = _pinyin(clause, data)
    if spelling == "zhuyin-tonal-tw":
        return " ".join(_zhuyin(*each, data) for each in zip(clause, syllables, strict=False))
    return " ".join(each if spelling == "pinyin-tonal" else each[:-1] for each in syllables)
