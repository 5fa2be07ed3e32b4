"""Turning the rows of a user dictionary into phonemes and inflected forms."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from wfst_p2t.arrays import Ragged
from wfst_p2t.formats.user_words.rows import UserWord
from wfst_p2t.fst.graph import MARK
from wfst_p2t.input.language import FIRST_PHONEME, Language
from wfst_p2t.input.typed import Grammar
from wfst_p2t.parts import Store
from wfst_p2t.words.matching import LONGEST_WORD
from wfst_p2t.words.substrings.characters import characters_from
from wfst_p2t.writing.script import hiragana
from wfst_p2t.writing.tables import table

LONGEST_READING = 200
LITERAL = {"kana": "[!-~ぁ-ゖゝゞー゛、。・「」〜]+", "mandarin": "[!-~üㄅ-ㄩˊˇˋ˙、。]+"}


class Readable(NamedTuple):
    surface: str
    reading: tuple[int, ...]
    tag: str
    weight: float
    like: str = ""  # a common word whose contexts it gets


class Literal(NamedTuple):
    """A word whose reading holds digits, letters or marks, and so is matched as text."""

    key: str
    surface: str
    tag: str
    weight: float


class Reader:
    """Turns a dictionary's readings into phonemes. Tones and stress do not count in them."""

    def __init__(self, store: Store, language: Language, grammars: Mapping[str, Grammar]) -> None:
        self.store, self.language, self.romaji = store, language, grammars.get("T.latin")
        phonemes, first = store.symbols("phonemes"), dict[str, int]()
        self.symbols = phonemes
        # For each phoneme, the first that differs from it only in tone or stress.
        self.plain = np.array(
            [first.setdefault(language.toneless(s), n) for n, s in enumerate(phonemes)]
        )
        labels = {symbol: label for label, symbol in enumerate(phonemes)} | first
        self.labels = {s: int(self.plain[n]) for s, n in labels.items() if n >= FIRST_PHONEME}

    def typed(self, reading: str) -> tuple[int, ...]:
        """Empty if it cannot be typed."""
        labels = tuple(
            [
                self.labels.get(phoneme, 0)
                for phoneme in self.language.phonemes(reading[: 8 * LONGEST_READING])
            ]
        )
        return labels if all(labels) and len(labels) <= LONGEST_READING else ()

    def key(self, text: str) -> str:
        """Typed text as a literal reading is compared with it."""
        plain = unicodedata.normalize("NFKC", text)
        plain = plain if self.language.inventory else hiragana(plain).lower()
        return re.sub("[ ']", "", plain) if self.language.typing == "mandarin" else plain

    def input_key(self, text: str) -> str:
        """What is the same for the ways of typing one input: kana in any form, or romaji."""
        key = " ".join(self.key(text).split())
        if key.isascii() and self.romaji and (said := self._from_romaji(key.replace(" ", ""))):
            return "".join(self.symbols[label] for label in said)
        return key

    def literal(self, reading: str) -> str:
        """Its key, or "" if it cannot be typed."""
        pattern, key = LITERAL.get(self.language.typing), self.key(reading[: 8 * LONGEST_READING])
        return key if pattern and re.fullmatch(pattern, key) and len(key) <= LONGEST_WORD else ""

    def typable(self, reading: str) -> int:
        """2 for phonemes, 1 for a literal reading, 0 for neither."""
        return 2 if self.typed(reading) else bool(self.literal(reading) and not reading.isdigit())

    def readings(self, word: UserWord) -> list[tuple[int, ...]]:
        """Its own reading, in phonemes or romaji; with none, what its characters suggest."""
        if not word.reading and "characters.codes.npy" in self.store:
            guessed = characters_from(self.store.table).read(
                Ragged.of_texts([word.surface]), 4, 3.0
            )[1]
            return list(dict.fromkeys(tuple(self.plain[each].tolist()) for each in guessed))
        if labels := self.typed(word.reading):
            return [labels]
        return [said] if (said := self._from_romaji(word.reading)) else []

    def _from_romaji(self, reading: str) -> tuple[int, ...]:
        if not (self.romaji and re.fullmatch("[a-z'-]{1,200}", reading)):
            return ()
        best = self.romaji.phonemes(reading).best_path()
        said = tuple(label for label in best.labels if label != MARK) if best else ()
        return said if min(said, default=0) >= FIRST_PHONEME else ()

    def forms(self, word: UserWord, reading: tuple[int, ...]) -> Iterator[Readable]:
        """A verb or an adjective in each of its forms; any other word as it is."""
        rules = table("inflections") if word.tag and self.language.typing == "kana" else []
        if not (own := [row for row in rules if re.search(row[0], word.tag)]):
            yield Readable(word.surface, reading, word.tag, word.weight)
            return
        fitting = [row for row in own if word.surface.endswith(row[1].split(":")[0])]
        _, ending, endings, common = (fitting or own[::-1])[0]
        stem, said = word.surface, reading
        if fitting:  # MS-IME gives the stem, and Mozc the dictionary form
            stem, said = stem[: -len(ending.split(":")[0])], said[: -len(ending.split(":")[-1])]
        for form in endings.split():
            written, kana = form.strip("-").split(":")[0], form.strip("-").split(":")[-1]
            if stem + written and (phonemes := said + self.typed(kana)):
                yield Readable(
                    stem + written, phonemes, word.tag, word.weight, common.strip("-") + written
                )
