"""A bundle as one compressed file, with costs quantised and everything stored by column.

The envelope is the same in every format version: MAGIC, the file's size, the manifest's size,
the manifest, the body, and a checksum of all that.
"""

import io
import lzma
import re
import struct
from pathlib import Path
from typing import BinaryIO

import msgspec
import numpy as np
import xxhash

from wfst_p2t.arrays import Array, code_points, run_starts, text_of
from wfst_p2t.bundle.manifest import Manifest, damaged, parse_manifest
from wfst_p2t.bundle.ranks import with_ranks, without_ranks
from wfst_p2t.errors import BundleError
from wfst_p2t.fst.arcs import Arcs
from wfst_p2t.fst.symbols import escape, unescape
from wfst_p2t.ngram.model import WORD_BITS, WORD_MASK
from wfst_p2t.parts import Part, Parts, needed, tables_of
from wfst_p2t.progress import meter, track

SUFFIX = ".p2t"
MAGIC = b"\x89WFSTP2T"
SIZES = struct.Struct("<QQ")
HEADER = len(MAGIC) + SIZES.size
DIGEST = 16
BLOCK = 1 << 19
STEPS_PER_NAT = 16
UNITS, LABELS = "entry.unit.npy", "entry.word.npy"  # they differ only in an adapted bundle
# An n-gram table this long is rounded further: the room buys more n-grams, which matter more.
# P2G's are spared, since a spelling is the sum of many close choices.
LONG_TABLE, COARSE_STEPS_PER_NAT = 100_000, 4
NGRAM_COSTS = re.compile(r"(?!p2g\.).*\.(cost|backoff)[2-9]\.npy")


class Column(msgspec.Struct, array_like=True):
    dtype: str
    shape: tuple[int, ...]
    least: int
    width: int
    planes: bool
    data: bytes


