"""Reading phoneme lattices: pynini's, binary OpenFst and JSON here, and the text formats too."""

import json
import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from wfst_p2t.errors import InputError, bad_line
from wfst_p2t.formats.binary_fst import is_binary_fst, parse_binary_fst
from wfst_p2t.formats.phoneme_lattice import PhonemeLattice as PhonemeLattice
from wfst_p2t.formats.text import StrPath, blocks, fields, lines, lines_of, name_of
from wfst_p2t.formats.text_lattices import INDEX, Symbols, named, text_lattices
from wfst_p2t.fst.arcs import Arcs, Fst

LARGEST_COST = 1e6


def _from_arcs(arcs: Arcs, symbols: Symbols, name: str) -> PhonemeLattice:
    rows = zip(
        *(column.tolist() for column in (arcs.src, arcs.dst, arcs.olabel, arcs.cost)), strict=True
    )
    finals = {state: cost for state, cost in enumerate(arcs.final.tolist()) if cost != math.inf}
    return PhonemeLattice(
        [(a, b, named(n, symbols), c) for a, b, n, c in rows], finals, arcs.start, name
    )


def _from_bytes(lattice: PhonemeLattice) -> PhonemeLattice:
    """Join the arcs of each UTF-8 character: pynini compiles strings as bytes by default."""
    leaving = defaultdict(list)
    for src, dst, symbol, cost in lattice.arcs:
        leaving[src].append((dst, symbol, cost))
    whole, partial = [], [arc for arc in lattice.arcs if not "\x80" <= arc[2] < "\xc0"]
    for src, dst, symbol, cost in partial:
        size = 1 + sum(symbol >= lead for lead in "\xc0\xe0\xf0")
        if len(symbol) == size or not symbol:
            whole.append((src, dst, symbol.encode("latin-1").decode(), cost))
        else:
            partial += [
                (src, to, symbol + s, cost + c) for to, s, c in leaving[dst] if s or to > dst
            ]
    return PhonemeLattice(whole, lattice.finals, lattice.start, lattice.name)


def from_fst(fst: Fst, characters: bool) -> PhonemeLattice:
    """The output side. With no symbol table, labels are characters if phonemes can be."""
    try:
        arcs, inputs, symbols = parse_binary_fst(fst.write_to_string())
        symbols = symbols or (inputs if np.array_equal(arcs.ilabel, arcs.olabel) else None)
        if symbols is not None or not len(arcs.src):
            return _from_arcs(arcs, symbols or {}, "the lattice")
        if not characters:
            raise ValueError("it has no symbol table; attach one with set_output_symbols")
        lattice = _from_arcs(
            arcs, {n: chr(n) for n in np.unique(arcs.olabel).tolist()}, "the lattice"
        )
        return _from_bytes(lattice) if arcs.olabel.max() < 256 else lattice
    except ValueError as error:
        raise InputError(f"cannot use the lattice: {error}") from None


def _alternative(item: Any) -> tuple[str, float]:
    if isinstance(item, Mapping):
        if "cost" in item:
            return str(item["phoneme"]), float(item["cost"])
        item = (item["phoneme"], item.get("probability", 1))
    symbol, probability = (item, 1) if isinstance(item, str) else item
    if not isinstance(symbol, str) or not 0 <= probability <= 1:
        raise ValueError
    return symbol, -math.log(probability) if probability else math.inf


def from_alternatives(positions: Sequence[Any], name: str = "the lattice") -> PhonemeLattice:
    """Each position is a phoneme, a list of them, or a mapping from phoneme to probability."""
    lattice = PhonemeLattice(finals={len(positions): 0.0}, name=name)
    for at, options in enumerate(positions):
        try:
            single = isinstance(options, str) or (
                isinstance(options, Mapping) and "phoneme" in options
            )
            items = (
                [options]
                if single
                else options.items()
                if isinstance(options, Mapping)
                else options
            )
            lattice.arcs += [(at, at + 1, *_alternative(item)) for item in items]
        except (ValueError, TypeError, KeyError, OverflowError):
            raise InputError(
                f'{name}: write position {at + 1} as {{"phoneme": probability, ...}}, with '
                "probabilities from 0 to 1"
            ) from None
    return lattice


def read_symbols(path: StrPath, encoding: str | None = None) -> dict[int, str]:
    symbols = {}
    for number, line in lines(path, encoding):
        if len(cells := fields(line)) != 2 or not INDEX.fullmatch(cells[1]):
            raise bad_line(path, number, "a symbol table has a symbol and its number on each line")
        symbols[int(cells[1])] = cells[0]
    return symbols


def _from_json(text: str, where: str) -> Iterator[PhonemeLattice]:
    at, line, decoder = 0, 1, json.JSONDecoder()
    while found := re.compile(r"\S").search(text, at):
        try:
            positions, end = decoder.raw_decode(text, found.start())
        except (ValueError, RecursionError) as error:
            raise bad_line(
                where,
                getattr(error, "lineno", line),
                f"not valid JSON: {getattr(error, 'msg', error)}",
            ) from None
        line += text.count("\n", at, found.start())
        if not isinstance(positions, list):
            raise bad_line(
                where, line, "a lattice in JSON is a list with an item for each position"
            )
        yield from_alternatives(positions, f"{where}:{line}")
        at, line = end, line + text.count("\n", found.start(), end)


def read_lattices(
    path: StrPath,
    symbols: StrPath | None = None,
    acoustic_scale: float = 1.0,
    encoding: str | None = None,
) -> list[PhonemeLattice]:
    """The lattices in a file, whose format is found out from its content.

    Args:
        symbols: an OpenFst symbol table, for labels that are numbers.
        acoustic_scale: what Kaldi's acoustic costs are multiplied by.
    """
    where, data = name_of(path), b"".join(blocks(path))
    table = None if symbols is None else read_symbols(symbols, encoding)
    if is_binary_fst(data):
        try:
            arcs, _, own = parse_binary_fst(data)
            if (table := table or own) is None and len(arcs.src):
                raise ValueError(
                    "it has no symbol table for its output labels; give one with --symbols"
                )
            return [_from_arcs(arcs, table or {}, where)]
        except ValueError as error:
            raise InputError(f"{where}: {error}") from None
    text = lines_of(data, where, encoding)
    if "".join(text).lstrip().startswith(("[", "{")):
        return list(_from_json("\n".join(text), where))
    from wfst_p2t.formats.slf import is_slf, read_slf  # so that converting starts fast

    if is_slf(text):
        return read_slf(text, where, acoustic_scale)
    return text_lattices(text, where, table, acoustic_scale)
