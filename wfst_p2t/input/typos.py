"""Slips of the fingers within one syllable."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache

from wfst_p2t.writing.tables import table

TRANSPOSED_COST, NEIGHBOUR_COST = 6.0, 9.0


@cache
def neighbours() -> dict[str, str]:
    rows, found = [row[0] for row in table("keyboard")], defaultdict[str, str](str)
    for row, below in zip(rows, [*rows[1:], ""], strict=True):
        for at, key in enumerate(row):
            for other in row[at + 1 : at + 2] + below[max(at - 1, 0) : at + 1]:
                found[key] += other
                found[other] += key
    return dict(found)


def typos(spelling: str) -> Iterator[tuple[str, float]]:
    """With two letters exchanged, or with one struck beside its key."""
    for at, letter in enumerate(spelling):
        before, after = spelling[:at], spelling[at + 1 :]
        if after:
            yield before + after[0] + letter + after[1:], TRANSPOSED_COST
        if len(spelling) > 1:
            yield from ((before + key + after, NEIGHBOUR_COST) for key in neighbours()[letter])
