"""A memory as bytes, and back."""

import msgspec
import numpy as np

from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.history.choice import Weights
from wfst_p2t.history.memory import Memory, fresh_table
from wfst_p2t.rescore.cache.table import EMPTY, Table
from wfst_p2t.words.user.dictionary import Batch
from wfst_p2t.words.user.reader import Readable, Reader

TYPES = ("<u8", "<f4", "<f4")


class _Snapshot(msgspec.Struct):
    total: float
    columns: list[bytes]
    words: list[tuple[str, tuple[int, ...], float]]
    answers: dict[str, str]
    fresh: tuple[Weights, ...]


def to_bytes(memory: Memory) -> bytes:
    """With the decay so far applied, so that its time starts again from 0."""
    table, scale = memory.tables[0] + memory.tables[1], memory.cache.scale
    columns = (table.keys, table.counts * scale, table.weights * scale)
    return msgspec.msgpack.encode(
        _Snapshot(
            memory.total * scale,
            [each.astype(kind).tobytes() for each, kind in zip(columns, TYPES, strict=True)],
            [(w.surface, w.reading, w.weight) for batch in memory.batches for w in batch.words],
            {**memory.answers[0], **memory.answers[1]},
            memory.fresh,
        )
    )


def from_bytes(data: bytes, bundle: Bundle, reader: Reader) -> Memory:
    own = msgspec.msgpack.decode(data, type=_Snapshot)
    table = Table(
        *(np.frombuffer(each, kind) for each, kind in zip(own.columns, TYPES, strict=True))
    )
    words = Batch(
        tuple(Readable(surface, reading, "", cost) for surface, reading, cost in own.words)
    )
    return Memory(
        bundle,
        reader,
        total=own.total,
        tables=(table, EMPTY),
        batches=(words, Batch()),
        answers=(own.answers, {}),
        fresh=own.fresh,
        fresh_table=fresh_table(own.fresh, 1.0),
    )
