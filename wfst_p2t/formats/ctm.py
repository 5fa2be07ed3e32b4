"""Time-marked words or phones: `file channel start duration word [confidence]`."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from wfst_p2t.errors import InputError, bad_line
from wfst_p2t.formats.omissions import Omissions
from wfst_p2t.formats.text import StrPath, fields, lines, name_of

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


Channels = dict[tuple[str, str], list[Timed]]


def _first_alternatives(path: StrPath, encoding: str | None) -> Iterator[tuple[int, list[str]]]:
    """The rows, without all but the first branch of each of sclite's alternations."""
    omissions = Omissions(name_of(path))
    branches: list[int] = []  # for each open alternation, how many branches have ended
    for number, line in lines(path, encoding):
        if (cells := fields(line))[0].startswith(";;"):
            continue
        word = "".join(cells[4:5]).upper()
        if word == "<ALT_BEGIN>":
            branches.append(0)
        elif word in ("<ALT>", "<ALT_END>"):
            if not branches:
                raise bad_line(path, number, f"{word} is outside an alternation: add <ALT_BEGIN>")
            branches[-1:] = [branches[-1] + 1] * (word == "<ALT>")
        elif any(branches):
            omissions.note("words in an alternation's later branches skipped", number, word.lower())
        elif not (branches and word == "@"):  # the empty branch
            yield number, cells
    if branches:
        raise InputError(f"{path} ends inside an alternation: add its <ALT_END>")
    omissions.report()


def read_ctm(path: StrPath, encoding: str | None = None) -> list[Timed]:
    found = []
    for number, cells in _first_alternatives(path, encoding):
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


def by_channel(items: Sequence[Timed]) -> Channels:
    channels: Channels = defaultdict(list)
    for item in sorted(items, key=lambda each: each[:3]):
        channels[item.recording, item.channel].append(item)
    return channels
