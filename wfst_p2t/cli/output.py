"""Answers as lines of text or JSON."""

import json
import re
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from wfst_p2t.decode.candidates import Candidate
from wfst_p2t.inspect.drawing import text_width

# Line breaks to some readers of lines, and halves of characters that UTF-8 cannot hold.
_AWKWARD = re.compile("[\x85\u2028\u2029\ud800-\udfff]")


def json_line(record: Any) -> str:
    line = json.dumps(record, ensure_ascii=False, default=asdict)
    return _AWKWARD.sub(lambda found: f"\\u{ord(found[0]):04x}", line)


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
