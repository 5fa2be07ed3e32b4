"""Small numpy idioms that every layer needs."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
LARGE = 100_000


def offsets_of(sizes: Array | Sequence[int]) -> Array:
    """Where each of several consecutive blocks starts, and where the last ends."""
    return np.concatenate(([0], np.cumsum(sizes, dtype=np.int64)))


def ranges(first: Array, sizes: Array) -> tuple[Array, Array]:
    """The members of each range `first[i]:first[i] + sizes[i]`, as (i, member) columns."""
    owner = np.arange(len(sizes)).repeat(sizes)
    return owner, np.arange(len(owner)) + (first + sizes - sizes.cumsum())[owner]


def matches(keys: Array, queries: Array) -> tuple[Array, Array]:
    """Join queries with sorted keys that may repeat: (query index, key index) columns."""
    first = keys.searchsorted(queries)
    return ranges(first, keys.searchsorted(queries, "right") - first)


def find(keys: Array, queries: Array) -> Array:
    """The index of each query among sorted keys, or -1."""
    if not len(keys):
        return np.full(queries.shape, -1)
    if queries.size > LARGE and len(keys) > LARGE:
        # Sorted queries stay in the cache, which more than pays for sorting them.
        order = queries.argsort(axis=None)
        at = np.empty(queries.shape, np.int64)
        at.reshape(-1)[order] = keys.searchsorted(queries.reshape(-1)[order])
    else:
        at = keys.searchsorted(queries)
    at[keys.take(at, mode="clip") != queries] = -1
    return at


def run_starts(values: Array) -> Array:
    """Mark each value that differs from the one before it."""
    starts = np.ones(len(values), bool)
    starts[1:] = values[1:] != values[:-1]
    return starts


def group_rows(rows: Array) -> tuple[Array, Array]:
    """The distinct rows of non-negative integers in sorted order, and each row's index in them."""
    key, limit = np.zeros(len(rows), np.int64), 1
    for column in rows.T:
        width = int(column.max(initial=0)) + 1
        if limit * width >= 1 << 63:
            key, limit = np.unique(key, return_inverse=True)[1], len(rows)
        key, limit = key * width + column, limit * width
    order = key.argsort()
    starts = run_starts(key[order])
    key[order] = starts.cumsum() - 1
    return rows[order[starts]], key


def sum_rows(rows: Array, weights: Array | None = None) -> tuple[Array, Array]:
    """The distinct rows, and the total weight (or the number) of each."""
    distinct, index = group_rows(rows)
    return distinct, np.bincount(index, weights, len(distinct)).astype(np.float64)


def stacked(*parts: Iterable[Any]) -> list[Array]:
    """Tables that are given by column, one under another."""
    return [np.concatenate(column) for column in zip(*parts, strict=True)]


def code_points(text: str) -> Array:
    return np.frombuffer(text.encode("utf-32-le", "surrogatepass"), np.uint32)


def text_of(codes: Array) -> str:
    return codes.astype(np.uint32, copy=False).tobytes().decode("utf-32-le", "surrogatepass")


def cost_of(probabilities: Array) -> Array:
    with np.errstate(divide="ignore"):
        return np.asarray(-np.log(probabilities), np.float32)


@dataclass(frozen=True)
class Ragged:
    """Rows of different lengths in two flat arrays."""

    values: Array
    sizes: Array

    @classmethod
    def of(cls, rows: Sequence[Sequence[int]]) -> "Ragged":
        values = np.fromiter((value for row in rows for value in row), np.int32)
        return cls(values, np.fromiter(map(len, rows), np.int32, len(rows)))

    @classmethod
    def of_texts(cls, texts: Sequence[str]) -> "Ragged":
        sizes = np.fromiter(map(len, texts), np.int32, len(texts))
        return cls(code_points("".join(texts)).view(np.int32), sizes)

    @classmethod
    def join(cls, parts: Iterable["Ragged"]) -> "Ragged":
        values, sizes = zip(*((part.values, part.sizes) for part in parts), strict=True)
        return cls(np.concatenate(values), np.concatenate(sizes))

    @cached_property
    def offsets(self) -> Array:
        return offsets_of(self.sizes)

    def __len__(self) -> int:
        return len(self.sizes)

    def __getitem__(self, row: int) -> Array:
        return self.values[self.offsets[row] : self.offsets[row + 1]]

    def __iter__(self) -> Iterator[list[int]]:
        values = self.values.tolist()
        return (values[a:b] for a, b in pairwise(self.offsets.tolist()))

    def take(self, rows: Array) -> "Ragged":
        sizes = self.sizes[rows]
        return Ragged(self.values[ranges(self.offsets[rows], sizes)[1]], sizes)

    def texts(self) -> list[str]:
        whole = text_of(self.values)
        return [whole[a:b] for a, b in pairwise(self.offsets.tolist())]
