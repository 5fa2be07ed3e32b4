"""A bundle's automata: their sizes, and each with symbol tables."""

import re
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.errors import InputError
from wfst_p2t.formats.arpa import arpa_lines
from wfst_p2t.fst.arcs import Arcs, Fst
from wfst_p2t.fst.graph import MARK
from wfst_p2t.fst.symbols import escape, symbol_table
from wfst_p2t.ngram.acceptor import acceptor
from wfst_p2t.parts import ragged_from
from wfst_p2t.words.lexicon.entries import SOURCES
from wfst_p2t.words.p2g.joint import joint_transducer
from wfst_p2t.words.p2g.memory import EDGE, memory_from
from wfst_p2t.words.substrings.characters import characters_from
from wfst_p2t.writing.script import LAST_LETTERS, RUN_LABELS, class_symbol

Namer = Callable[[int], str]


class Size(NamedTuple):
    name: str
    states: int
    arcs: int
    bytes: int


def builders(bundle: Bundle) -> dict[str, Callable[[], Arcs]]:
    """For each automaton, what makes its plain OpenFst form from the files that hold it."""
    stored = [name.removesuffix(".fst") for name in bundle.files.names if name.endswith(".fst")]
    found: dict[str, Callable[[], Arcs]] = {name: bundle.automaton(name).arcs for name in stored}
    found |= {n: partial(lambda n: acceptor(bundle.ngram(n)), n) for n in bundle.ngram_names}
    found["L"] = bundle.lexicon_fst.arcs
    if "characters.codes.npy" in bundle:
        found["characters"] = characters_from(bundle.table).transducer
    if "p2g.source.npy" in bundle:
        found["p2g"] = lambda: joint_transducer(
            bundle.array("p2g.source"), bundle.ngram("p2g.forward")
        )
        found["p2g.igtree"] = lambda: memory_from(bundle.table).tree(
            range(EDGE, len(bundle.phonemes))
        )
    return dict(sorted(found.items()))


def sizes(bundle: Bundle) -> list[Size]:
    """Of each automaton as `automaton` gives it. The bytes are those of its files."""
    rows = []
    for name, build in builders(bundle).items():
        own = re.compile(rf"{re.escape(name)}\.(fst|(ngram\.)?\w+\.npy)")
        size = sum(
            stamp.size for file, stamp in bundle.manifest.files.items() if own.fullmatch(file)
        )
        arcs = build()
        rows.append(Size(name, len(arcs.final), len(arcs.src), size))
    return rows


def _typed(label: int) -> str:
    special = {MARK: "#"} | {run: class_symbol(kind) for kind, run in RUN_LABELS.items()}
    special |= {ord(last): f"<last {letter}>" for letter, last in LAST_LETTERS.items()}
    return special.get(label) or chr(label)


def _namers(bundle: Bundle, name: str) -> tuple[Namer, Namer]:
    """What each automaton reads and writes."""
    phoneme = bundle.phonemes.__getitem__
    family = name.split(".")[0]
    if family == "T":
        return bundle.symbols("T").__getitem__ if "T.syms" in bundle else _typed, phoneme
    if family == "L":
        return phoneme, lambda label: bundle.lexicon_fst.surface(label - 1)
    if family in ("spell", "characters"):
        return phoneme, chr
    if family in ("checker", "grammar"):
        return chr, chr
    if name == "p2g.igtree":
        graphemes = ragged_from(bundle.table, "p2g.graphemes").texts()
        return phoneme, lambda label: graphemes[label] or "-"
    table = next((each for each in (name, family) if f"{each}.syms" in bundle), "words")
    word = bundle.symbols(table).__getitem__
    return phoneme if name == "p2g" else word, word


def automaton(bundle: Bundle, name: str) -> Fst:
    """A stored automaton, or `L.SOURCE`: the part of L that one word source makes."""
    from wfst_p2t.fst.library import pynini  # the sizes can be listed without it

    source, known = name.removeprefix("L."), builders(bundle)
    if name in known:
        fst = pynini.Fst.from_pywrapfst(known[name]().compile())
    elif name.startswith("L.") and source in SOURCES:
        arcs = known["L"]()
        mine = bundle.lexicon_fst.sources[arcs.olabel - 1] == SOURCES.index(source)
        fst = pynini.Fst.from_pywrapfst(arcs.select(mine | (arcs.olabel == 0)).compile()).connect()
    else:
        raise InputError(
            f"there is no automaton {name!r}: choose from {', '.join(known)}, "
            "or give a text to see its stages"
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
    if name not in bundle.ngram_names:
        raise InputError(f"{name} is not an n-gram model, so it has no ARPA form; G is one")
    model, word = bundle.ngram(name), _namers(bundle, name)[1]
    words = [escape(word(label)) for label in range(model.trie.size)]
    return "".join(f"{line}\n" for line in arpa_lines(model, words)).encode()
