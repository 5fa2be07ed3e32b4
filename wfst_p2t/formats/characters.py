"""Single-character dictionaries: KANJIDIC2, Unihan, or a table of two columns."""

import re
from collections.abc import Iterator
from itertools import chain
from xml.etree import ElementTree

from wfst_p2t.errors import InputError, bad_line
from wfst_p2t.formats.lexicons import Listing, read_lexicon
from wfst_p2t.formats.omissions import Omissions
from wfst_p2t.formats.text import StrPath, lines, name_of
from wfst_p2t.writing.script import hiragana
from wfst_p2t.writing.tables import table

NAME_ONLY = 0.2  # the weight of a reading that only names use
CONTINUATIVE = str.maketrans("うくぐすつぬぶむる", "いきぎしちにびみり")
UNIHAN_FIELDS = {
    "kana": ("kJapanese", "kJapaneseOn", "kJapaneseKun"),
    "mandarin": ("kMandarin", "kXHC1983", "kTGHZ2013"),
}


def _kun_readings(reading: str) -> Iterator[str]:
    """と.る gives と, and とり too: compounds such as 取引 leave their kana out."""
    stem, _, ending = reading.partition(".")
    yield stem
    if ending:
        yield stem + ending[:-1] + ending[-1].translate(CONTINUATIVE)
        if len(ending) > 1 and ending[-1] == "る":
            yield stem + ending[:-1]


def _kanjidic(path: StrPath, text: str) -> Iterator[Listing]:
    try:
        root = ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise bad_line(path, error.position[0], f"not valid KANJIDIC2 XML: {error}") from None
    for entry in root.iter("character"):
        char = entry.findtext("literal", "")
        for element in chain(entry.iter("reading"), entry.iter("nanori")):
            if element.get("r_type", "ja_").startswith("ja_"):
                weight = NAME_ONLY if element.tag == "nanori" else 1.0
                written = hiragana(element.text or "").replace("-", "")
                yield from (Listing(char, each, weight) for each in _kun_readings(written))


def _unihan(path: StrPath, encoding: str | None, typing: str) -> Iterator[Listing]:
    omissions = Omissions(name_of(path))
    kana = {
        spelling: row[0] for row in table("romaji") if len(row) == 2 for spelling in row[1].split()
    }
    kana = {spelling: each for spelling, each in kana.items() if spelling != "nn"} | {"n": "ん"}
    syllable = re.compile("|".join(sorted(kana, key=len, reverse=True)))
    for number, line in lines(path, encoding):
        found = re.fullmatch(r"U\+([0-3]?[0-9A-F]{4})\t(\w+)\t(.*)", line)
        for value in (
            found[3].split() if found and found[2] in UNIHAN_FIELDS.get(typing, ()) else ()
        ):
            assert found
            reading = value.rpartition(":")[2]
            if typing == "kana":  # older releases give romaji, with a verb's ending
                romaji = re.sub("m(?=[bmp])", "n", hiragana(reading.lower()))
                romaji = re.sub(r"([b-df-hj-mp-tv-z])(?=\1)|t(?=ch)", "っ", romaji)
                reading = syllable.sub(lambda each: kana[each[0]], romaji)
                if re.search("[a-z]", reading):
                    omissions.note("readings that are not romaji skipped", number, value)
                    continue
            yield Listing(chr(int(found[1], 16)), reading)
            if found[2] == "kJapaneseKun" and len(reading) > 1:
                yield Listing(chr(int(found[1], 16)), reading[:-1], NAME_ONLY)
    omissions.report()


def _table(path: StrPath, encoding: str | None, typing: str) -> Iterator[Listing]:
    for listing in read_lexicon(path, encoding):
        if len(listing.surface) != 1:
            raise bad_line(path, listing.line, f"{listing.surface!r} is not a single character")
        for written in re.split("[ ,、]+", listing.reading):
            readings = (
                _kun_readings(hiragana(written).strip("-")) if typing == "kana" else [written]
            )
            yield from (listing._replace(reading=reading) for reading in readings)


def read_characters(path: StrPath, typing: str, encoding: str | None = None) -> list[Listing]:
    """Each character's readings. The file's kind is found out from its content."""
    first = next((line for _, line in lines(path, encoding) if not line.startswith("#")), "")
    if first.lstrip().startswith("<"):
        found = _kanjidic(path, "\n".join(line for _, line in lines(path, encoding, True)).lstrip())
    elif first.startswith("U+"):
        found = _unihan(path, encoding, typing)
    else:
        found = _table(path, encoding, typing)
    if not (listings := list(found)):
        raise InputError(
            f"{path} has no readings: give KANJIDIC2, Unihan_Readings, or rows of "
            "character and reading"
        )
    return listings
