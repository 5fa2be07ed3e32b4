"""Words, readings and parts of speech for raw Japanese, from SudachiPy."""

import re
import threading
import unicodedata
from collections.abc import Iterator
from functools import cache
from importlib.metadata import version
from itertools import pairwise

from wfst_p2t.errors import require
from wfst_p2t.formats.annotated import Sentence, Word
from wfst_p2t.formats.lexicons import Listing, Mark
from wfst_p2t.writing.numerals import COUNTERS, READINGS, joined
from wfst_p2t.writing.script import NATIVE, hiragana

KANA = re.compile("[ぁ-ゖァ-ヴー]+")
KATAKANA_LETTER = re.compile("[ァ-ヴ]")
ALL_NATIVE = re.compile(f"[{NATIVE}]+")
NATIVE_RUNS = re.compile(f"([{NATIVE}]+)")
NUMERAL = "名詞-数詞"
LONGEST = 8000  # characters; Sudachi refuses about 49 kB
LAST_DIGIT = str.maketrans("0123456789", "十一二三四五六七八九")
# The dictionary's entries for these are mostly postal addresses.
PLACE = "名詞-固有名詞-地名"


class Sudachi:
    def __init__(self) -> None:
        self.module = require("sudachipy", "ja")
        require("sudachidict_core", "ja")
        self.dictionary = self.module.Dictionary()
        self.tokenizer = self.dictionary.tokenizer(self.module.SplitMode.A)
        self.version = f"{version('sudachipy')} {version('sudachidict-core')}"
        self.tag = cache(self._tag)
        self.words = cache(self._words)

    def _tag(self, number: int) -> str:
        return "-".join(part for part in self.dictionary.pos_of(number) if part != "*")

    def _words(self, surface: str, reading: str, number: int) -> Sentence:
        tag = self.tag(number)
        if KANA.fullmatch(surface):
            return [Word(surface, hiragana(surface), tag)]
        if tag == NUMERAL and all(char in READINGS for char in surface):
            plain = len(surface) > 1 or surface in "四七九"
            return [Word(c, READINGS[c] if plain else hiragana(reading), tag) for c in surface]
        if ALL_NATIVE.fullmatch(surface):
            known = KANA.fullmatch(reading) and not tag.startswith(("記号", "補助記号"))
            return [Word(surface, hiragana(reading) if known else "", tag)]
        parts = [part for part in NATIVE_RUNS.split(surface) if part]
        if len(parts) == 1:
            return [Word(surface, surface, tag)]
        return [word for part in parts for word in self._tokens(part)]  # Tシャツ, 1つ

    def _tokens(self, text: str) -> Sentence:
        return [
            word
            for m in self.tokenizer.tokenize(text)
            if (surface := m.surface())
            for word in self.words(surface, m.reading_form(), m.part_of_speech_id())
        ]

    def analyse(self, text: str) -> Sentence:
        text = unicodedata.normalize("NFKC", text)
        cuts = range(0, len(text) + LONGEST, LONGEST)
        words = [word for a, b in pairwise(cuts) for word in self._tokens(text[a:b])]
        for at in range(1, len(words)):
            if words[at - 1].tag == NUMERAL and words[at].surface in COUNTERS:
                words[at - 1 : at + 1] = _counted(words[at - 1], words[at])
        return words

    def readings(self, surface: str) -> list[str]:
        return [hiragana(m.reading_form()) for m in self.dictionary.lookup(surface)]

    def listings(self) -> Iterator[Listing]:
        for m in self.dictionary.entries():
            surface, tag = m.surface(), self.tag(m.part_of_speech_id())
            if not ALL_NATIVE.fullmatch(surface) or tag.startswith(("記号", "補助記号")):
                continue
            if tag.startswith(PLACE) and len(surface) > 4 and not KANA.fullmatch(surface):
                continue
            reading = surface if KANA.fullmatch(surface) else m.reading_form()
            lemma = m.dictionary_form()
            marks = Mark.UNUSUAL if _is_unusual(lemma, m.normalized_form()) else Mark.NONE
            yield Listing(surface, hiragana(reading), 1.0, tag, lemma, marks=marks)


def _is_unusual(spelling: str, usual: str) -> bool:
    """Whether it is katakana for a native word, or has other kanji or okurigana than usual."""
    if KANA.fullmatch(spelling):
        return spelling != hiragana(spelling) and not KATAKANA_LETTER.search(usual)
    return spelling != usual


def _counted(numeral: Word, counter: Word) -> Sentence:
    """Sudachi reads a numeral and its counter apart; join their sounds."""
    last = numeral.surface[-1].translate(LAST_DIGIT)
    plain = COUNTERS[counter.surface][0]
    if last not in READINGS or counter.reading[1:] != plain[1:]:  # 三日 and 二人 are irregular
        return [numeral, counter]
    spoken, after = joined(last, counter.surface, counter.reading)
    if numeral.surface in READINGS and numeral.reading[1:] == READINGS[last][1:]:
        changed_start = numeral.reading[0] != READINGS[last][0] and last in "百千"
        numeral = numeral._replace(
            reading=numeral.reading[0] + spoken[1:] if changed_start else spoken
        )
    return [numeral, counter._replace(reading=after)]


_local = threading.local()


def sudachi() -> Sudachi:
    """One analyser for each thread: a Dask worker has several, and a tokenizer cannot be shared."""
    if not hasattr(_local, "analyser"):
        _local.analyser = Sudachi()
    analyser: Sudachi = _local.analyser
    return analyser
