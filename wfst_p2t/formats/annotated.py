"""Corpora with word boundaries: KNP, CoNLL-U and `word/reading` text."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from wfst_p2t.errors import bad_line
from wfst_p2t.formats.omissions import Omissions
from wfst_p2t.formats.text import StrPath, fields, lines, name_of
from wfst_p2t.writing.script import hiragana

KNP_UNIT = re.compile(r"[*+] -?\d+[DPIA]")
TOKEN_ID = re.compile(r"([0-9]{1,9})(?:([-.])([0-9]{1,9}))?")
ESCAPED_SLASH = re.compile(r"(?<!\\)/")
# Particles and long vowels are typed as they are spelt, which UniDic's pronunciation hides.
UNIDIC_READING, UNIDIC_PRONUNCIATION = 0, 4


class Word(NamedTuple):
    surface: str
    reading: str = ""
    tag: str = ""
    begins_phrase: bool | None = None


Sentence = list[Word]


def read_knp(path: StrPath, encoding: str | None = None) -> Iterator[Sentence]:
    words: Sentence = []
    begins = skipped = False
    omissions = Omissions(name_of(path))
    for number, line in lines(path, encoding):
        cells = fields(line)
        if cells == ["EOS"]:
            if words and not skipped:
                yield words
            elif words:
                text = "".join(word.surface for word in words)
                omissions.note(
                    "parentheses cut out of their sentence (括弧始) skipped", number, text
                )
            words, skipped = [], False
        elif not words and not begins and cells[0] == "#" and not re.match(r"# \S+ # ", line):
            skipped = skipped or "括弧始" in line
        elif KNP_UNIT.match(line):
            begins = begins or line[0] == "*"
        elif len(cells) < 11:
            raise bad_line(path, number, "a KNP word needs 11 fields; is this file really KNP?")
        else:
            reading = cells[1] if cells[1] == cells[0] else cells[1].split("/")[0].strip("\u3000")
            tag = "-".join(part for part in (cells[3], cells[5], cells[9]) if part != "*")
            if not reading and words:  # the word before holds this one's reading too
                words[-1] = words[-1]._replace(surface=words[-1].surface + cells[0])
            else:
                words.append(Word(cells[0], hiragana(reading), tag, begins))
            begins = False
    if words and not skipped:
        yield words
    omissions.report()


def _unidic_reading(surface: str, info: list[str]) -> str:
    """The lemma's reading with the surface's own kana ending, or else the pronunciation."""
    if len(info) <= UNIDIC_PRONUNCIATION:
        return surface
    reading, base, stem = hiragana(info[UNIDIC_READING]), info[3], surface
    if re.fullmatch("[ぁ-ゖァ-ヺー]+", surface):
        return surface
    spoken = hiragana(info[UNIDIC_PRONUNCIATION])
    if base != surface:
        stem = re.sub("[ぁ-ゖ]+$", "", surface)
        ending = base.removeprefix(stem)
        reading = reading.removesuffix(ending) + surface[len(stem) :]
    if len(reading) != len(spoken):
        return spoken or surface
    spelt = (r if s == "ー" or r in "ぢづ" else s for r, s in zip(reading, spoken, strict=True))
    return "".join(spelt) or surface


def read_conllu(path: StrPath, encoding: str | None = None) -> Iterator[Sentence]:
    """A multiword token, such as don't, is read as it was written and not as its parts."""
    words: Sentence = []
    covered = 0  # the last part of the latest multiword token
    for number, line in lines(path, encoding):
        if line.startswith("#"):
            continue
        cells = line.rstrip("\t ").split("\t")
        if len(cells) != 10:
            raise bad_line(path, number, f"CoNLL-U needs 10 tab-separated fields, not {len(cells)}")
        if not (ids := TOKEN_ID.fullmatch(cells[0].strip())):
            raise bad_line(path, number, f"a token's ID is like 3, 3-4 or 3.1, so not {cells[0]!r}")
        if ids[2] == ".":  # an empty node is not in the text
            continue
        if ids[2] is None and covered and ("Reading=" in cells[9] or "UnidicInfo=" in cells[9]):
            words, covered = words[:-1], 0  # in Japanese only the parts have readings
        if ids[2] is None and covered >= int(ids[1]):
            covered *= covered > int(ids[1])
            continue
        if ids[1] == "1" and words:
            yield words
            words = []
        covered = int(ids[3] or 0)
        misc = dict(item.split("=", 1) for item in cells[9].split("|") if "=" in item)
        reading = misc.get("Reading") or _unidic_reading(
            cells[1], misc.get("UnidicInfo", "").split(",")
        )
        begins = misc["BunsetuBILabel"] == "B" if "BunsetuBILabel" in misc else None
        tag = cells[4] if cells[4] != "_" else cells[3]
        words.append(Word(cells[1], hiragana(reading), tag, begins))
    if words:
        yield words


def read_tagged(path: StrPath, encoding: str | None = None) -> Iterator[Sentence]:
    """`word/reading` or `word/tag/reading` tokens. A lone `|` separates phrases."""
    for number, line in lines(path, encoding):
        tokens = fields(line)
        phrased = "|" in tokens
        words: Sentence = []
        for before, token in zip(["|", *tokens], tokens, strict=False):
            if token == "|":
                continue
            parts = ["/"] if token in ("/", "///") else ESCAPED_SLASH.split(token)
            parts = [part.replace("\\/", "/") for part in parts]
            if not all(parts) or len(parts) > 3:
                raise bad_line(path, number, f"write {token!r} as word/reading, and a slash as \\/")
            tag = parts[1] if len(parts) == 3 else ""
            words.append(
                Word(parts[0], hiragana(parts[-1]), tag, before == "|" if phrased else None)
            )
        if words:
            yield words
