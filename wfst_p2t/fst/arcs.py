"""Automata as numpy arrays, through the bytes of OpenFst's `const` format."""

import struct
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from wfst_p2t.arrays import Array

Fst: TypeAlias = Any  # pywrapfst.Fst or its subclass pynini.Fst

MAGIC = 2125659606
PREAMBLE = struct.pack("<ii5si8sii", MAGIC, 5, b"const", 8, b"standard", 2, 0)
COUNTS = struct.Struct("<Qqqq")  # properties, start state, states, arcs
HEADER_SIZE = len(PREAMBLE) + COUNTS.size
STATE = np.dtype(
    [("final", "<f4"), ("first", "<u4"), ("size", "<u4"), ("ieps", "<u4"), ("oeps", "<u4")]
)
ARC = np.dtype([("ilabel", "<i4"), ("olabel", "<i4"), ("cost", "<f4"), ("dst", "<i4")])

# Properties stated in the header spare OpenFst a pass over the automaton at each use.
EXPANDED = 0x1
INPUT_SORTED = 0x1000_0000


def _pywrapfst() -> Any:
    """Imported on first use: the native engine runs without it."""
    from wfst_p2t.fst.library import pywrapfst

    return pywrapfst


@dataclass(frozen=True)
class Arcs:
    """An automaton by column. `final` has a cost for each state, infinite where none ends."""

    src: Array
    dst: Array
    ilabel: Array
    olabel: Array
    cost: Array
    final: Array
    start: int = 0

    @classmethod
    def of(cls, fst: Fst) -> "Arcs":
        if fst.input_symbols() is not None or fst.output_symbols() is not None:
            fst = _pywrapfst().convert(fst, "vector")
            fst.set_input_symbols(None).set_output_symbols(None)
        return cls.of_tables(*const_tables(_pywrapfst().convert(fst, "const").write_to_string()))

    @classmethod
    def of_tables(cls, start: int, states: Array, arcs: Array) -> "Arcs":
        src = np.arange(len(states)).repeat(states["size"])
        dst, cost = arcs["dst"], arcs["cost"]
        return cls(src, dst, arcs["ilabel"], arcs["olabel"], cost, states["final"], start)

    @classmethod
    def loop(cls, ilabel: Array, olabel: Array, cost: Array | None = None) -> "Arcs":
        """One state that rewrites any string, a label at a time."""
        zero = np.zeros(len(ilabel), np.int64)
        return cls(zero, zero, ilabel, olabel, zero * 0.0 if cost is None else cost, np.zeros(1))

    def select(self, which: Array) -> "Arcs":
        src, dst, ilabel, olabel, cost = (column[which] for column in self.columns())
        return Arcs(src, dst, ilabel, olabel, cost, self.final, self.start)

    def columns(self) -> tuple[Array, Array, Array, Array, Array]:
        return self.src, self.dst, self.ilabel, self.olabel, self.cost

    def sorted(self) -> "Arcs":
        """The same automaton with its arcs ordered by state, then by input label."""
        return self.select((self.src.astype(np.int64) << 32 | self.ilabel).argsort(kind="stable"))

    def to_bytes(self, properties: int = 0) -> bytes:
        """The `const` file. The arcs must be ordered by state."""
        count = len(self.final)
        states, arcs = np.zeros(count, STATE), np.empty(len(self.src), ARC)
        sizes = np.bincount(self.src, minlength=count)
        states["final"], states["first"], states["size"] = self.final, sizes.cumsum() - sizes, sizes
        states["ieps"] = np.bincount(self.src[self.ilabel == 0], minlength=count)
        states["oeps"] = np.bincount(self.src[self.olabel == 0], minlength=count)
        arcs["ilabel"], arcs["olabel"] = self.ilabel, self.olabel
        arcs["cost"], arcs["dst"] = self.cost, self.dst
        counts = COUNTS.pack(EXPANDED | properties, self.start, count, len(arcs))
        return b"".join((PREAMBLE, counts, states.tobytes(), arcs.tobytes()))

    def to_fst(self, properties: int = 0) -> Fst:
        """The arcs must be ordered by state."""
        return _pywrapfst().Fst.read_from_string(self.to_bytes(properties))

    def compile(self) -> Fst:
        """An automaton ready to be the right side of a composition."""
        return self.sorted().to_fst(INPUT_SORTED)


def const_tables(data: Any) -> tuple[int, Array, Array]:
    """The start state, states and arcs of a `const` file that has no symbol tables."""
    _, start, state_count, arc_count = COUNTS.unpack_from(data, len(PREAMBLE))
    states = np.frombuffer(data, STATE, state_count, HEADER_SIZE)
    return start, states, np.frombuffer(data, ARC, arc_count, HEADER_SIZE + states.nbytes)


def only_final(state: int, count: int) -> Array:
    final = np.full(count, np.inf, np.float32)
    final[state] = 0
    return final


def chain(labels: Array) -> Arcs:
    """The acceptor of this one string."""
    at = np.arange(len(labels))
    return Arcs(at, at + 1, labels, labels, np.zeros(len(at)), only_final(len(at), len(at) + 1))


def reached(starts: Iterable[int], steps: Iterable[tuple[int, int]]) -> set[int]:
    """The states that the steps lead to from the starts."""
    following, found = defaultdict(list), set(starts)
    for src, dst in steps:
        following[src].append(dst)
    waiting = list(found)
    while waiting:
        new = set(following[waiting.pop()]) - found
        found |= new
        waiting += new
    return found
