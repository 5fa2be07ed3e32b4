"""Kinds of characters, and the folding that makes all digits, or all Latin words, one word."""

import re
import unicodedata
from collections.abc import Iterator

from wfst_p2t.writing.tables import table

HAN = "々〆〇\u3400-\u4dbf\u4e00-\u9fff\uf900-\ufaff\U00020000-\U0003134f"
HIRAGANA = "ぁ-ゖゝゞ"
KATAKANA = "ァ-ヺヽヾ"
NATIVE = f"{HAN}{HIRAGANA}{KATAKANA}ー"
LATIN = "A-Za-zＡ-Ｚａ-ｚÀ-ÖØ-öø-ɏ\u0300-\u036f"
APOSTROPHES = "'’"
NUMBER = "[0-9０-９]+(?:[.,．][0-9０-９]+)*"

# The characters that stand for whole classes in folded text.
DIGITS, LETTERS, OTHER = "0", "A", "¤"
PUNCTUATION = {typed: row[0] for row in table("punctuation") for typed in row[1]}
CLASSES = (DIGITS, LETTERS, OTHER, *dict.fromkeys(PUNCTUATION.values()))
# The input labels of a typing grammar are code points, and these for whole runs.
RUN_LABELS = {DIGITS: 2, LETTERS: 3, OTHER: 4}
UNREAD = max(RUN_LABELS.values()) + 1  # a label that no grammar reads
# The labels from there up to the space are a to z again, as the last letter that was typed.
LAST_LETTERS = {chr(ord("a") + nth): chr(UNREAD + 1 + nth) for nth in range(26)}

_MARKS = re.escape("".join(PUNCTUATION))
# Patterns with the Han ranges are slow to compile, so that waits for their first use.
_FOREIGN = f"({NUMBER})|([{LATIN}]+)|([{_MARKS}])|[^{NATIVE}{LATIN}0-9０-９{_MARKS}\n]+"
_HAS_NATIVE = f"[{NATIVE}]"
_SENTENCE = re.compile("[^\n]{1,400}?(?:[。!?]{1,9}(?![」)。!?])|$)|[^\n]{1,400}", re.MULTILINE)
_TO_HIRAGANA = {code + 0x60: code for code in range(ord("ぁ"), ord("ゖ") + 1)}
_TO_KATAKANA = {low: high for high, low in _TO_HIRAGANA.items()}


def hiragana(text: str) -> str:
    return text.translate(_TO_HIRAGANA)


def katakana(text: str) -> str:
    return text.translate(_TO_KATAKANA)


def widened(text: str) -> str:
    """Half-width kana as full-width."""
    return re.sub("[ｦ-ﾟ]+", lambda found: unicodedata.normalize("NFKC", found[0]), text)


def _class_of(found: re.Match[str]) -> str:
    if found[3]:
        return PUNCTUATION[found[3]]
    return DIGITS if found[1] else LETTERS if found[2] else OTHER


def fold(text: str) -> str:
    """Replace whatever would be typed as itself by the character of its class."""
    return re.sub(_FOREIGN, _class_of, text)


def sentences(text: str) -> Iterator[str]:
    """Folded sentences, none too long to segment, without those that have nothing to convert."""
    return (
        each.strip()
        for each in _SENTENCE.findall(fold(widened(text)))
        if re.search(_HAS_NATIVE, each)
    )


def class_symbol(char: str) -> str:
    """The phoneme, and the word, that a class is."""
    return {DIGITS: "<digits>", LETTERS: "<latin>", OTHER: "<other>", " ": "<space>"}.get(
        char, f"<{char}>"
    )


def text_width(text: str) -> int:
    """In terminal columns."""
    return sum(
        0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF")
        for c in text
    )
