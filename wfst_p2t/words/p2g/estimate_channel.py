"""Learning a recogniser's errors from pairs of what was said and what it gave."""

from collections.abc import Iterator, Sequence

import numpy as np

from wfst_p2t.arrays import Array, cost_of
from wfst_p2t.words.p2g.channel import Sounds, edit_costs

ROUNDS = 3
PSEUDO_COUNT = 10.0  # each row is smoothed toward the prior's


def _aligned(table: Array, said: Sounds, given: Sounds) -> Iterator[tuple[int, int]]:
    """The cheapest alignment's cells of the table, from its end."""
    costs, i, j = edit_costs(table, said, given), len(said), len(given)
    while i or j:
        steps = [(a, b) for a in (*said[i - 1 : i], 0) for b in (*given[j - 1 : j], 0) if a or b]
        a, b = min(steps, key=lambda s: costs[i - bool(s[0]), j - bool(s[1])] + table[s])
        yield a, b
        i, j = i - bool(a), j - bool(b)


def flat_channel(sounds: Array) -> Array:
    """Every error is alike, and half of the phones are given rightly."""
    used = np.isin(np.arange(len(sounds)), sounds)
    chances = 0.5 * np.outer(used, used) / used.sum() + 0.5 * np.diag(used)
    return cost_of(chances + 1e-9)


def train_channel(pairs: Sequence[tuple[Sounds, Sounds]], prior: Array) -> Array:
    """By aligning with the table so far, and counting. It starts from the `prior` table."""
    table = prior
    for _ in range(ROUNDS):
        counts = PSEUDO_COUNT * np.exp(-prior.astype(np.float64))
        for said, given in pairs:
            counts[0, 0] += len(said)  # each phone said ends a chance of an insertion
            for cell in _aligned(table, said, given):
                counts[cell] += 1
        table = cost_of(counts / counts.sum(axis=1, keepdims=True))
    return table
