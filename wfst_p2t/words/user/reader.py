"""Turning the rows of a user dictionary into phonemes and inflected forms."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from wfst_p2t.arrays import Ragged
from wfst_p2t.formats.user_words import UserWord
from wfst_p2t.fst.graph import MARK
from wfst_p2t.input.language import FIRST_PHONEME, Language
from wfst_p2t.input.typed import Grammar
from wfst_p2t.parts import Store
from wfst_p2t.words.substrings.characters import characters_from
from wfst_p2t.writing.tables import table

LONGEST_READING = 200


class Readable(NamedTuple):
    surface: str
    reading: tuple[int, ...]
    tag: str
    weight: float


class Reader:
    """Turns a dictionary's readings into phonemes. Tones and stress do not count in them."""

    def __init__(self, store: Store, language: Language, grammars: Mapping[str, Grammar]) -> None:
        self.store, self.language, self.romaji = store, language, grammars.get("T.latin")
        phonemes, first = store.symbols("phonemes"), dict[str, int]()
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

    def readings(self, word: UserWord) -> list[tuple[int, ...]]:
        """Its own reading, in phonemes or romaji; with none, what its characters suggest."""
        if not word.reading and "characters.codes.npy" in self.store:
            guessed = characters_from(self.store.table).read(
                Ragged.of_texts([word.surface]), 4, 3.0
            )[1]
            return list(dict.fromkeys(tuple(self.plain[each].tolist()) for each in guessed))
        if labels := self.typed(word.reading):
            return [labels]
        if not (self.romaji and re.fullmatch("[a-z'-]{1,200}", word.reading)):
            return []
        best = self.romaji.phonemes(word.reading).best_path()
        said = tuple(label for label in best.labels if label != MARK) if best else ()
        return [said] if min(said, default=0) >= FIRST_PHONEME else []

    def forms(self, word: UserWord, reading: tuple[int, ...]) -> Iterator[Readable]:
        """A verb or an adjective in each of its forms; any other word as it is."""
        for pattern, ending, endings in (
            table("inflections") if word.tag and self.language.typing == "kana" else ()
        ):
            if re.search(pattern, word.tag):
                full = word.surface.endswith(ending)
                stem, said = word.surface[: -1 if full else None], reading[: -1 if full else None]
                forms = (
                    (stem + each, said + self.typed(each))
                    for each in (e.strip("-") for e in endings.split())
                )
                yield from (Readable(*form, word.tag, word.weight) for form in forms if all(form))
                return
        yield Readable(word.surface, reading, word.tag, word.weight)
