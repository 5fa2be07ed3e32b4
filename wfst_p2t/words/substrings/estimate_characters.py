"""P(reading | character), from a dictionary and from words whose readings are known."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from wfst_p2t.arrays import Ragged
from wfst_p2t.words.substrings.characters import Characters
from wfst_p2t.writing.tables import table

Reading = tuple[int, ...]
Table = dict[str, dict[Reading, float]]
CHANGED = 0.1  # the weight of a reading with a sound change, beside the plain one
ROUNDS = 2
LONGEST_ALIGNED = 6


def sound_changes(reading: str) -> Iterator[str]:
    """Voicing of the first kana, as in 本棚, and clipping of the last, as in 学校."""
    starts, ends = {reading[:1]}, {reading[1:]}
    for place, before, after in table("compounds"):
        change = dict(zip(before, after, strict=True))
        if place == "first" and reading[:1] in change:
            starts.add(change[reading[0]])
        if place == "last" and len(reading) > 1 and reading[-1] in change:
            ends.add(reading[1:-1] + change[reading[-1]])
    return (
        start + end for start in sorted(starts) for end in sorted(ends) if start + end != reading
    )


def _alignments(
    surface: str, reading: Reading, known: Table
) -> Iterator[tuple[float, list[Reading]]]:
    options = known.get(surface[0], {})
    if len(surface) == 1:
        if reading in options:
            yield options[reading], [reading]
        return
    for size in range(1, len(reading)):
        if (first := reading[:size]) in options:
            for probability, rest in _alignments(surface[1:], reading[size:], known):
                yield options[first] * probability, [first, *rest]


def _normalised(weights: Mapping[str, Mapping[Reading, float]]) -> Table:
    totals = {char: sum(each.values()) for char, each in weights.items()}
    return {
        char: {r: weight / totals[char] for r, weight in each.items()}
        for char, each in weights.items()
    }


def weighted_readings(listed: Table, words: Sequence[tuple[str, Reading, float]]) -> Table:
    """Align each (surface, reading, weight) by EM. The dictionary counts as one more word."""
    prior = known = _normalised(listed)
    for _ in range(ROUNDS):
        counts = {char: defaultdict(float, each) for char, each in prior.items()}
        for surface, reading, weight in words:
            found = (
                list(_alignments(surface, reading, known))
                if len(surface) <= LONGEST_ALIGNED
                else []
            )
            total = sum(probability for probability, _ in found)
            for probability, parts in found:
                for char, part in zip(surface, parts, strict=True):
                    counts[char][part] += weight * probability / total
        known = _normalised(counts)
    return known


def as_characters(known: Table) -> Characters:
    rows: Iterable[tuple[int, Reading, float]] = sorted(
        (ord(char), reading, -math.log(p))
        for char, each in known.items()
        for reading, p in each.items()
    )
    codes, readings, costs = zip(*rows, strict=True)
    return Characters(np.array(codes, np.int32), Ragged.of(readings), np.array(costs, np.float32))
