"""Many label strings as one tree-shaped automaton."""

import numpy as np

from wfst_p2t.arrays import Array, Ragged
from wfst_p2t.fst.arcs import Arcs, only_final

LABEL_BITS = 24
TEXT_MARK = 1 << 21  # ends a string of characters: it is above every code point


def trie_keys(strings: Ragged) -> tuple[Array, Array]:
    """The sorted keys of a trie, and the node where each string ends.

    Node 0 is the root. Node i + 1 has key i: its parent, then its label in the low bits.
    """
    node = np.zeros(len(strings), np.int64)
    alive = np.arange(len(strings))
    keys, count = [node[:0]], 1
    for depth in range(int(strings.sizes.max(initial=0))):
        alive = alive[strings.sizes[alive] > depth]
        key = node[alive] << LABEL_BITS | strings.values[strings.offsets[alive] + depth]
        distinct, child = np.unique(key, return_inverse=True)
        keys.append(distinct)
        node[alive] = count + child
        count += len(distinct)
    return np.concatenate(keys), node


def word_loop(strings: Ragged, mark: int, outputs: Array, costs: Array) -> Arcs:
    """The closure of the strings, each followed by `mark`, which writes its output label."""
    keys, node = trie_keys(strings)
    silent = np.zeros(len(keys), np.int32)
    return Arcs(
        src=np.concatenate([keys >> LABEL_BITS, node]),
        dst=np.concatenate([np.arange(1, len(keys) + 1), np.zeros_like(node)]),
        ilabel=np.concatenate([keys % (1 << LABEL_BITS), np.full(len(node), mark)]),
        olabel=np.concatenate([silent, outputs]),
        cost=np.concatenate([silent, costs]).astype(np.float32),
        final=only_final(0, len(keys) + 1),
    )


def share_start(a: Arcs, b: Arcs) -> Arcs:
    """The closure of the union of two closures, whose state 0 is both start and end."""
    shift = len(a.final) - 1
    src, dst = (np.where(state > 0, state + shift, 0) for state in (b.src, b.dst))
    theirs = (src, dst, b.ilabel, b.olabel, b.cost)
    src, dst, ilabel, olabel, cost = map(np.concatenate, zip(a.columns(), theirs, strict=True))
    return Arcs(src, dst, ilabel, olabel, cost, np.concatenate([a.final, b.final[1:]]))
