"""Automata as numpy arrays, through the bytes of OpenFst's `const` format."""

import struct
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pywrapfst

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
OUTPUT_SORTED = 0x4000_0000
TOP_SORTED = 0x40_0000_0000 | 0x8_0000_0000 | 0x20_0000_0000  # and so acyclic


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
            fst = pywrapfst.convert(fst, "vector")
            fst.set_input_symbols(None).set_output_symbols(None)
        start, states, arcs = tables(fst)
        src = np.arange(len(states)).repeat(states["size"])
        dst, cost = arcs["dst"], arcs["cost"]
        return cls(src, dst, arcs["ilabel"], arcs["olabel"], cost, states["final"], start)

    def select(self, which: Array) -> "Arcs":
        src, dst, ilabel, olabel, cost = (column[which] for column in self.columns())
        return Arcs(src, dst, ilabel, olabel, cost, self.final, self.start)

    def columns(self) -> tuple[Array, Array, Array, Array, Array]:
        return self.src, self.dst, self.ilabel, self.olabel, self.cost

    def sorted(self) -> "Arcs":
        """The same automaton with its arcs ordered by state, then by input label."""
        return self.select((self.src.astype(np.int64) << 32 | self.ilabel).argsort(kind="stable"))

    def to_bytes(self, properties: int = 0, epsilons: bool = True) -> bytes:
        """The `const` file. The arcs must be ordered by state.

        Only composition's epsilon filters need each state's `epsilons` counted.
        """
        count = len(self.final)
        states, arcs = np.zeros(count, STATE), np.empty(len(self.src), ARC)
        sizes = np.bincount(self.src, minlength=count)
        states["final"], states["first"], states["size"] = self.final, sizes.cumsum() - sizes, sizes
        if epsilons:
            states["ieps"] = np.bincount(self.src[self.ilabel == 0], minlength=count)
            states["oeps"] = np.bincount(self.src[self.olabel == 0], minlength=count)
        arcs["ilabel"], arcs["olabel"] = self.ilabel, self.olabel
        arcs["cost"], arcs["dst"] = self.cost, self.dst
        counts = COUNTS.pack(EXPANDED | properties, self.start, count, len(arcs))
        return b"".join((PREAMBLE, counts, states.tobytes(), arcs.tobytes()))

    def to_fst(self, properties: int = 0, epsilons: bool = True) -> Fst:
        """The arcs must be ordered by state."""
        return pywrapfst.Fst.read_from_string(self.to_bytes(properties, epsilons))

    def compile(self) -> Fst:
        """An automaton ready to be the right side of a composition."""
        return self.sorted().to_fst(INPUT_SORTED)


def tables(fst: Fst) -> tuple[int, Array, Array]:
    """The start state, states and arcs of an automaton that has no symbol tables."""
    data = pywrapfst.convert(fst, "const").write_to_string()
    _, start, state_count, arc_count = COUNTS.unpack_from(data, len(PREAMBLE))
    states = np.frombuffer(data, STATE, state_count, HEADER_SIZE)
    return start, states, np.frombuffer(data, ARC, arc_count, HEADER_SIZE + states.nbytes)


def only_final(state: int, count: int) -> Array:
    final = np.full(count, np.inf, np.float32)
    final[state] = 0
    return final


def chain(ilabels: Array, olabels: Array | None = None) -> Fst:
    """The automaton with this one path."""
    at = np.arange(len(ilabels))
    olabels = ilabels if olabels is None else olabels
    final = only_final(len(at), len(at) + 1)
    return Arcs(at, at + 1, ilabels, olabels, np.zeros(len(at)), final).to_fst(TOP_SORTED)


def is_empty(fst: Fst) -> bool:
    return bool(fst.start() < 0)
