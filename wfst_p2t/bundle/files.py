"""A folder's files: checked against the manifest, then mapped into memory."""

import io
import mmap
import os
from collections.abc import Iterable
from pathlib import Path

import msgspec
import numpy as np
import xxhash

from wfst_p2t.arrays import Array
from wfst_p2t.bundle.manifest import MANIFEST, Manifest, Stamp, damaged, parse_manifest
from wfst_p2t.errors import BundleError
from wfst_p2t.fst.arcs import Arcs
from wfst_p2t.fst.check import check_const
from wfst_p2t.fst.symbols import escape, unescape
from wfst_p2t.fst.tables import Automaton
from wfst_p2t.parts import Part, needed

BLOCK = 1 << 19
NPY_HEADER = 1024


def _file_bytes(part: Part) -> bytes:
    if isinstance(part, Arcs):
        return bytes(Automaton.of(part).data)
    if isinstance(part, list):
        return "".join(f"{escape(symbol)}\t{label}\n" for label, symbol in enumerate(part)).encode()
    np.save(buffer := io.BytesIO(), part, allow_pickle=False)
    return buffer.getvalue()


def write_files(folder: Path, manifest: Manifest, files: Iterable[tuple[str, Part]]) -> None:
    folder.mkdir()
    stamps = {}
    for name, part in files:
        data = _file_bytes(part)
        (folder / name).write_bytes(data)
        stamps[name] = Stamp(len(data), xxhash.xxh3_128_hexdigest(data))
    stamped = msgspec.structs.replace(manifest, files=dict(sorted(stamps.items())))
    (folder / MANIFEST).write_bytes(stamped.to_bytes())


def _checked(path: Path, stamp: Stamp) -> mmap.mmap:
    """Read in blocks, so that checking leaves nothing in memory."""
    with path.open("rb") as file:
        size = os.fstat(file.fileno()).st_size
        if size != stamp.size:
            how = "is truncated" if size < stamp.size else "was altered"
            raise damaged(path, f"{how}: it has {size} bytes, not {stamp.size}")
        digest, block = xxhash.xxh3_128(), memoryview(bytearray(min(size, BLOCK)))
        while count := file.readinto(block):
            digest.update(block[:count])
        if digest.hexdigest() != stamp.xxh3_128:
            raise damaged(path, "was altered: its checksum does not match")
        try:
            if path.suffix == ".fst":
                file.seek(0)
                check_const(file, size)
            return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        except ValueError as error:
            raise damaged(path, f"was altered: {error}") from None


class Files:
    """The files of a bundle of any format. They stay readable if the folder is replaced."""

    def __init__(self, folder: Path) -> None:
        self.folder, self._tables = folder, dict[str, Array]()
        try:
            self.manifest = parse_manifest((folder / MANIFEST).read_bytes(), folder / MANIFEST)
            self.names = list(self.manifest.files)
            if any(Path(name).name != name for name in self.names):
                raise damaged(folder / MANIFEST, "was altered: it names a file outside the bundle")
            self._maps = {
                name: _checked(folder / name, stamp) for name, stamp in self.manifest.files.items()
            }
        except FileNotFoundError as error:
            raise damaged(error.filename, "is missing") from None
        except OSError as error:
            raise BundleError(f"cannot read {error.filename}: {error.strerror}") from None

    def __contains__(self, name: str) -> bool:
        return name in self._maps

    def data(self, name: str) -> mmap.mmap:
        if name not in self:
            raise damaged(self.folder / name, "is missing")
        return self._maps[name]

    def table(self, name: str) -> Array | None:
        if name not in self:
            return None
        if name not in self._tables:
            self._tables[name] = self._parsed(name)
        return self._tables[name]

    def _parsed(self, name: str) -> Array:
        header = io.BytesIO(self._maps[name][:NPY_HEADER])
        try:
            np.lib.format.read_magic(header)
            shape, _, dtype = np.lib.format.read_array_header_1_0(header)
            return np.frombuffer(self._maps[name], dtype, offset=header.tell()).reshape(shape)
        except Exception as error:  # numpy parses the header as Python, which fails in many ways
            raise damaged(self.folder / name, f"was altered: {error}") from None

    def array(self, name: str) -> Array:
        return needed(self.table, f"{name}.npy")

    def symbols(self, name: str) -> list[str]:
        rows = self.data(f"{name}.syms")[:].decode(errors="replace").split("\n")[:-1]
        symbols = (row.rpartition("\t")[0] for row in rows)
        return [unescape(symbol) if "<U+" in symbol else symbol for symbol in symbols]

    def part(self, name: str) -> Part:
        stem, _, kind = name.rpartition(".")
        if kind == "fst":
            return Automaton(self.data(name)).arcs()
        return self.array(stem) if kind == "npy" else self.symbols(stem)
