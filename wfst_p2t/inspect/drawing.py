"""A stage drawn along its input: a box for each word, likelier ones higher up."""

import math
import re
from collections.abc import Mapping, Sequence
from html import escape
from typing import NamedTuple

from wfst_p2t.inspect.stage import Stage
from wfst_p2t.writing.script import text_width

ROW, MOST_ROWS, FONT, EDGE = 26, 9, 14, 4
NOT_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


class Box(NamedTuple):
    lost: bool
    slack: float
    start: float
    end: float
    label: str


def safe(text: str) -> str:
    return escape(NOT_XML.sub("\ufffd", text))


def _boxes(stage: Stage) -> list[Box]:
    """One for each word and stretch, however many histories lead to it."""
    boxes: dict[tuple[float, float, str], Box] = {}
    for edge, slack in zip(stage.edges, stage.slack(), strict=True):
        place = (stage.positions[edge.src], stage.positions[edge.dst], edge.writes)
        if edge.writes and math.isfinite(slack):
            box = Box(not edge.best, max(slack, 0), *place)
            boxes[place] = min(box, boxes.get(place, box))
    return sorted(boxes.values())


def _box_svg(box: Box, row: int, unit: int) -> str:
    x, y, width = EDGE + box.start * unit, ROW * (row + 1), max((box.end - box.start) * unit - 2, 4)
    fill, ink = ("#dde5ee", "#17212b") if box.lost else ("#14603c", "#fff")
    opacity = max(0.45, 1 - box.slack / 16) if box.lost else 1
    squeeze = text_width(box.label) * FONT / 2 > width - 2
    fit = f' textLength="{width - 2:g}" lengthAdjust="spacingAndGlyphs"' if squeeze else ""
    return (
        f'<g class="{"word" if box.lost else "word best"}" opacity="{opacity:.2f}">'
        f"<title>{safe(box.label)}: {box.slack:.2f} behind this stage's best</title>"
        f'<rect x="{x + 1:g}" y="{y}" width="{width:g}" height="{ROW - 4}" rx="3" fill="{fill}"/>'
        f'<text x="{x + 1 + width / 2:g}" y="{y + 16}" fill="{ink}"{fit}>'
        f"{safe(box.label)}</text></g>"
    )


def stage_svg(stage: Stage, ruler: Sequence[str]) -> str:
    unit = 28 if any(text_width(char) > 1 for char in ruler) else 16
    rows: list[set[int]] = []  # the half positions that each row has used
    shapes, hidden = [], 0
    for box in _boxes(stage):
        cells = set(range(int(box.start * 2), max(int(box.end * 2), int(box.start * 2) + 1)))
        row = next((n for n, used in enumerate(rows) if used.isdisjoint(cells)), len(rows))
        if row == MOST_ROWS:
            hidden += 1
            continue
        rows += [set()] * (row == len(rows))
        rows[row] |= cells
        shapes.append(_box_svg(box, row, unit))
    shapes += [
        f'<text x="{EDGE + (at + 0.5) * unit:g}" y="17" fill="#555">{safe(c)}</text>'
        for at, c in enumerate(ruler)
    ]
    width, height = max(len(ruler) * unit + 2 * EDGE, 200), ROW * (len(rows) + 1 + bool(hidden))
    if hidden:
        shapes.append(
            f'<text x="{EDGE}" y="{height - 9}" text-anchor="start" font-size="12" '
            f'fill="#555">and {hidden} less likely</text>'
        )
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" '
        f'height="{height}" font-size="{FONT}" '
        'font-family="sans-serif" text-anchor="middle"><rect width="100%" height="100%" '
        f'fill="#fff"/>{"".join(shapes)}</svg>'
    )


def stages_html(drawings: Mapping[str, str]) -> str:
    return "".join(
        f'<h4>{safe(name)}</h4><div style="overflow-x:auto">{svg}</div>'
        for name, svg in drawings.items()
    )
