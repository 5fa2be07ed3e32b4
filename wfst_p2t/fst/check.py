"""Checks on an automaton's file: OpenFst trusts every count and state number that it reads."""

from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

from wfst_p2t.arrays import Array
from wfst_p2t.fst.arcs import ARC, COUNTS, HEADER_SIZE, PREAMBLE, STATE

BLOCK = 1 << 15


def read_counts(file: BinaryIO) -> tuple[int, int, int]:
    """The start state and the numbers of states and arcs."""
    header = file.read(HEADER_SIZE)
    if len(header) < HEADER_SIZE or not header.startswith(PREAMBLE):
        raise ValueError("not a const automaton over the tropical semiring")
    _, start, states, arcs = COUNTS.unpack_from(header, len(PREAMBLE))
    return start, states, arcs


def _blocks(file: BinaryIO, dtype: np.dtype[np.void], count: int) -> Iterator[Array]:
    for done in range(0, count, BLOCK):
        yield np.frombuffer(file.read(min(BLOCK, count - done) * dtype.itemsize), dtype)


def check_const(file: BinaryIO, size: int) -> None:
    """Raise ValueError unless every index in the file is in range. Memory stays constant."""
    start, states, arcs = read_counts(file)
    if min(states, arcs) < 0 or size != HEADER_SIZE + states * STATE.itemsize + arcs * ARC.itemsize:
        raise ValueError("its header does not match its size")
    if not 0 <= start < states:
        raise ValueError("its start state does not exist")
    for block in _blocks(file, STATE, states):
        if (block["first"].astype(np.int64) + block["size"]).max() > arcs:
            raise ValueError("a state has arcs that do not exist")
    for block in _blocks(file, ARC, arcs):
        if block["dst"].view(np.uint32).max() >= states:
            raise ValueError("an arc leads to a state that does not exist")
