"""Lattices in OpenFst's text format, and Kaldi's, which puts a key before each."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from wfst_p2t.errors import InputError, bad_line
from wfst_p2t.formats.phoneme_lattice import PhonemeLattice
from wfst_p2t.formats.text import fields
from wfst_p2t.fst.symbols import unescape

Symbols = Mapping[int, str]
Numbered = list[tuple[int, list[str]]]
INDEX = re.compile("[0-9]{1,9}")
WEIGHT = re.compile(r"[-+]?(\d|\.\d|inf$|infinity|nan$)", re.I)


def named(label: int, symbols: Symbols) -> str:
    if label and label not in symbols:
        raise ValueError(f"label {label} is not in the symbol table")
    return unescape(symbols[label]) if label else ""


def _weight(text: str, acoustic_scale: float) -> float:
    """A number, or Kaldi's `graph,acoustic[,ids]`."""
    graph, acoustic, *_ = [*text.split(","), "0"]
    try:
        return float(graph) + acoustic_scale * float(acoustic)
    except ValueError:
        raise ValueError(f"{text!r} is not a weight") from None


def _is_transducer(rows: Numbered, keyed: bool) -> bool:
    """In four columns the last is an acceptor's weight or a transducer's output."""
    widths = {len(cells) for _, cells in rows}
    pairs = [cells[2:] for _, cells in rows if len(cells) == 4]
    if 5 in widths or 3 in widths:
        return 5 in widths
    if not all(WEIGHT.match(last) for _, last in pairs):
        return True
    numbers = all(INDEX.fullmatch(cell) for pair in pairs for cell in pair)
    # Kaldi's weights have a comma. In OpenFst's own format, only equal labels give it away.
    return numbers and (keyed or all(first == last for first, last in pairs))


def _lattice(
    name: str, rows: Numbered, keyed: bool, where: str, symbols: Symbols | None, scale: float
) -> PhonemeLattice:
    lattice, column = PhonemeLattice(name=name), 3 if _is_transducer(rows, keyed) else 2
    numeric = all(INDEX.fullmatch(cells[column]) for _, cells in rows if len(cells) > column)
    for number, cells in rows:
        try:
            states, widths = cells[: 2 if len(cells) > 2 else 1], (1, 2, column + 1, column + 2)
            if not all(map(INDEX.fullmatch, states)) or len(cells) not in widths:
                raise ValueError(
                    "expected `from to label [weight]`, or `state [weight]` for an end"
                )
            if len(cells) <= 2:
                lattice.finals[int(cells[0])] = _weight([*cells, "0"][1], scale)
                continue
            if numeric and symbols is None:
                raise ValueError("the labels are numbers: give their symbol table with --symbols")
            symbol = (
                named(int(cells[column]), symbols or {}) if numeric else unescape(cells[column])
            )
            cost = _weight([*cells, "0"][column + 1], scale)
            lattice.arcs.append((int(cells[0]), int(cells[1]), symbol, cost))
        except ValueError as error:
            raise bad_line(where, number, str(error)) from None
    lattice.start = int(rows[0][1][0]) if rows else 0
    return lattice


def _paragraphs(text: Sequence[str]) -> Iterator[Numbered]:
    rows = ((number, fields(line)) for number, line in enumerate(text, 1))
    return (list(run) for filled, run in groupby(rows, lambda row: bool(row[1])) if filled)


def _groups(text: Sequence[str]) -> list[Numbered]:
    """Each lattice's rows. After a blank line, only a key or a start state's arc begins another."""
    groups: list[Numbered] = []
    states, ended = set[str](), False
    for rows in _paragraphs(text):
        number, first = rows[0]
        # A key may be a number. Kaldi writes a space after it, which a final state lacks.
        is_key = len(first) == 1 and (
            first[0] not in states
            or text[number - 1].endswith(" ")
            or len(rows[-1][1]) > 2
            or (ended and len(rows) > 1)
        )
        if is_key or (ended and first[0] == "0") or not groups:
            groups.append([])
            states, ended = set(), False
        groups[-1] += rows
        states.update(state for _, cells in rows if len(cells) > 2 for state in cells[:2])
        ended = ended or any(len(cells) <= 2 for _, cells in rows[is_key:])
    return groups


def text_lattices(
    text: Sequence[str], where: str, symbols: Symbols | None, scale: float
) -> list[PhonemeLattice]:
    found = []
    for rows in _groups(text):
        (line, first), keyed = rows[0], len(rows[0][1]) == 1
        name = f"{where}:{line}" + f" ({first[0]})" * keyed
        found.append(_lattice(name, rows[keyed:], keyed, where, symbols, scale))
    if not found:
        raise InputError(f"{where} is empty: it holds no lattice")
    return found
