"""Time-marked words or phones: `file channel start duration word [confidence]`."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from wfst_p2t.errors import bad_line
from wfst_p2t.formats.text import StrPath, fields, lines

ROUNDING = 0.01  # recognisers' posteriors come out a little above 1


class Timed(NamedTuple):
    recording: str
    channel: str
    start: float
    duration: float
    text: str
    confidence: float | None = None
    line: int = 0

    @property
    def end(self) -> float:
        return self.start + self.duration


def read_ctm(path: StrPath, encoding: str | None = None) -> list[Timed]:
    found = []
    for number, line in lines(path, encoding):
        if (cells := fields(line))[0].startswith(";;"):
            continue
        try:
            start, duration = (float(cell.replace(",", ".")) for cell in cells[2:4])
            stated = len(cells) > 5 and cells[5].strip("<>") != "NA"
            confidence = float(cells[5].replace(",", ".")) if stated else None
            if len(cells) < 5 or not (0 <= start < math.inf and 0 <= duration < math.inf):
                raise ValueError
        except ValueError:
            raise bad_line(
                path, number, "expected `file channel start duration word [confidence]`, in seconds"
            ) from None
        if confidence is not None and not 0 <= confidence <= 1 + ROUNDING:
            raise bad_line(path, number, f"a confidence is from 0 to 1, so not {cells[5]}")
        found.append(
            Timed(
                cells[0],
                cells[1],
                start,
                duration,
                cells[4],
                confidence and min(confidence, 1),
                number,
            )
        )
    return found


def ctm_text(words: Iterable[Timed]) -> str:
    return "".join(
        f"{w.recording} {w.channel} {w.start:.3f} {w.duration:.3f} {w.text}"
        + ("" if w.confidence is None else f" {w.confidence:.3f}")
        + "\n"
        for w in words
    )
