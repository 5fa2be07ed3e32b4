"""A bundle's automata: their sizes, and each with symbol tables."""

import io
from collections.abc import Callable
from typing import NamedTuple

import pynini

from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.bundle.parts import ragged_from
from wfst_p2t.errors import InputError
from wfst_p2t.formats.arpa import arpa_lines
from wfst_p2t.fst.arcs import HEADER_SIZE, Arcs, Fst
from wfst_p2t.fst.check import read_counts
from wfst_p2t.fst.symbols import escape, symbol_table
from wfst_p2t.words.lexicon.entries import MARK, SOURCES
from wfst_p2t.writing.script import RUN_LABELS, class_symbol

Namer = Callable[[int], str]


class Size(NamedTuple):
    name: str
    states: int
    arcs: int
    bytes: int


def sizes(bundle: Bundle) -> list[Size]:
    return [
        Size(name.removesuffix(".fst"), *read_counts(io.BytesIO(data[:HEADER_SIZE]))[1:], len(data))
        for name, data in bundle.files.items()
        if name.endswith(".fst")
    ]


def _typed(label: int) -> str:
    special = {MARK: "#"} | {run: class_symbol(kind) for kind, run in RUN_LABELS.items()}
    return special.get(label) or chr(label)


def _namers(bundle: Bundle, name: str) -> tuple[Namer, Namer]:
    """What each automaton reads and writes."""
    phoneme = bundle.phonemes.__getitem__
    family = name.split(".")[0]
    if family == "T":
        return bundle.symbols("T").__getitem__ if "T.syms" in bundle.files else _typed, phoneme
    if family == "L":
        return phoneme, lambda label: bundle.lexicon.surface(label - 1)
    if family in ("spell", "characters"):
        return phoneme, chr
    if family == "checker":
        return chr, chr
    if name == "p2g.igtree":
        graphemes = ragged_from(bundle.table, "p2g.graphemes").texts()
        return phoneme, lambda label: graphemes[label] or "-"
    table = next((each for each in (name, family) if f"{each}.syms" in bundle.files), "words")
    word = bundle.symbols(table).__getitem__
    return phoneme if name == "p2g" else word, word


def automaton(bundle: Bundle, name: str) -> Fst:
    """A stored automaton, or `L.SOURCE`: the part of L that one word source makes."""
    source = name.removeprefix("L.")
    if f"{name}.fst" in bundle.files:
        fst = pynini.Fst.from_pywrapfst(bundle.fst(name))
    elif name.startswith("L.") and source in SOURCES:
        arcs = Arcs.of(bundle.fst("L"))
        mine = (arcs.olabel == 0) | (
            bundle.lexicon.source[arcs.olabel - 1] == SOURCES.index(source)
        )
        fst = pynini.Fst.from_pywrapfst(arcs.select(mine).to_fst()).connect()
    else:
        known = ", ".join(size.name for size in sizes(bundle))
        raise InputError(
            f"there is no automaton {name!r}: choose from {known}, or give a text to see its stages"
        )
    arcs = Arcs.of(fst)
    inputs, outputs = (
        symbol_table(
            (label, namer(label) if label else "<eps>") for label in sorted({0, *labels.tolist()})
        )
        for labels, namer in zip((arcs.ilabel, arcs.olabel), _namers(bundle, name), strict=True)
    )
    return fst.set_input_symbols(inputs).set_output_symbols(outputs)


def arpa(bundle: Bundle, name: str) -> bytes:
    if f"{name}.cost1.npy" not in bundle.files:
        raise InputError(f"{name} is not an n-gram model, so it has no ARPA form; G is one")
    model, word = bundle.ngram(name), _namers(bundle, name)[1]
    words = [escape(word(label)) for label in range(model.trie.size)]
    return "".join(f"{line}\n" for line in arpa_lines(model, words)).encode()
