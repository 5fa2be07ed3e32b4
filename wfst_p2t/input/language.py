"""A language's phonemes, and how dictionaries write them."""

import unicodedata
from collections.abc import Sequence
from typing import Literal

import msgspec

from wfst_p2t.input import phones, pinyin
from wfst_p2t.writing.script import CLASSES, class_symbol, fold, hiragana
from wfst_p2t.writing.tables import FOLDER, table
from wfst_p2t.writing.words import Case, cased

# Phonemes start past the labels that n-gram models reserve, so that they can be a model's words.
RESERVED = ("<eps>", "#", "#rare", "<unk>")
FIRST_PHONEME = len(RESERVED) + len(CLASSES)


class Language(msgspec.Struct, frozen=True, omit_defaults=True):
    typing: Literal["kana", "mandarin", "phones"]
    phones: str = ""  # the name of a table in `grammars/`
    word_separator: str = ""
    phoneme_separator: str = ""
    inventory: tuple[str, ...] = ()  # in place of such a table: the phones of a recipe's lexicons
    case: Case = "lower"

    def symbols(self) -> list[str]:
        """The symbol of each phoneme label."""
        if self.typing == "phones":
            own = list(self.inventory) or phones.inventory(self.phones)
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
            reading = reading.replace(self.phoneme_separator or " ", " ")
            if self.phones:
                return phones.phonemes(self.phones, reading)
            return phones.own_phonemes(reading, None if self.phoneme_separator else self.inventory)
        if not reading.isascii():
            reading = unicodedata.normalize("NFKC", reading.replace("゛", "\u3099"))
        return list(hiragana(reading).replace(" ", ""))

    def reading(self, phonemes: Sequence[str]) -> str:
        """The inverse of `phonemes`."""
        return ("" if self.typing == "kana" else " ").join(phonemes)

    def toneless(self, symbol: str) -> str:
        """Without its tone or stress. In a recipe's own phones, a digit may be anything."""
        return symbol if self.inventory else symbol.rstrip("0123456789")

    def folded(self, text: str) -> str:
        """As the training text would have it."""
        return cased(text, self.case) if self.typing == "phones" else fold(text)


def languages() -> dict[str, Language]:
    import tomllib  # only compiling needs it

    tables = tomllib.loads((FOLDER / "languages.toml").read_text("utf-8"))
    return msgspec.convert(tables, dict[str, Language])
