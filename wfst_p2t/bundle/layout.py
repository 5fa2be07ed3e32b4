"""Which files a folder has for each model. Each is stored once, in the form that a search reads."""

import re
from collections.abc import Iterator
from dataclasses import fields, replace

import numpy as np

from wfst_p2t.arrays import Ragged
from wfst_p2t.fst.arcs import Arcs
from wfst_p2t.fst.tables import Automaton, Backoff, LexiconFst, Tree
from wfst_p2t.ngram.acceptor import as_backoff
from wfst_p2t.parts import Part, Parts, Store, needed, ngram_from, ragged_from, tables_of
from wfst_p2t.progress import track
from wfst_p2t.words.lexicon.entries import SOURCES, lexicon_from
from wfst_p2t.words.lexicon.layout import laid_out
from wfst_p2t.words.lexicon.surfaces import SurfaceIndex
from wfst_p2t.words.p2g.joint import word_list

# The parts that a folder holds in another form, and the files that it has in their place.
LAID_OUT = re.compile(r"entry\..*|.*\.(cost|key|backoff)\d+\.npy|checker\.(?!words|edits).*")
LAYOUT = re.compile(r"(L|spellings|.*\.ngram)\.\w+\.npy")
NGRAM_COLUMNS = ("first", "labels", "costs", "backoffs", "suffixes", "levels")
ENTRY_COLUMNS = ("first_entry", "labels", "units", "sources", "costs", "first_letter", "letters")


def _ngram_files(name: str, model: Backoff) -> Iterator[tuple[str, Part]]:
    tree = model.tree
    columns = (tree.first, tree.labels, model.costs, model.backoffs, model.suffixes, model.levels)
    return zip((f"{name}.ngram.{each}.npy" for each in NGRAM_COLUMNS), columns, strict=True)


def read_backoff(store: Store, name: str) -> Backoff:
    first, labels, *others = (store.array(f"{name}.ngram.{each}") for each in NGRAM_COLUMNS)
    return Backoff(Tree(first, labels), *others)


def _lexicon_files(parts: Parts) -> Iterator[tuple[str, Part]]:
    lexicon = lexicon_from(tables := tables_of(parts))
    fst, order = laid_out(lexicon, needed(tables, "lookahead.npy"))
    yield "L.first.npy", fst.readings.first
    yield "L.phonemes.npy", fst.readings.labels
    yield "L.bound.npy", np.flatnonzero(lexicon.bound[order])
    for column in ENTRY_COLUMNS:
        if column != "units" or not np.array_equal(fst.units, fst.labels):
            yield f"L.{column}.npy", getattr(fst, column)
    index = SurfaceIndex.of_lexicon(lexicon.take(order))
    for field in fields(index):
        yield f"spellings.{field.name}.npy", getattr(index, field.name)


def read_lexicon_fst(store: Store) -> LexiconFst:
    names = {column: f"L.{column}" for column in ENTRY_COLUMNS}
    if "L.units.npy" not in store:
        names["units"] = names["labels"]
    fst = LexiconFst(
        Tree(store.array("L.first"), store.array("L.phonemes")),
        lookahead=store.array("lookahead"),
        open_classes=[store.automaton(f"L.{s}") for s in SOURCES if f"L.{s}.fst" in store],
        copy_source=SOURCES.index("passthrough"),
        **{column: store.array(name) for column, name in names.items()},  # type: ignore[arg-type]
    )
    # An open class's surface names its speller. P2G is no transducer, so here it spells nothing.
    nothing = Automaton.of(replace(Arcs.loop(*np.zeros((2, 0), int)), final=np.full(1, np.inf)))
    spellers = [
        nothing if name == "p2g" else store.automaton(name) if f"{name}.fst" in store else None
        for name in map(fst.surface, range(int(fst.first_entry[1])))
    ]
    return replace(fst, spellers=spellers)


def _checker_words(parts: Parts) -> Arcs:
    tables, words = tables_of(parts), [""]
    endings = ragged_from(tables, "checker.endings").texts()
    for shared, ending in zip(needed(tables, "checker.shared.npy").tolist(), endings, strict=True):
        words.append(words[-1][:shared] + ending)
    costs, links = needed(tables, "checker.cost.npy"), ragged_from(tables, "checker.links")
    return word_list(Ragged.of_texts(words[1:]), costs, links)


def folder_files(parts: Parts) -> Iterator[tuple[str, Part]]:
    for name, part in track(parts.items(), "laying out, tables"):
        if not LAID_OUT.fullmatch(name):
            yield name, part
        elif (model := name.removesuffix(".cost1.npy")) != name:
            yield from _ngram_files(model, as_backoff(ngram_from(tables_of(parts), model)))
    yield from _lexicon_files(parts)
    if "checker.shared.npy" in parts:
        yield "checker.words.fst", _checker_words(parts)
