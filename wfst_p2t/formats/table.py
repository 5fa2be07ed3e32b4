"""Rows of cells, as editors and spreadsheets save them."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice

Line = tuple[int, str]
Row = tuple[int, list[str]]
SAMPLE = 50
HEADINGS = frozenset(
    """reading readings yomi kana pinyin zhuyin code key input phones phonemes pronunciation
    word words surface text phrase term output expected answer gold spelling character kanji
    count frequency freq weight pos comment note woord uitspraak
    読み よみ ヨミ 読み方 よみがな 読み仮名 ふりがな フリガナ 単語 語句 表記 用語 漢字 正解
    品詞 コメント 拼音 注音 编码 編碼 词 詞 词语 詞語 词条 詞彙 词频""".split()  # noqa: SIM905
)
QUOTED = re.compile(r'"((?:[^"]|"")*)"')


def _delimiter(sample: list[Line]) -> str:
    share = {mark: sum(mark in line for _, line in sample) for mark in "\t,;"}
    return "\t" if share["\t"] * 2 >= len(sample) else max(share, key=lambda mark: share[mark])


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter != "\t":
        try:
            return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            return [line]
    # Between tabs a stray quotation mark is text; only a wholly quoted cell is unwrapped.
    quoted = ((cell, QUOTED.fullmatch(cell)) for cell in line.split("\t"))
    return [found[1].replace('""', '"') if found else cell for cell, found in quoted]


def is_heading(cells: list[str]) -> bool:
    return len(cells) > 1 and all(cell.lower() in HEADINGS for cell in cells[:2])


def rows(lines: Iterable[Line], headings: bool = False) -> Iterator[Row]:
    """Trimmed cells, split at tabs, commas or semicolons, whichever the file uses.

    Empty rows and empty cells at a row's end are left out; so are a heading row, unless
    `headings` is set, and any title above it.
    """
    lines = iter(lines)
    sample = list(islice(lines, SAMPLE))
    delimiter = _delimiter(sample)
    if sample and (stated := re.fullmatch("sep=(.)", sample[0][1])):
        delimiter, sample = stated[1], sample[1:]

    def split(some: Iterable[Line]) -> Iterator[Row]:
        for number, line in some:
            cells = [cell.strip(" \xa0") for cell in _cells(line, delimiter)]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield number, cells

    first = list(split(sample))
    wide = next((i for i, (_, cells) in enumerate(first) if len(cells) > 1), None)
    if wide is not None and is_heading(first[wide][1]):
        first = first[wide + (not headings) :]
    return chain(first, split(lines))
