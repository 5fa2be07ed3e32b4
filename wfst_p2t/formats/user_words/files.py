"""Finding out from its content which kind of user dictionary a file is."""

from pathlib import Path

from wfst_p2t.formats.table import Line
from wfst_p2t.formats.text import (
    StrPath,
    blocks,
    composed,
    name_of,
    raw_lines_of,
    undecodable,
)
from wfst_p2t.formats.user_words import skk
from wfst_p2t.formats.user_words.columns import Typable, read_columns
from wfst_p2t.formats.user_words.plist import is_plist, read_plist
from wfst_p2t.formats.user_words.rime import imported_tables, is_rime, read_rime
from wfst_p2t.formats.user_words.rows import Found, Problem

SAMPLE = 200


def _lines(data: bytes, name: str, encoding: str | None) -> tuple[list[Line], list[Problem]]:
    lines, problems = [], []
    for number, line in enumerate(raw_lines_of(data, name, encoding), 1):
        if problem := undecodable(line):
            problems.append(Problem(number, problem))
        elif line.strip():
            lines.append((number, composed(line)))
    return lines, problems


def _rime_tables(lines: list[Line], path: Path, encoding: str | None) -> Found:
    """A table, and each that it imports, once."""
    tables, seen = [(lines, path, "")], {path.resolve()}
    for own, file, name in tables:
        yield from (each._replace(file=name) for each in read_rime(own, str(file)))
        for each in imported_tables(own, file):
            if isinstance(each, Problem):
                yield each._replace(file=name)
            elif each.resolve() not in seen:
                seen.add(each.resolve())
                more, problems = _lines(b"".join(blocks(each)), str(each), encoding)
                yield from (problem._replace(file=str(each)) for problem in problems)
                tables.append((more, each, str(each)))


def read_user_words(path: StrPath, typable: Typable, encoding: str | None = None) -> Found:
    data, name = b"".join(blocks(path)), name_of(path)
    if is_plist(data):
        yield from read_plist(data, name)
        return
    lines, problems = _lines(data, name, encoding)
    yield from problems
    trimmed = [(number, line.lstrip(" ")) for number, line in lines]
    body = [line for _, line in trimmed if not line.startswith(";")][:SAMPLE]
    if is_rime(lines, name):
        yield from _rime_tables(lines, Path(path), encoding)
    elif lines and 2 * sum(bool(skk.ROW.match(line)) and "\t" not in line for line in body) >= len(
        body
    ):
        yield from skk.read_skk(trimmed, name)
    else:
        yield from read_columns(trimmed, typable)
