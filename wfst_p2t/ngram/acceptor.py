"""An n-gram model as an automaton."""

import numpy as np

from wfst_p2t.arrays import Array
from wfst_p2t.fst.arcs import Arcs
from wfst_p2t.ngram.model import BOS, NGram


def acceptor(model: NGram) -> Arcs:
    """One state a history, with back-off as an epsilon arc, sorted for composition.

    State 0 is the empty history. `</s>` is an ordinary label and every state is final, so the
    automaton scores both whole sentences and their beginnings.
    """
    trie = model.trie
    pieces: list[tuple[Array, Array, Array, Array]] = []
    reached = np.zeros(1, np.int32)  # the state that each n-gram of the level below leads to
    count, start = 1, 0
    for level in range(model.order):
        src = reached[trie.prefixes(level)]
        reached = reached[trie.suffixes[level]]
        if level + 1 < model.order:
            remembered = model.backoffs[level] != 0
            remembered[trie.prefixes(level + 1)] = True
            states = np.arange(count, count + int(remembered.sum()), dtype=np.int32)
            backoff = model.backoffs[level][remembered]
            pieces.append((states, reached[remembered], np.zeros_like(states), backoff))
            reached[remembered] = states
            count += len(states)
        if level == 0:
            start = int(reached[BOS])
        cost = model.costs[level]
        possible = np.isfinite(cost)
        pieces.append(
            (src[possible], reached[possible], trie.words(level)[possible], cost[possible])
        )
    src, dst, label, cost = map(np.concatenate, zip(*pieces, strict=True))
    return Arcs(src, dst, label, label, cost, np.zeros(count, np.float32), start).sorted()
