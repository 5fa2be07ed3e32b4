"""Running text in the containers that large corpora come in: JSON Lines, and WikiExtractor's."""

import html
import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

from wfst_p2t.errors import InputError, bad_line
from wfst_p2t.formats.omissions import Omissions
from wfst_p2t.formats.text import LINE_END, StrPath, composed, lines, name_of

DOCUMENT_START, DOCUMENT_END = re.compile(r'<doc id=".*>'), "</doc>"
SURROGATE = re.compile("[\ud800-\udfff]")  # JSON can escape half of a character
Line = tuple[int, str]


def _strings(value: Any, keys: Sequence[str]) -> Iterator[str]:
    """Those at a path of keys, in every item of each list on the way."""
    waiting = [(value, 0)]
    while waiting:
        value, depth = waiting.pop()
        if isinstance(value, list):
            waiting += ((item, depth) for item in reversed(value))
        elif depth < len(keys) and isinstance(value, dict):
            waiting.append((value.get(keys[depth]), depth + 1))
        elif depth == len(keys) and isinstance(value, str):
            yield value


def _texts(path: StrPath, number: int, line: str, fields: Sequence[str]) -> list[str]:
    try:
        record = json.loads(line)
    except (ValueError, RecursionError):
        problem = "this is not JSON: each line must be one whole record"
        raise bad_line(name_of(path), number, problem) from None
    return [text for field in fields for text in _strings(record, field.split("."))]


def _paragraphs(texts: Sequence[str], number: int, omissions: Omissions) -> Iterator[Line]:
    for paragraph in (each.strip() for text in texts for each in LINE_END.split(text)):
        if SURROGATE.search(paragraph):
            omissions.note("halves of characters dropped", number, ascii(paragraph))
        if paragraph := SURROGATE.sub("", paragraph):
            yield number, composed(paragraph)


def read_json_lines(path: StrPath, encoding: str | None, fields: Sequence[str]) -> Iterator[Line]:
    """The paragraphs of each record's fields. A field such as `turns.text` is a path of keys."""
    omissions, kept = Omissions(name_of(path)), 0
    for number, line in lines(path, encoding):
        if texts := _texts(path, number, line, fields):
            kept += 1
            yield from _paragraphs(texts, number, omissions)
        else:
            omissions.lose(
                f"records with no text in `fields` = {list(fields)} skipped", number, line
            )
    omissions.report(kept)


def read_wikiextractor(path: StrPath, encoding: str | None) -> Iterator[Line]:
    """The paragraphs of its `<doc>` blocks or, from `--json`, its records, without titles."""
    omissions, inside, title = Omissions(name_of(path)), False, False
    for number, line in lines(path, encoding):
        if DOCUMENT_START.fullmatch(line):
            inside = title = True
        elif line == DOCUMENT_END:
            inside = title = False
        elif title:
            title = False
        elif inside or line.startswith("{"):
            texts = [line] if inside else _texts(path, number, line, ["text"])
            yield from _paragraphs([*map(html.unescape, texts)], number, omissions)
        else:
            problem = 'expected <doc id=...> or a JSON record; for plain text use format = "text"'
            raise bad_line(name_of(path), number, problem)
    if inside:
        raise InputError(f"{name_of(path)} ends inside a <doc>: copy or extract it again")
    omissions.report()


def read_running_text(
    path: StrPath, kind: str, encoding: str | None, fields: Sequence[str]
) -> Iterator[Line]:
    if kind == "jsonl":
        return read_json_lines(path, encoding, fields)
    return read_wikiextractor(path, encoding) if kind == "wikiextractor" else lines(path, encoding)
