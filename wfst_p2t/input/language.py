"""A language's phonemes, and how dictionaries write them."""

import unicodedata
from typing import Literal

import msgspec

from wfst_p2t.input import phones, pinyin
from wfst_p2t.writing.script import CLASSES, class_symbol, hiragana
from wfst_p2t.writing.tables import FOLDER, table

# Phonemes start past the labels that n-gram models reserve, so that they can be a model's words.
RESERVED = ("<eps>", "#", "#rare", "<unk>")
FIRST_PHONEME = len(RESERVED) + len(CLASSES)


class Language(msgspec.Struct, frozen=True):
    typing: Literal["kana", "mandarin", "phones"]
    phones: str = ""
    word_separator: str = ""
    phoneme_separator: str = ""

    def symbols(self) -> list[str]:
        """The symbol of each phoneme label."""
        if self.typing == "phones":
            own = phones.inventory(self.phones)
        else:
            own = (
                pinyin.phonemes()
                if self.typing == "mandarin"
                else [row[0] for row in table("kana")]
            )
        return [*RESERVED, *map(class_symbol, CLASSES), *own]

    def phonemes(self, reading: str) -> list[str]:
        """A dictionary's reading as phoneme symbols; those that are not valid stay as they are."""
        if self.typing == "mandarin":
            return pinyin.syllables(reading)
        if self.typing == "phones":
            return phones.phonemes(self.phones, reading)
        if not reading.isascii():
            reading = unicodedata.normalize("NFKC", reading.replace("゛", "\u3099"))
        return list(hiragana(reading).replace(" ", ""))


def languages() -> dict[str, Language]:
    import tomllib  # only compiling needs it

    tables = tomllib.loads((FOLDER / "languages.toml").read_text("utf-8"))
    return msgspec.convert(tables, dict[str, Language])
