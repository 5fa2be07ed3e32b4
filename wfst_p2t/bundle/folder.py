"""A bundle as a folder: writing it, and opening it only if it is whole."""

import io
import mmap
import os
from functools import cached_property
from itertools import chain
from pathlib import Path

import msgspec
import numpy as np
import pywrapfst
import xxhash

from wfst_p2t.arrays import Array
from wfst_p2t.bundle.manifest import MANIFEST, Manifest, Stamp, damaged, parse_manifest
from wfst_p2t.bundle.parts import Part, Parts, derived, is_derived, lexicon_from, needed, ngram_from
from wfst_p2t.errors import BundleError
from wfst_p2t.fst.arcs import INPUT_SORTED, Arcs, Fst
from wfst_p2t.fst.check import check_const
from wfst_p2t.fst.symbols import escape, unescape
from wfst_p2t.ngram.model import NGram
from wfst_p2t.words.lexicon.entries import Lexicon
from wfst_p2t.words.lexicon.segmenter import Segmenter
from wfst_p2t.words.lexicon.surfaces import SurfaceIndex

BLOCK = 1 << 19
NPY_HEADER = 1024


def _file_bytes(part: Part) -> bytes:
    if isinstance(part, Arcs):
        return part.sorted().to_bytes(INPUT_SORTED)
    if isinstance(part, list):
        return "".join(f"{escape(symbol)}\t{label}\n" for label, symbol in enumerate(part)).encode()
    np.save(buffer := io.BytesIO(), part, allow_pickle=False)
    return buffer.getvalue()


def write_folder(folder: Path, manifest: Manifest, parts: Parts) -> None:
    folder.mkdir()
    stamps = {}
    for name, part in chain(parts.items(), derived(parts)):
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


class Bundle:
    """An open, checked bundle. It keeps working if the folder is replaced."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        try:
            self.manifest = parse_manifest((folder / MANIFEST).read_bytes(), folder / MANIFEST)
            if any(Path(name).name != name for name in self.manifest.files):
                raise damaged(folder / MANIFEST, "was altered: it names a file outside the bundle")
            self.files = {
                name: _checked(folder / name, s) for name, s in self.manifest.files.items()
            }
        except FileNotFoundError as error:
            raise damaged(error.filename, "is missing") from None
        except OSError as error:
            raise BundleError(f"cannot read {error.filename}: {error.strerror}") from None
        self.settings = self.manifest.settings
        # These two are large, and reading them by name avoids a second copy in memory.
        self._automata = {
            name: pywrapfst.Fst.read(str(folder / f"{name}.fst"))
            for name in "LG"
            if f"{name}.fst" in self.files
        }

    def table(self, name: str) -> Array | None:
        if name not in self.files:
            return None
        header = io.BytesIO(self.files[name][:NPY_HEADER])
        np.lib.format.read_magic(header)
        shape, _, dtype = np.lib.format.read_array_header_1_0(header)
        return np.frombuffer(self.files[name], dtype, offset=header.tell()).reshape(shape)

    def array(self, name: str) -> Array:
        return needed(self.table, f"{name}.npy")

    def fst(self, name: str) -> Fst:
        if name not in self._automata:
            self._automata[name] = pywrapfst.Fst.read_from_string(self.files[f"{name}.fst"][:])
        return self._automata[name]

    def ngram(self, name: str) -> NGram:
        return ngram_from(self.table, name)

    def symbols(self, name: str) -> list[str]:
        rows = self.files[f"{name}.syms"][:].decode().split("\n")[:-1]
        symbols = (row.rpartition("\t")[0] for row in rows)
        return [unescape(symbol) if "<U+" in symbol else symbol for symbol in symbols]

    @cached_property
    def lexicon(self) -> Lexicon:
        return lexicon_from(self.table)

    @cached_property
    def phonemes(self) -> list[str]:
        return self.symbols("phonemes")

    @cached_property
    def phoneme_labels(self) -> dict[str, int]:
        return {symbol: label for label, symbol in enumerate(self.phonemes)}

    @cached_property
    def segmenter(self) -> Segmenter:
        """Its items are entries of the lexicon."""
        index = SurfaceIndex(
            *(self.array(f"spellings.{name}") for name in ("keys", "nodes", "items"))
        )
        return Segmenter(index, self.lexicon.word, self.lexicon.cost, self.ngram("G"))

    def parts(self) -> Parts:
        """Everything that is not derived from something else."""
        parts: Parts = {}
        for name in self.files:
            stem, _, kind = name.rpartition(".")
            if not is_derived(name, self.files):
                parts[name] = (
                    Arcs.of(self.fst(stem))
                    if kind == "fst"
                    else self.array(stem)
                    if kind == "npy"
                    else self.symbols(stem)
                )
        return parts
