"""Evaluation files: an input and the answers accepted for it."""

import json
from collections.abc import Iterator
from typing import NamedTuple

from wfst_p2t.errors import InputError, bad_line
from wfst_p2t.formats.headings import column
from wfst_p2t.formats.omissions import Omissions
from wfst_p2t.formats.table import Table, read_table
from wfst_p2t.formats.text import StrPath, lines, name_of


class Item(NamedTuple):
    line: int
    typed: str
    answers: tuple[str, ...]
    context: str = ""


def _from_json(path: StrPath, text: str) -> Iterator[Item]:
    try:
        for number, item in enumerate(json.loads(text), 1):
            typed, answers = item["input"], item["expected_output"]
            context = item.get("context_text", "")
            answers = [answers] if isinstance(answers, str) else answers
            if not answers or not all(isinstance(text, str) for text in (typed, context, *answers)):
                raise TypeError
            yield Item(number, typed, tuple(answers), context)
    except json.JSONDecodeError as error:
        raise bad_line(path, error.lineno, f"not valid JSON: {error.msg}") from None
    except (KeyError, TypeError, ValueError, RecursionError):
        raise InputError(f"{path}: each item needs the texts input and expected_output") from None


def _from_table(path: StrPath, table: Table) -> Iterator[Item]:
    omissions, (line, names) = Omissions(name_of(path)), table.heading
    for name, role in zip(names, table.roles or (), strict=True):
        if name and role == "unknown":
            omissions.note("columns of unknown meaning ignored", line, name)
    omissions.report()
    roles = table.roles or ["reading", "word"]
    if "reading" not in roles or "word" not in roles:
        raise bad_line(path, line, "the header must name an `input` and an `expected` column")
    for number, cells in table.rows:
        # A column without a name holds another accepted answer.
        extra = [at for at in range(len(cells)) if at >= len(roles) or names[at : at + 1] == [""]]
        answers = [
            c
            for role in ("word", "other answer")
            for c, r in zip(cells, roles, strict=False)
            if r == role
        ]
        answers += (cells[at] for at in extra if "word" in roles[:at])
        if not any(answers):
            raise bad_line(path, number, "no expected text: write the input, a tab and the answer")
        typed, context = column(roles, "reading", cells), column(roles, "context", cells)
        yield Item(number, typed, tuple(filter(None, answers)), context)


def read_gold(path: StrPath, encoding: str | None = None) -> list[Item]:
    """`reading<TAB>expected[<TAB>also accepted...]` rows, or AJIMEE-Bench's JSON."""
    numbered = list(lines(path, encoding))
    if "".join(line.strip() for _, line in numbered[:2]).replace(" ", "").startswith("[{"):
        return list(_from_json(path, "\n".join(line for _, line in lines(path, encoding, True))))
    items = list(_from_table(path, read_table(numbered)))
    if not items:
        raise InputError(f"{path} is empty: write one input, a tab and its answer on each line")
    return items
