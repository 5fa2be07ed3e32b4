"""Answers as lines of text or JSON."""

import argparse
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from wfst_p2t.cli.options import Line
from wfst_p2t.decode.candidates import Candidate
from wfst_p2t.errors import InputError
from wfst_p2t.model import Model
from wfst_p2t.progress import log
from wfst_p2t.serial import json_line
from wfst_p2t.writing.script import text_width


def one_line(text: str) -> str:
    return text.replace("\n", "\\n").replace("\r", "\\r")


def answer_lines(
    text: str, candidates: Sequence[Candidate], n: int, kind: str, **extra: Any
) -> str:
    """One line, except that n-best text has a line a candidate and then an empty one."""
    if kind == "json":
        return json_line({"input": text, "candidates": candidates, **extra})
    if n == 1:
        return one_line(candidates[0].text) if candidates else ""
    return "".join(f"{one_line(candidate.text)}\n" for candidate in candidates)


def table(rows: Sequence[Sequence[object]]) -> str:
    """Aligned columns; numbers go to the right."""
    cells = [
        [
            f"{c:.2f}"
            if isinstance(c, float)
            else f"{c:,}"
            if isinstance(c, int)
            else one_line(str(c))
            for c in row
        ]
        for row in rows
    ]
    widths = [max(map(text_width, column)) for column in zip(*cells, strict=True)]
    numeric = [
        any(isinstance(cell, int | float) for cell in column) for column in zip(*rows, strict=True)
    ]

    def padded(cell: str, width: int, right: bool) -> str:
        room = " " * (width - text_width(cell))
        return room + cell if right else cell + room

    return "\n".join("  ".join(map(padded, row, widths, numeric)).rstrip() for row in cells)


def answer(
    work: Callable[[Model, argparse.Namespace, Line], str],
    model: Model,
    options: argparse.Namespace,
    line: Line,
) -> tuple[str, str | None]:
    """What to print for one input, and what was wrong with it. A refusal gets its line too."""
    try:
        if line.problem:
            raise InputError(line.problem)
        unknown = model.unknown_phones(line.content) if isinstance(line.content, str) else []
        problem = (
            f"{line.where}{unknown[0]!r} is not a phone that this bundle knows, so it was copied"
            if unknown
            else None
        )
        return work(model, options, line), problem
    except InputError as error:
        return answer_lines(
            line.name, [], options.n, options.format, error=str(error)
        ), f"{line.where}{error}"


def print_answers(answers: Iterable[tuple[str, str | None]]) -> int:
    status = 0
    for text, problem in answers:
        print(text, flush=True)
        if problem:
            log.error("%s", problem)
            status = 1
    return status
