"""A bundle's contents in memory, and the files that follow from them."""

from collections.abc import Callable, Container, Iterator
from dataclasses import fields

import numpy as np

from wfst_p2t.arrays import Array, Ragged
from wfst_p2t.fst.arcs import Arcs
from wfst_p2t.fst.trie import share_start
from wfst_p2t.ngram.acceptor import acceptor
from wfst_p2t.ngram.model import NGram, Trie
from wfst_p2t.words.lexicon.entries import Lexicon
from wfst_p2t.words.lexicon.surfaces import SurfaceIndex
from wfst_p2t.words.p2g.joint import JointModel, word_list
from wfst_p2t.words.p2g.memory import EDGE, Memory, instances
from wfst_p2t.words.substrings.characters import Characters

# By file name: `.npy` holds an array, `.fst` an automaton, `.syms` the symbol of each label.
Part = Array | Arcs | list[str]
Parts = dict[str, Part]
DERIVED = ("L.fst", "characters.fst", "p2g.fst", "p2g.igtree.fst", "checker.words.fst")
Tables = Callable[[str], Array | None]


def needed(tables: Tables, name: str) -> Array:
    if (found := tables(name)) is None:
        raise KeyError(name)
    return found


def ngram_parts(name: str, model: NGram) -> Parts:
    parts: Parts = {}
    for level, cost in enumerate(model.costs):
        parts[f"{name}.cost{level + 1}.npy"] = cost.astype(np.float32)
        if level:
            parts[f"{name}.key{level + 1}.npy"] = model.trie.keys[level]
        if level + 1 < model.order:
            parts[f"{name}.backoff{level + 1}.npy"] = model.backoffs[level].astype(np.float32)
    return parts


def ngram_from(tables: Tables, name: str) -> NGram:
    costs = [needed(tables, f"{name}.cost1.npy")]
    while (cost := tables(f"{name}.cost{len(costs) + 1}.npy")) is not None:
        costs.append(cost)
    keys = [needed(tables, f"{name}.key{order}.npy") for order in range(2, len(costs) + 1)]
    backoffs = [needed(tables, f"{name}.backoff{order}.npy") for order in range(1, len(costs))]
    return NGram(Trie([np.arange(len(costs[0])), *keys]), costs, backoffs)


def ragged_parts(name: str, rows: Ragged) -> Parts:
    return {
        f"{name}.npy": rows.values.astype(np.int32),
        f"{name}.sizes.npy": rows.sizes.astype(np.int32),
    }


def ragged_from(tables: Tables, name: str) -> Ragged:
    return Ragged(needed(tables, f"{name}.npy"), needed(tables, f"{name}.sizes.npy"))


def lexicon_parts(lexicon: Lexicon) -> Parts:
    parts = ragged_parts("entry.surfaces", lexicon.surfaces) | ragged_parts(
        "entry.readings", lexicon.readings
    )
    return parts | {f"entry.{f.name}.npy": getattr(lexicon, f.name) for f in fields(Lexicon)[2:]}


def lexicon_from(tables: Tables) -> Lexicon:
    columns = (needed(tables, f"entry.{field.name}.npy") for field in fields(Lexicon)[2:])
    return Lexicon(
        ragged_from(tables, "entry.surfaces"), ragged_from(tables, "entry.readings"), *columns
    )


def characters_parts(characters: Characters) -> Parts:
    columns = {"characters.codes.npy": characters.codes, "characters.cost.npy": characters.cost}
    return ragged_parts("characters.readings", characters.readings) | columns


def characters_from(tables: Tables) -> Characters:
    readings = ragged_from(tables, "characters.readings")
    return Characters(
        needed(tables, "characters.codes.npy"), readings, needed(tables, "characters.cost.npy")
    )


def joint_from(tables: Tables) -> JointModel:
    forward, backward = ngram_from(tables, "p2g.forward"), ngram_from(tables, "p2g.backward")
    return JointModel(
        needed(tables, "p2g.source.npy"), ragged_from(tables, "p2g.target"), forward, backward
    )


def memory_from(tables: Tables) -> Memory:
    tokens = ragged_from(tables, "p2g.memory")
    phonemes = Ragged(needed(tables, "p2g.phoneme.npy")[tokens.values], tokens.sizes)
    return Memory(instances(phonemes), needed(tables, "p2g.grapheme.npy")[tokens.values])


def _spelling_automata(tables: Tables, phoneme_count: int) -> Iterator[tuple[str, Part]]:
    yield "p2g.fst", joint_from(tables).transducer()
    yield "p2g.igtree.fst", memory_from(tables).tree(range(EDGE, phoneme_count))
    words = [""]
    for shared, ending in zip(
        needed(tables, "checker.shared.npy").tolist(),
        ragged_from(tables, "checker.endings").texts(),
        strict=True,
    ):
        words.append(words[-1][:shared] + ending)
    costs, links = needed(tables, "checker.cost.npy"), ragged_from(tables, "checker.links")
    yield "checker.words.fst", word_list(Ragged.of_texts(words[1:]), costs, links)


def tables_of(parts: Parts) -> Tables:
    return lambda name: found if isinstance(found := parts.get(name), np.ndarray) else None


def is_derived(name: str, names: Container[str]) -> bool:
    ngram = name.endswith(".fst") and f"{name.removesuffix('.fst')}.cost1.npy" in names
    return ngram or name in DERIVED or name.startswith("spellings.")


def derived(parts: Parts) -> Iterator[tuple[str, Part]]:
    """What a packed bundle leaves out: the automata of its tables, and the index of spellings."""
    tables = tables_of(parts)
    for name in parts:
        if (model := name.removesuffix(".cost1.npy")) != name:
            yield f"{model}.fst", acceptor(ngram_from(tables, model))
    if "p2g.source.npy" in parts:
        yield from _spelling_automata(tables, int(needed(tables, "entry.readings.npy").max()) + 1)
    if "characters.codes.npy" in parts:
        yield "characters.fst", characters_from(tables).transducer()
    lexicon = lexicon_from(tables)
    lookahead = needed(tables, "lookahead.npy")
    arcs = lexicon.transducer(lookahead)
    for name, part in sorted(parts.items()):
        if name.startswith("L.") and isinstance(part, Arcs):  # an open class
            entry = part.olabel - 1
            extra = np.where(entry >= 0, lexicon.cost[entry] + lookahead[lexicon.word[entry]], 0)
            priced = Arcs(
                part.src, part.dst, part.ilabel, part.olabel, part.cost + extra, part.final
            )
            arcs = share_start(arcs, priced)
    yield "L.fst", arcs
    index = SurfaceIndex.of_lexicon(lexicon)
    for field in fields(index):
        yield f"spellings.{field.name}.npy", getattr(index, field.name)
