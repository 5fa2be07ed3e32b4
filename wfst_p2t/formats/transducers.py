"""A user's transducer from text to text, with one character or none on each side of an arc.

pynini compiles strings to UTF-8 bytes unless it is told otherwise. A label for such a byte becomes
the surrogate that Python's `surrogateescape` gives it.
"""

import re
import sys
from collections import defaultdict
from collections.abc import Iterable, Mapping
from graphlib import CycleError, TopologicalSorter
from itertools import zip_longest
from os import PathLike
from pathlib import Path

import numpy as np

from wfst_p2t.arrays import Array
from wfst_p2t.errors import InputError
from wfst_p2t.formats.binary_fst import BinaryFst, is_archive, parse_archive, parse_binary_fst
from wfst_p2t.formats.text import StrPath, blocks
from wfst_p2t.fst.arcs import Arcs, Fst, reached
from wfst_p2t.fst.symbols import unescape

FIRST_BYTE = 0xDC00
MOST_ARCS, LARGEST_COST = 5_000_000, 1e6


def _is_utf8(arcs: Arcs, labels: Array) -> bool:
    """Whether the labels are bytes: on every path, each lead byte has its continuation bytes."""
    if not 0x80 <= labels.max(initial=0) <= 0xFF:
        return False
    leaving = defaultdict(list)
    for src, dst, label in zip(arcs.src.tolist(), arcs.dst.tolist(), labels.tolist(), strict=True):
        leaving[src].append((dst, label))
    owed, waiting = {arcs.start: 0}, [arcs.start]
    for state in waiting:
        if owed[state] and arcs.final[state] < np.inf:
            return False
        for dst, label in leaving[state]:
            if label and (0x80 <= label < 0xC0) != bool(owed[state]):
                return False
            more = (label >= 0xC0) + (label >= 0xE0) + (label >= 0xF0)
            after = more or owed[state] - (label >= 0x80)
            waiting += [dst] * (dst not in owed)
            if owed.setdefault(dst, after) != after:
                return False
    return True


def _texts(arcs: Arcs, labels: Array, symbols: Mapping[int, str] | None) -> dict[int, str]:
    """What each label on one side stands for."""
    used = set(labels.tolist()) - {0}
    if symbols is not None:
        if missing := used - symbols.keys():
            raise ValueError(f"its symbol table lacks the label {min(missing)}")
        named = {n: re.sub("(?i)^<space>$", " ", unescape(symbols[n])) for n in used}
        if not any(re.fullmatch("<0x..>", name) for name in named.values()):  # a table of bytes
            return {0: ""} | named
    if not all(0 < label <= sys.maxunicode for label in used):
        raise ValueError("a label is no code point: attach its symbol tables")
    shift = FIRST_BYTE * _is_utf8(arcs, labels)
    return {0: ""} | {n: chr(n + shift * (n >= 0x80)) for n in used}


def _in_characters(arcs: Arcs, inputs: Mapping[int, str], outputs: Mapping[int, str]) -> Arcs:
    rows, count = [], len(arcs.final)
    for src, dst, ilabel, olabel, cost in zip(*(c.tolist() for c in arcs.columns()), strict=True):
        pairs = [*zip_longest(inputs[ilabel] or "\0", outputs[olabel], fillvalue="\0")]
        states = [src, *range(count, count + len(pairs) - 1), dst]
        count += len(pairs) - 1
        rows += [
            (states[at], states[at + 1], ord(read), ord(written), 0.0 if at else cost)
            for at, (read, written) in enumerate(pairs)
        ]
    src, dst, ilabel, olabel, cost = map(np.array, zip(*rows, strict=True))
    final = np.append(arcs.final, np.full(count - len(arcs.final), np.inf)).astype(np.float32)
    return Arcs(src, dst, ilabel, olabel, cost.astype(np.float32), final, arcs.start).sorted()


