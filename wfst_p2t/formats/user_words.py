"""User dictionaries of Mozc, MS-IME, ATOK, SKK, Rime and spreadsheets, known by content."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from wfst_p2t.formats.table import Line, rows
from wfst_p2t.formats.text import StrPath, composed, raw_lines, undecodable
from wfst_p2t.writing.tables import table

SUPPRESSED = ("抑制単語", "suppress")
SKK_ROW = re.compile(r"(\S+) +/(.*)/\s*$")
CONCAT = re.compile(r'\(concat((?: +"(?:[^"\\]|\\.)*")+) *\)')
SAMPLE = 200


class UserWord(NamedTuple):
    reading: str  # "" where the dictionary leaves it to the characters
    surface: str
    tag: str = ""
    weight: float = 1.0
    line: int = 0

    @property
    def suppressed(self) -> bool:
        return self.tag in SUPPRESSED


class Problem(NamedTuple):
    line: int
    text: str


Found = Iterator[UserWord | Problem]


def okurigana(letter: str) -> list[str]:
    """The kana that SKK's letter at the end of a key may stand for."""
    starts = (
        row[0]
        for row in table("romaji")
        if len(row) == 2 and any(s[0] == letter for s in row[1].split())
    )
    return [kana for kana in starts if len(kana) == 1 and kana not in "ゐゑぁぃぅぇぉ"] + {
        "t": ["っ"],
        "w": ["っ"],
    }.get(letter, [])


def _skk_word(candidate: str) -> str | None:
    word = candidate.split(";")[0]
    if not (
        word.startswith("(") and word.endswith(")") and word[1:2].isascii() and word[1:2].isalpha()
    ):
        return word
    if not (found := CONCAT.fullmatch(word)):
        return None
    quoted = "".join(re.findall(r'"((?:[^"\\]|\\.)*)"', found[1]))
    return re.sub(
        r"\\([0-7]{1,3}|.)", lambda e: chr(int(e[1], 8)) if e[1][0] in "01234567" else e[1], quoted
    )


def _skk(lines: Sequence[Line]) -> Found:
    endings = {letter: okurigana(letter) for letter in "abcdefghijklmnopqrstuvwxyz"}
    special = []
    for number, line in lines:
        if line.startswith(";"):
            continue
        if not (found := SKK_ROW.match(line)):
            yield Problem(number, "expected `key /word/word/`")
            continue
        key, words = (
            found[1].strip(">"),
            [
                _skk_word(each)
                for each in re.sub(r"\[[ぁ-ゖ]+/.*?/\]", "", found[2]).split("/")
                if each
            ],
        )
        stem, letter = (key[:-1], key[-1]) if key[-1:] in endings else (key, "")
        usable = bool(re.fullmatch("[ぁ-ゖァ-ヶー゛]+", stem))
        special += [number] * (not usable or None in words)
        for rank, word in enumerate(filter(None, words) if usable else (), 1):
            yield from (
                UserWord(stem + kana, word + kana, "", 1 / rank, number)
                for kana in endings.get(letter, [""])
            )
    if special:
        yield Problem(
            special[0],
            (
                f"{len(special):,} rows from here on have abbreviations, number patterns or "
                "programs, which only SKK can use"
            ),
        )


def _rime(lines: Sequence[Line], end: int) -> Found:
    header = "\n".join(re.sub(r"\s*#.*", "", line) for _, line in lines[:end])
    stated = re.search(r"^columns:\s*(\[.*?\]|(?:\s*- *\w+)+)", header, re.M | re.S)
    columns = re.findall(r"\w+", stated[1]) if stated else ["text", "code", "weight"]
    comments = True
    for number, line in lines[end + 1 :]:
        if comments and line.startswith("#"):
            comments = line.strip() != "# no comment"
            continue
        cells = dict(zip(columns, (cell.strip() for cell in line.split("\t")), strict=False))
        weight = re.fullmatch(r"(\d{1,15}(?:\.\d*)?)(%?)", cells.get("weight") or "1")
        if not weight or not cells.get("text"):
            yield Problem(number, f"expected {', '.join(columns)}, between tabs")
        else:
            yield UserWord(
                cells.get("code", ""),
                cells["text"],
                "",
                float(weight[1]) / (100 if weight[2] else 1) + 0.01,
                number,
            )


def _columns(lines: Sequence[Line], typable: Callable[[str], bool]) -> Found:
    """The reading is the first of the three columns that can most often be typed."""
    kept = [(n, line) for n, line in lines if not line.startswith(("#", "!"))]
    if not any(mark in line for _, line in kept[:SAMPLE] for mark in "\t,;"):
        kept = [(number, "\t".join(re.split(" +", line, maxsplit=1))) for number, line in kept]
    found = list(rows(kept))
    scores = [
        sum(typable(cells[at]) for _, cells in found[:SAMPLE] if at < len(cells)) for at in range(3)
    ]
    said = scores.index(max(scores))
    written, tagged = [(1, 2), (0, 2), (1, 0)][said]
    for number, cells in found:
        reading, surface, tag = ([*cells, "", ""][at] for at in (said, written, tagged))
        if not surface or (not reading and tag != SUPPRESSED[0]):
            yield Problem(number, "expected a reading and a word, between tabs or commas")
        else:
            yield UserWord(reading, surface, tag.rstrip("*$"), line=number)


def read_user_words(
    path: StrPath, typable: Callable[[str], bool], encoding: str | None = None
) -> Found:
    lines = []
    for number, line in enumerate(raw_lines(path, encoding), 1):
        if problem := undecodable(line):
            yield Problem(number, problem)
        elif line.strip():
            lines.append((number, composed(line).lstrip(" ")))
    end = next((at for at, (_, line) in enumerate(lines[:1000]) if line.strip() == "..."), None)
    body = [line for _, line in lines if not line.startswith(";")][:SAMPLE]
    if end is not None and any(re.match("---|name:", line) for _, line in lines[:end]):
        yield from _rime(lines, end)
    elif lines and 2 * sum(bool(SKK_ROW.match(line)) for line in body) >= len(body):
        yield from _skk(lines)
    else:
        yield from _columns(lines, typable)
