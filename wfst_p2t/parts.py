"""A bundle's contents by name: what estimators write, and what a search reads."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from wfst_p2t.arrays import Array, Ragged
from wfst_p2t.errors import damaged_model
from wfst_p2t.fst.arcs import Arcs
from wfst_p2t.fst.tables import Automaton, Backoff
from wfst_p2t.ngram.model import NGram, Trie

# By file name: `.npy` holds an array, `.fst` an automaton, `.syms` the symbol of each label.
Part = Array | Arcs | list[str]
Parts = dict[str, Part]
Tables = Callable[[str], Array | None]


class Store(Protocol):
    """An open bundle, as a model sees it. Only `in` and `table` take a name with its suffix."""

    def __contains__(self, name: str) -> bool: ...

    def table(self, name: str) -> Array | None: ...

    def array(self, name: str) -> Array: ...

    def automaton(self, name: str) -> Automaton: ...

    def backoff(self, name: str) -> Backoff: ...

    def symbols(self, name: str) -> list[str]: ...


def needed(tables: Tables, name: str) -> Array:
    if (found := tables(name)) is None:
        raise damaged_model(f"it has no {name}")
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


def tables_of(parts: Parts) -> Tables:
    return lambda name: found if isinstance(found := parts.get(name), np.ndarray) else None
