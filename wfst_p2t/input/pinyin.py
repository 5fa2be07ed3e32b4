"""The ways to write a Mandarin syllable. A phoneme is pinyin with a tone digit, such as nv3."""

import re
import string
import unicodedata
from collections.abc import Iterator
from functools import cache

from wfst_p2t.writing.script import APOSTROPHES
from wfst_p2t.writing.tables import table

TONES = "12345"
ACCENTS = dict(zip("1234", "\u0304\u0301\u030c\u0300", strict=True))
ZHUYIN_TONES = dict(zip(TONES, "ˉˊˇˋ˙", strict=True))
SEPARATORS = f" {APOSTROPHES}\u3000"
UNSEPARATED_COST = 2.0  # so that xian is one syllable before it is two
LONGEST_SPELLING = 8


def interjections() -> list[str]:
    return [row[0] for row in table("interjections")]


def letter_phonemes(typed: str) -> list[str]:
    """The T of T恤 is a phoneme of its own."""
    return [f"<{letter}>" for letter in typed.lower()]


def phonemes() -> list[str]:
    """Older bundles end earlier in this list, so it only grows at its end."""
    plain = [*(syllable for syllable, _ in table("syllables")), *interjections()]
    letters = letter_phonemes(string.ascii_lowercase + "123456789")
    return [*(syllable + tone for syllable in plain for tone in TONES), *letters]


def spellings(syllable: str) -> Iterator[str]:
    """With ü as v, ü or u:, or as u where that cannot be another syllable."""
    if re.match("[jqxy]u", syllable):
        yield syllable
        syllable = syllable[0] + "v" + syllable[2:]
    elif syllable.endswith("ve"):
        yield syllable.replace("v", "u")
    yield from dict.fromkeys(syllable.replace("v", each) for each in ("v", "ü", "u\u0308", "u:"))


def accented(spelling: str, tone: str) -> set[str]:
    """With the tone mark on the right vowel, as one character or as two."""
    vowel = re.search("a|e|o(?=u)|[iouvü][\u0308:]?(?![aeiou])|^h?[mn](?=g?$)", spelling)
    if not vowel or tone not in ACCENTS or ":" in spelling:
        return set()
    split = spelling[: vowel.end()] + ACCENTS[tone] + spelling[vowel.end() :]
    return {split, unicodedata.normalize("NFC", split)}


@cache
def _written() -> dict[str, str]:
    written = {"r": "er", "r5": "er5"}
    for syllable, zhuyin in table("syllables"):
        written |= {zhuyin: syllable + "1", "˙" + zhuyin: syllable + "5"}
        written |= {zhuyin + mark: syllable + tone for tone, mark in ZHUYIN_TONES.items()}
        for spelling in spellings(syllable):
            written[spelling] = syllable
            for tone in TONES:
                written |= dict.fromkeys(
                    [spelling + tone, *accented(spelling, tone)], syllable + tone
                )
    return written


@cache
def _written_interjections() -> dict[str, str]:
    return {
        typed: each + tone
        for each in interjections()
        for tone in TONES
        for typed in (each + tone, *accented(each, tone))
    }


def _split(text: str) -> list[str] | None:
    """Longest syllables first, such that the rest can be read too."""
    written = _written()
    rest: dict[int, list[str]] = {len(text): []}
    for start in reversed(range(len(text))):
        for end in range(start + 1, min(start + LONGEST_SPELLING, len(text)) + 1):
            if end in rest and text[start:end] in written:
                rest[start] = [written[text[start:end]], *rest[end]]
    return rest.get(0)


def syllables(reading: str) -> list[str]:
    """Each syllable, with its tone digit if one was written. What is no syllable stays as it is."""
    written, found = _written(), []
    for part in re.split(f"[{SEPARATORS}-]+", reading.lower()):
        whole = written.get(part) or _written_interjections().get(part)
        found += [whole] if whole else _split(part) or [part] * bool(part)
    return found