def _connected(arcs: Arcs) -> Arcs:
    if len(arcs.src) > MOST_ARCS:
        raise ValueError(f"it has {len(arcs.src):,} arcs and the limit is {MOST_ARCS:,}")
    costs = np.append(arcs.cost, arcs.final)
    if not ((np.abs(costs) <= LARGEST_COST) | (costs == np.inf)).all():
        raise ValueError(f"a weight is not a number within ±{LARGEST_COST:g}")
    arcs = arcs.select(arcs.cost < np.inf)
    src, dst = arcs.src.tolist(), arcs.dst.tolist()
    useful = reached([arcs.start], zip(src, dst, strict=True))
    useful &= reached(np.flatnonzero(arcs.final < np.inf).tolist(), zip(dst, src, strict=True))
    kept = np.isin(arcs.src, [*useful]) & np.isin(arcs.dst, [*useful])
    if not arcs.ilabel[kept].any():
        raise ValueError("it is empty: no path reads anything and reaches a final state")
    return arcs.select(kept)


def silent_order(arcs: Arcs) -> list[int]:
    """The states of the arcs that read nothing, sources first; CycleError if they have a cycle."""
    sorter, silent = TopologicalSorter[int](), arcs.select(arcs.ilabel == 0)
    for src, dst in zip(silent.src.tolist(), silent.dst.tolist(), strict=True):
        sorter.add(dst, src)
    return list(sorter.static_order())


def _checked(given: BinaryFst) -> Arcs:
    arcs = _connected(given.arcs)
    try:
        silent_order(arcs.select(arcs.olabel == 0))
    except CycleError:
        raise ValueError("it has an epsilon cycle: remove that with `fst.rmepsilon()`") from None
    inputs = _texts(arcs, arcs.ilabel, given.input_symbols)
    arcs = _in_characters(arcs, inputs, _texts(arcs, arcs.olabel, given.output_symbols))
    try:
        silent_order(arcs)
    except CycleError:
        raise ValueError(
            "it has an epsilon cycle that writes without reading, so a reading has endless "
            "outputs: bound that closure, or make it read something"
        ) from None
    return arcs


def _parsed(data: bytes, name: str) -> Iterable[tuple[str, BinaryFst]]:
    if not is_archive(data):
        return [(name, parse_binary_fst(data))]
    # Thrax keeps its generated symbols in an entry whose key begins with a star.
    if not (rules := [each for each in parse_archive(data).items() if each[0][:1] != "*"]):
        raise ValueError("the archive is empty")
    return rules


def read_transducers(given: Fst | StrPath, name: str = "grammar") -> dict[str, Arcs]:
    """A pynini transducer under `name`, a `.fst` under its stem, or a `.far`'s under their keys."""
    if isinstance(given, str | PathLike):
        where, name, data = str(given), Path(given).stem, b"".join(blocks(given))
    elif hasattr(given, "write_to_string"):
        where, data = f"the grammar {name!r}", given.write_to_string()
    else:
        raise InputError(f"a grammar is a pynini.Fst or a file's path, not {type(given).__name__}")
    found, rule = {}, ""
    try:
        for key, automaton in _parsed(data, name):
            rule = f", rule {key!r}," if is_archive(data) else ""
            found[key] = _checked(automaton)
    except ValueError as error:
        raise InputError(f"{where}{rule} cannot be used: {error}") from None
    return found


def reads_bytes(arcs: Arcs) -> bool:
    return bool((arcs.ilabel >> 8 == FIRST_BYTE >> 8).any())


def as_bytes(text: str) -> str:
    """The labels of a text, for a transducer that `reads_bytes`."""
    return text.encode(errors="replace").decode("ascii", "surrogateescape")


def as_text(labels: str) -> str:
    """The text of labels that may be bytes."""
    valid = re.sub("[\ud800-\udc7f\udd00-\udfff]", "\ufffd", labels)
    return valid.encode(errors="surrogateescape").decode(errors="replace")
