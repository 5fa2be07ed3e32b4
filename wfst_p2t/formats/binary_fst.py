"""A user's binary OpenFst file or archive, parsed here because OpenFst would trust its counts."""

import struct
from typing import Any, NamedTuple

import numpy as np

from wfst_p2t.fst.arcs import ARC, MAGIC, STATE, Arcs

HAS_INPUT_SYMBOLS, HAS_OUTPUT_SYMBOLS, ALIGNED = 1, 2, 4
TABLE_MAGIC, LIST_MAGIC = 2125656924, 5656924  # of the two types of archive


def is_binary_fst(data: bytes) -> bool:
    return data.startswith(struct.pack("<i", MAGIC))


class _Cursor:
    def __init__(self, data: bytes) -> None:
        self.data, self.at = data, 0

    def take(self, size: int) -> bytes:
        if not 0 <= size <= len(self.data) - self.at:
            raise ValueError("it is truncated or damaged")
        self.at += size
        return self.data[self.at - size : self.at]

    def numbers(self, layout: str) -> tuple[Any, ...]:
        return struct.unpack(f"<{layout}", self.take(struct.calcsize(f"<{layout}")))

    def text(self) -> str:
        return self.take(self.numbers("i")[0]).decode()

    def symbols(self) -> dict[int, str]:
        self.numbers("i"), self.text()
        pairs = [(self.text(), self.numbers("q")[0]) for _ in range(self.numbers("qq")[1])]
        return {label: symbol for symbol, label in pairs}


class BinaryFst(NamedTuple):
    arcs: Arcs
    input_symbols: dict[int, str] | None
    output_symbols: dict[int, str] | None


def _automaton(cursor: _Cursor) -> BinaryFst:
    if cursor.numbers("i") != (MAGIC,):
        raise ValueError("it is not a binary OpenFst automaton")
    kind, semiring = cursor.text(), cursor.text()
    if kind not in ("vector", "const") or semiring not in ("standard", "log"):
        raise ValueError(
            f"its type is {kind!r} with {semiring!r} arcs; make it vector and standard"
        )
    _, flags, _, start, count, arc_count = cursor.numbers("iiQqqq")
    inputs, outputs = (
        cursor.symbols() if flags & flag else None
        for flag in (HAS_INPUT_SYMBOLS, HAS_OUTPUT_SYMBOLS)
    )
    if kind == "const":
        cursor.take(-cursor.at % 16 if flags & ALIGNED else 0)
        states = np.frombuffer(cursor.take(count * STATE.itemsize), STATE)
        cursor.take(-cursor.at % 16 if flags & ALIGNED else 0)
        final, sizes, body = states["final"], states["size"], cursor.take(arc_count * ARC.itemsize)
    else:
        rows: list[tuple[float, int, bytes]] = []
        while len(rows) < count or (count == -1 and cursor.at < len(cursor.data)):
            weight, size = cursor.numbers("fq")
            rows.append((weight, size, cursor.take(size * ARC.itemsize)))
        final, sizes = (
            np.array([row[0] for row in rows]),
            np.array([row[1] for row in rows], np.int64),
        )
        body = b"".join(row[2] for row in rows)
    arcs = np.frombuffer(body, ARC)
    if (
        sizes.sum() != len(arcs)
        or start >= len(final)
        or (arcs["dst"].view(np.uint32) >= len(final)).any()
    ):
        raise ValueError("it is damaged: it names a state or an arc that it does not have")
    src = np.arange(len(final)).repeat(sizes)
    found = Arcs(src, arcs["dst"], arcs["ilabel"], arcs["olabel"], arcs["cost"], final, start)
    return BinaryFst(found, inputs, outputs)


def parse_binary_fst(data: bytes) -> BinaryFst:
    """A `vector` or `const` automaton; ValueError if it is damaged."""
    return _automaton(_Cursor(data))


def is_archive(data: bytes) -> bool:
    return data[:4] in (struct.pack("<i", TABLE_MAGIC), struct.pack("<i", LIST_MAGIC))


def parse_archive(data: bytes) -> dict[str, BinaryFst]:
    """A FAR's automata by key. An `sttable` ends in an index, and an `stlist` in an empty key."""
    cursor, found = _Cursor(data), {}
    if cursor.numbers("ii")[0] == LIST_MAGIC:
        while key := cursor.text():
            found[key] = _automaton(cursor)
        return found
    for _ in range(_Cursor(data[-8:]).numbers("q")[0]):
        key = cursor.text()
        found[key] = _automaton(cursor)
    return found
