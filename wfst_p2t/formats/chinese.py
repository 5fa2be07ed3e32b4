"""Chinese dictionaries, and conversion between the scripts."""

import re
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path

from wfst_p2t.errors import bad_line, require
from wfst_p2t.formats.lexicons import Listing, Mark
from wfst_p2t.formats.omissions import Omissions
from wfst_p2t.formats.text import StrPath, fields, lines, name_of
from wfst_p2t.writing.script import HAN

CEDICT = re.compile(r"(\S+) (\S+) \[([^\]]*)\] /(.*)")
ALL_HAN = re.compile(f"[{HAN}]+")
TAIWAN_READING = re.compile(r"Taiwan pr\. \[([^\]]*)\]")
OFFENSIVE = re.compile(r"\([^()]*\b(derog|vulgar|offensive|slur)")
MINOR = 0.1  # the weight of a variant spelling's reading, or of Taiwan's where CC-CEDICT notes it


@cache
def converter(conversion: str) -> Callable[[str], str]:
    """One of OpenCC's conversions; for "", none."""
    return require("opencc", "zh").OpenCC(conversion).convert if conversion else str


def read_cedict(path: StrPath, encoding: str | None, traditional: bool) -> Iterator[Listing]:
    omissions = Omissions(name_of(path))
    for number, line in lines(path, encoding):
        if line.startswith("#"):
            continue
        if not (found := CEDICT.match(line)):
            raise bad_line(
                path, number, "expected CC-CEDICT's `Traditional Simplified [pin1 yin1] /meaning/`"
            )
        if ALL_HAN.fullmatch(surface := found[1 if traditional else 2]):
            marks = Mark.OFFENSIVE if OFFENSIVE.search(found[4].split("/")[0]) else Mark.NONE
            yield Listing(
                surface,
                found[3],
                MINOR if "variant of" in found[4] else 1.0,
                line=number,
                marks=marks,
            )
            for reading in TAIWAN_READING.findall(found[4]):
                if len(reading.split()) == len(surface):
                    yield Listing(surface, reading, MINOR, line=number)
        else:
            omissions.note("words that are not all hanzi skipped", number, surface)
    omissions.report()


def read_mcbopomofo(path: StrPath, encoding: str | None) -> Iterator[Listing]:
    """A word, then a zhuyin syllable for each of its characters; other columns are ignored."""
    omissions, kept = Omissions(name_of(path)), 0
    for number, line in lines(path, encoding):
        surface, *rest = fields(line)
        if ALL_HAN.fullmatch(surface) and len(rest) >= len(surface):
            kept += 1
            yield Listing(surface, " ".join(rest[: len(surface)]), line=number)
        elif surface[0] != "#":
            omissions.lose("rows that are not hanzi with a syllable each skipped", number, line)
    omissions.report(kept)


def read_unihan_frequencies(path: StrPath, encoding: str | None) -> Iterator[Listing]:
    """Unihan's kHanyuPinlu: each reading's share of its character's uses."""
    for _, line in lines(path, encoding):
        if found := re.fullmatch(r"U\+([0-3]?[0-9A-F]{4})\tkHanyuPinlu\t(.*)", line):
            counts = [
                (reading, int(count))
                for reading, count in re.findall(r"(\w{1,12})\((\d{1,15})\)", found[2])
            ]
            total = sum(count for _, count in counts) or 1
            yield from (
                Listing(chr(int(found[1], 16)), reading, count / total) for reading, count in counts
            )


def jieba_words() -> Iterator[tuple[str, float, str]]:
    """Each word of jieba's dictionary, with its count and part of speech."""
    for _, line in lines(Path(require("jieba", "zh").__file__).with_name("dict.txt")):
        surface, count, tag = fields(line)
        if ALL_HAN.fullmatch(surface):
            yield surface, float(count), tag


def jieba_listings() -> Iterator[Listing]:
    """Its words of two characters or more, read by pypinyin."""
    pypinyin = require("pypinyin", "zh")
    for surface, _, tag in jieba_words():
        if len(surface) > 1:
            reading = pypinyin.lazy_pinyin(
                surface, pypinyin.Style.TONE3, neutral_tone_with_five=True
            )
            yield Listing(surface, " ".join(reading), 1.0, tag)


def pypinyin_listings() -> Iterator[Listing]:
    """The usual reading of each character in the basic block."""
    for code, readings in require("pypinyin.pinyin_dict", "zh").pinyin_dict.items():
        if 0x4E00 <= code <= 0x9FFF:
            yield Listing(chr(code), readings.split(",")[0])
