"""Rows of cells, as editors and spreadsheets save them."""

import csv
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

from wfst_p2t.formats.headings import Role, roles_of

Line = tuple[int, str]
Row = tuple[int, list[str]]
SAMPLE = 50
THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?")
LARGEST = 1e18
QUOTED = re.compile(r'"((?:[^"]|"")*)"')


def _delimiter(sample: list[Line]) -> str:
    """A comma or semicolon here and there, in lines of words between spaces, is only text."""
    share = {mark: sum(mark in line for _, line in sample) for mark in "\t,;"}
    mark = max(share, key=lambda each: share[each])
    spaced = sum(mark not in line and " " in line.strip() for _, line in sample)
    if share["\t"] * 2 >= len(sample) or spaced >= share[mark]:
        return "\t"
    # As in `w1;1,5`: every row has the semicolon, and the commas are decimal.
    return ";" if share[";"] == share[mark] else mark


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter != "\t":
        try:
            return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            return [line]
    # Between tabs a stray quotation mark is text; only a wholly quoted cell is unwrapped.
    quoted = ((cell, QUOTED.fullmatch(cell)) for cell in line.split("\t"))
    return [found[1].replace('""', '"') if found else cell for cell, found in quoted]


class Table(NamedTuple):
    roles: list[Role] | None  # of the columns, if a header names them
    rows: Iterator[Row]
    heading: Row = (0, [])


def rows(lines: Iterable[Line]) -> Iterator[Row]:
    return read_table(lines).rows


def read_table(lines: Iterable[Line], is_data: Callable[[list[str]], bool] | None = None) -> Table:
    """Trimmed cells, split at tabs, commas or semicolons, whichever the file uses.

    Empty rows and empty cells at a row's end are left out; so are a header, and any title above it.
    A first row that `is_data` is never taken for a header.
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
    if (
        wide is not None
        and not (is_data and is_data(first[wide][1]))
        and (roles := roles_of(first[wide][1]))
    ):
        return Table(roles, chain(first[wide + 1 :], split(lines)), first[wide])
    return Table(None, chain(first, split(lines)))


def quantity(text: str) -> float | None:
    """A finite number of 0 or more, as spreadsheets in any locale write it: 1,200, 2,5, 3%."""
    text = unicodedata.normalize("NFKC", text)
    plain = re.sub("[ '’]", "", text).removesuffix("%")
    if THOUSANDS.fullmatch(plain):
        plain = plain.replace(",", "")
    elif re.fullmatch(r"\d[\d.]*,\d+(e[-+]?\d+)?", plain, re.I):
        plain = plain.replace(".", "").replace(",", ".")
    try:
        value = float(plain) / (100 if text.endswith("%") else 1)
    except ValueError:
        return None
    return value if 0 <= value <= LARGEST else None