def _column(values: Array) -> Column:
    """Integers in as few bytes as they need. Among costs, 0 stands for infinity."""
    numbers = values.ravel()
    if values.dtype.kind == "f":
        numbers = np.where(np.isfinite(numbers), np.round(numbers * STEPS_PER_NAT), np.nan)
        least = int(np.nanmin(numbers, initial=0)) - 1
        numbers = np.nan_to_num(numbers, nan=least)
    else:
        least = int(numbers.min(initial=0))
    numbers = numbers.astype(np.int64) - least
    width = next(size for size in (1, 2, 4, 8) if int(numbers.max(initial=0)) < 256**size)
    cells = numbers.astype(f"<u{width}").view(np.uint8).reshape(-1, width)

    def compressed(some: Array, planes: bool) -> bytes:
        bits = 0 if planes else min(width.bit_length() - 1, 2)
        options = {"id": lzma.FILTER_LZMA2, "preset": 4, "lp": bits, "lc": 4 - bits, "pb": bits}
        return lzma.compress((some.T if planes else some).tobytes(), filters=[options])

    sample = cells[len(cells) // 2 :][:200_000]
    planes = len(compressed(sample, True)) <= len(compressed(sample, False))
    return Column(values.dtype.str, values.shape, least, width, planes, compressed(cells, planes))


def _values(column: Column) -> Array:
    cells = np.frombuffer(lzma.decompress(column.data), np.uint8)
    if column.planes:
        cells = cells.reshape(column.width, -1).T.copy()
    numbers = cells.view(f"<u{column.width}").reshape(column.shape).astype(np.int64)
    if np.dtype(column.dtype).kind == "f":
        return np.where(numbers, (numbers + column.least) / STEPS_PER_NAT, np.inf).astype(
            column.dtype
        )
    return (numbers + column.least).astype(column.dtype)


def _columns_of(name: str, part: Part) -> list[Array]:
    if isinstance(part, Arcs):
        part = part.sorted()
        return [
            np.diff(part.src, prepend=0),
            *part.columns()[1:],
            part.final,
            np.array([part.start]),
        ]
    if isinstance(part, list):
        return [code_points("\n".join(map(escape, part)))]
    if ".key" in name:  # sorted n-grams: the step to each one's prefix, and to its last word
        prefix, word = part >> WORD_BITS, part & WORD_MASK
        return [
            np.diff(prefix, prepend=0),
            np.where(run_starts(prefix), word, np.diff(word, prepend=0)),
        ]
    if len(part) >= LONG_TABLE and NGRAM_COSTS.fullmatch(name):
        return [np.round(part * COARSE_STEPS_PER_NAT) / COARSE_STEPS_PER_NAT]
    return [part]


def _part_of(name: str, columns: list[Array]) -> Part:
    if name.endswith(".fst"):
        src, dst, ilabel, olabel, cost, final, start = columns
        return Arcs(src.cumsum(), dst, ilabel, olabel, cost, final, int(start[0]))
    if name.endswith(".syms"):
        return [unescape(symbol) for symbol in text_of(columns[0]).split("\n")]
    if ".key" in name:
        prefix, total = columns[0].cumsum(), columns[1].cumsum()
        before = np.maximum.accumulate(np.where(run_starts(prefix), total - columns[1], 0))
        return np.asarray(prefix << WORD_BITS | total - before)
    return columns[0]


def pack(manifest: Manifest, parts: Parts) -> bytes:
    head = msgspec.structs.replace(manifest, files={}).to_bytes()
    parts = with_ranks(parts)
    if np.array_equal(needed(tables_of(parts), UNITS), needed(tables_of(parts), LABELS)):
        del parts[UNITS]
    names = track(sorted(parts), "packing")
    body = msgspec.msgpack.encode(
        {name: [*map(_column, _columns_of(name, parts[name]))] for name in names}
    )
    size = HEADER + len(head) + len(body) + DIGEST
    data = MAGIC + SIZES.pack(size, len(head)) + head + body
    return data + xxhash.xxh3_128_digest(data)


def check_envelope(file: BinaryIO, path: Path) -> str:
    """The checksum of a packed bundle that is whole. It is read in blocks, to spare memory."""
    actual = file.seek(0, io.SEEK_END)
    file.seek(0)
    head = file.read(HEADER)
    if sum(a != b for a, b in zip(head, MAGIC, strict=False)) > 1:
        raise BundleError(
            f"{path} is not a bundle, or was altered; make one with `wfst-p2t compile`"
        )
    size = SIZES.unpack_from(head, len(MAGIC))[0] if len(head) == HEADER else HEADER
    if actual < size:
        raise damaged(path, f"is truncated: it has {actual} bytes, not {size}")
    digest = xxhash.xxh3_128(head)
    for done in range(HEADER, actual - DIGEST, BLOCK):
        digest.update(file.read(min(BLOCK, actual - DIGEST - done)))
    if digest.digest() != file.read():
        raise damaged(path, "was altered: its checksum does not match")
    return digest.hexdigest()


def unpack(data: bytes, path: Path) -> tuple[Manifest, Parts]:
    check_envelope(io.BytesIO(data), path)
    end = HEADER + SIZES.unpack_from(data, len(MAGIC))[1]
    manifest, body = parse_manifest(data[HEADER:end], path), memoryview(data)[end:-DIGEST]
    try:
        columns = msgspec.msgpack.decode(body, type=dict[str, list[Column]])
        if any(Path(name).name != name for name in columns):
            raise ValueError("it names a file outside the bundle")
        parts, sizes = {}, {name: sum(len(c.data) for c in each) for name, each in columns.items()}
        with meter(f"unpacking {path.name}", sum(sizes.values()), "B") as advance:
            for name, each in columns.items():
                parts[name] = _part_of(name, [*map(_values, each)])
                advance(sizes[name])
        return manifest, {UNITS: needed(tables_of(parts), LABELS)} | without_ranks(parts)
    except (msgspec.DecodeError, lzma.LZMAError, ValueError, TypeError, IndexError) as error:
        raise damaged(path, f"was altered: {error}") from None
