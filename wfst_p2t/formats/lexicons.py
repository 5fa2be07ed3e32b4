"""Pronunciation lexicons and word-frequency lists."""

import re
from collections.abc import Iterable, Iterator
from enum import IntFlag, auto
from itertools import chain, islice, takewhile
from typing import NamedTuple

from wfst_p2t.errors import bad_line
from wfst_p2t.formats.headings import column, roles_of
from wfst_p2t.formats.nonspeech import NONSPEECH, spoken_phone
from wfst_p2t.formats.omissions import Omissions
from wfst_p2t.formats.table import SAMPLE, Table, quantity, read_table
from wfst_p2t.formats.text import StrPath, fields, lines, name_of

COMMENT = re.compile(r";;;|##|#(\s|$)")
TRAILING_COMMENT = re.compile(r"\s# ")
PROBABILITY = re.compile(r"\d{1,3}(\.\d*)?(e-\d{1,3})?", re.ASCII)
SPACED_HEADER = re.compile("[a-z ]+")
VARIANT = re.compile(r"(?<=.)\(\d+\)$")


class Mark(IntFlag):
    """What a dictionary says about a word's use."""

    NONE = 0
    COMMON = auto()
    USUALLY_KANA = auto()
    UNUSUAL = auto()  # archaic, or an irregular spelling or reading
    OFFENSIVE = auto()


class Listing(NamedTuple):
    """One reading of a word, as a dictionary gives it."""

    surface: str
    reading: str
    weight: float = 1.0  # relative to the word's other readings
    tag: str = ""
    lemma: str = ""
    line: int = 0
    marks: Mark = Mark.NONE
    prior: float = 0.0  # a frequency that the word has by being listed
    prominence: float = 1.0  # its weight over the mean of its table's, for a word that no text has


def _table(path: StrPath, encoding: str | None) -> Table:
    """A table, or a list with a space after each word; comments are left out."""
    kept = (
        (number, TRAILING_COMMENT.split(line, maxsplit=1)[0])
        for number, line in lines(path, encoding)
        if not COMMENT.match(line)
    )
    number, first = next(kept, (0, ""))
    if SPACED_HEADER.fullmatch(first) and "unknown" not in (roles_of(fields(first)) or ["unknown"]):
        first = "\t".join(fields(first))
    table = read_table(chain([(number, first)], kept))
    cuts = len(table.roles) - 1 if table.roles else 1
    spaced = (
        (n, row if row[1:] else re.split(" +", row[0], maxsplit=cuts)) for n, row in table.rows
    )
    return table._replace(rows=spaced)


def _probabilities(readings: Iterable[str]) -> int:
    """How many numbers open each reading: one in Kaldi's lexiconp, four with its silence model."""
    split = [fields(reading) for reading in readings]
    counts = (len([*takewhile(PROBABILITY.fullmatch, tokens[:-1])]) for tokens in split)
    valid = all(
        tokens and PROBABILITY.fullmatch(tokens[0]) and float(tokens[0]) <= 1 for tokens in split
    )
    return min(counts, default=0) if valid else 0


def _cells(table: Table) -> Iterator[tuple[int, str, str, str]]:
    """Each row's line, word, reading and weight."""
    if roles := table.roles:
        for number, cells in table.rows:
            yield (
                number,
                column(roles, "word", cells),
                column(roles, "reading", cells),
                column(roles, "weight", cells),
            )
        return
    sample = list(islice(table.rows, SAMPLE))
    skipped = _probabilities(" ".join(cells[1:]) for _, cells in sample)
    for number, (word, *rest) in chain(sample, table.rows):
        if skipped and (tokens := fields(" ".join(rest))):
            yield number, word, " ".join(tokens[skipped:]), tokens[0]
        else:
            yield number, word, [*rest, ""][0], [*rest, "", ""][1]


def _weight(text: str, path: StrPath, line: int, omissions: Omissions) -> float:
    if (weight := quantity(text)) is None:
        raise bad_line(path, line, f"expected a number for its weight or count, so not {text!r}")
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
        omissions.note("numbers whose comma was read as marking thousands", line, text)
    return weight


def read_lexicon(path: StrPath, encoding: str | None = None) -> Iterator[Listing]:
    """`word<TAB>phones[<TAB>weight]`, Kaldi's lexicon or lexiconp, HTK's dictionary, or CMUdict."""
    omissions = Omissions(name_of(path))
    for number, word, reading, weight in _cells(_table(path, encoding)):
        if not word or not (phones := fields(reading)):
            raise bad_line(path, number, "expected a word, a tab and its reading")
        if phones[1:] and re.fullmatch(r"\[.*\]", phones[0]):
            phones = phones[1:]  # HTK's output symbol
        # HTK's short pause ends a reading. Anywhere else, `sp` may be a language's own phone.
        said = [
            spoken_phone(p) or p * (p == "sp" and at < len(phones) - 1)
            for at, p in enumerate(phones)
        ]
        if not any(said) or (NONSPEECH.fullmatch(word) and not word.isalpha()):
            omissions.note("silence and noise entries skipped", number, word)
            continue
        if not all(said):
            omissions.note("silences and marks inside readings skipped", number, reading)
        own = _weight(weight, path, number, omissions) if weight else 1.0
        yield Listing(VARIANT.sub("", word), " ".join(filter(None, said)), own, line=number)
    omissions.report()


def read_frequencies(path: StrPath, encoding: str | None = None) -> dict[str, float]:
    """`word count` lines, or columns that a header names."""
    counts: dict[str, float] = {}
    table, omissions = _table(path, encoding), Omissions(name_of(path))
    for number, cells in table.rows:
        word, count = (
            column(table.roles or ["word", "weight"], role, cells) for role in ("word", "weight")
        )
        if not word or not count:
            raise bad_line(path, number, "expected a word and how often it occurs")
        count = count if quantity(count) is not None and table.roles else [*fields(count), count][0]
        counts[word] = counts.get(word, 0) + _weight(count, path, number, omissions)
    omissions.report()
    return counts
