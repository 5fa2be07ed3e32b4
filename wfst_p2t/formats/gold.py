"""Evaluation files: an input and the answers accepted for it."""

import json
from collections.abc import Iterator
from typing import NamedTuple

from wfst_p2t.errors import InputError, bad_line
from wfst_p2t.formats.table import is_heading, rows
from wfst_p2t.formats.text import StrPath, lines

ANSWER_HEADINGS = ("expected", "answer", "gold", "output", "surface", "word", "正解", "表記")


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
    except (KeyError, TypeError, RecursionError):
        raise InputError(f"{path}: each item needs the texts input and expected_output") from None


def read_gold(path: StrPath, encoding: str | None = None) -> list[Item]:
    """`reading<TAB>expected[<TAB>also accepted...]` rows, or AJIMEE-Bench's JSON."""
    numbered = list(lines(path, encoding))
    if "".join(line.strip() for _, line in numbered[:2]).replace(" ", "").startswith("[{"):
        return list(_from_json(path, "\n".join(line for _, line in lines(path, encoding, True))))
    items, found = [], list(rows(numbered, headings=True))
    heading = found.pop(0)[1] if found and is_heading(found[0][1]) else [""]
    for number, cells in found:
        if heading[0].lower() in ANSWER_HEADINGS:
            cells[:2] = cells[1::-1]
        if len(cells) < 2:
            raise bad_line(path, number, "no expected text: write the input, a tab and the answer")
        items.append(Item(number, cells[0], tuple(filter(None, cells[1:]))))
    if not items:
        raise InputError(f"{path} is empty: write one input, a tab and its answer on each line")
    return items
