"""Counting windows of words by shards, and merging the counts in bounded memory."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np

from wfst_p2t.arrays import Array, run_starts, stacked, sum_rows
from wfst_p2t.compile.workers import DIGEST, Workers
from wfst_p2t.ngram.model import BOS, windows

VERSION = "1"
SLICES = 1 << 12  # a shard's rows are grouped by hash, so that a merge can read a few groups
BYTES_PER_CELL = 32  # the peak of `sum_rows`, with room to spare
Marked = tuple[Array, Array | None]  # a stream of labels, and perhaps a mark on each


def count_shard(stream: Array, marks: Array | None, distances: tuple[int, ...]) -> bytes:
    """Where each slice starts, then rows of: the words at these distances, the mark, the count."""
    rows = windows(stream, max(distances) + 1)[:, [-1 - distance for distance in distances]]
    if marks is not None:
        rows = np.column_stack([rows, marks[stream != BOS]])
    rows, counts = sum_rows(rows)
    mixed = np.zeros(len(rows), np.uint64)
    for column in rows.T:
        mixed = (mixed + column.astype(np.uint64)) * np.uint64(0x9E3779B97F4A7C15)
    slices = (mixed >> np.uint64(52)).astype(np.uint16)
    order = slices.argsort(kind="stable")
    starts = slices[order].searchsorted(np.arange(SLICES + 1))
    return (
        np.concatenate([starts, np.column_stack([rows, counts])[order].ravel()])
        .astype("<i4")
        .tobytes()
    )


def _read(path: Path, first: int, last: int, width: int) -> Array:
    start, end = np.fromfile(path, "<i4", SLICES + 1)[[first, last]].tolist()
    cells = np.fromfile(path, "<i4", (end - start) * width, offset=4 * (SLICES + 1 + start * width))
    return cells.reshape(-1, width)


def merged_counts(paths: Sequence[Path], width: int, memory: int) -> Iterator[tuple[Array, Array]]:
    """Distinct rows of `width` labels with their totals, in parts that each fit in `memory`."""
    cells = sum(path.stat().st_size - DIGEST for path in paths) // 4
    step = int(np.clip(SLICES * memory // (max(cells, 1) * BYTES_PER_CELL), 1, SLICES))
    for first in range(0, SLICES, step):
        parts = [_read(path, first, min(first + step, SLICES), width + 1) for path in paths]
        table = np.concatenate([np.zeros((0, width + 1), np.int32), *parts])
        del parts
        yield sum_rows(table[:, :-1], table[:, -1])


def _no_longer_than(most: int, stream: Array, marks: Array | None) -> Iterator[Marked]:
    """Cut between sentences."""
    starts = np.flatnonzero(stream == BOS)
    for a, b in pairwise([*starts[run_starts(starts // max(most, 1))].tolist(), len(stream)]):
        yield stream[a:b], None if marks is None else marks[a:b]


def count_in_parts(
    workers: Workers,
    streams: Callable[[], Iterable[Marked]],
    patterns: Sequence[Sequence[int]],
    marked: bool = False,
) -> Iterator[tuple[Array, Array]]:
    """The rows of several patterns of distances, all of one length, counted together."""

    def jobs() -> Iterator[tuple[Array, Array | None, tuple[int, ...]]]:
        width = max(map(max, patterns)) + 3
        most = workers.memory // (workers.jobs * width * BYTES_PER_CELL)
        parts = (part for each in streams() for part in _no_longer_than(most, *each))
        return ((*part, tuple(distances)) for part in parts for distances in patterns)

    paths = workers.map(count_shard, jobs, VERSION, "counting")
    return merged_counts(paths, len(patterns[0]) + marked, workers.memory)


def count(
    workers: Workers,
    streams: Callable[[], Iterable[Marked]],
    distances: Sequence[int],
    marked: bool = False,
) -> tuple[Array, Array]:
    """How often each row occurs. Distance 0 is the word itself, so a trigram is (2, 1, 0)."""
    rows, counts = stacked(*count_in_parts(workers, streams, [distances], marked))
    return rows, counts
