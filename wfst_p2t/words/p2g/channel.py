"""How recognisers mishear: P(the phones that they give | the phones that were said).

A table has a cost for each phone said (its rows) and each phone given (its columns). Label 0 is no
phone, so row 0 has the insertions and column 0 the deletions. Stress is not heard: a phone's
sound is the first label that has its name without the stress.
"""

from collections.abc import Sequence

import numpy as np

from wfst_p2t.arrays import Array, stacked
from wfst_p2t.fst.arcs import Arcs, only_final
from wfst_p2t.fst.graph import MARK
from wfst_p2t.input.language import FIRST_PHONEME

Sounds = Sequence[int]
DEAREST_ARC = 12.0


def sounds_of(symbols: Sequence[str]) -> Array:
    """The sound of each label, or 0 if it is no phone."""
    first: dict[str, int] = {}
    phones = enumerate(symbols[FIRST_PHONEME:], FIRST_PHONEME)
    found = [first.setdefault(symbol.rstrip("012") or symbol, label) for label, symbol in phones]
    return np.array([*[0] * FIRST_PHONEME, *found])


def edit_costs(table: Array, said: Sounds, given: Sounds) -> Array:
    """The cheapest alignment's cost, for every beginning of the one and of the other."""
    inserted = np.append(0, table[0, list(given)].cumsum())
    rows = [inserted]
    for phone in said:
        row = rows[-1] + table[phone, 0]
        row[1:] = np.minimum(row[1:], rows[-1][:-1] + table[phone, list(given)])
        rows.append(np.minimum.accumulate(row - inserted) + inserted)
    return np.array(rows)


def channel_cost(table: Array, said: Sounds, given: Sounds) -> float:
    return float(edit_costs(table, said, given)[-1, -1])


def what_was_said(tables: Sequence[Array], given: Sequence[Sounds], sounds: Array) -> Arcs:
    """Writes every phone string, at its cost of being given as these two; then reads a MARK.

    A state is a place in each string. A phone that both recognisers missed is left out.
    """
    (one, other), written = tables, np.append(0, np.flatnonzero(sounds))
    width, pieces = len(given[1]) + 1, []
    states = np.arange((len(given[0]) + 1) * width).reshape(-1, width)
    for first, second in ((1, 1), (1, 0), (0, 1)):  # whether each string moves on
        a, b = (
            list(each) if moves else [0] * (len(each) + 1)
            for each, moves in zip(given, (first, second), strict=True)
        )
        ours, theirs = one[sounds[written]][:, a, None], other[sounds[written]][:, None, b]
        costs = ours + theirs
        costs[0] = np.inf if first and second else ours[0] if first else theirs[0]
        label, i, j = np.nonzero(costs < DEAREST_ARC)
        ends = states[i, j], states[i + first, j + second]
        pieces.append((*ends, label * 0, written[label], costs[label, i, j]))
    last = states.size - 1
    src, dst, ilabel, olabel, cost = stacked(*pieces, ([last], [last + 1], [MARK], [MARK], [0.0]))
    return Arcs(src, dst, ilabel, olabel, cost.astype(np.float32), only_final(last + 1, last + 2))
