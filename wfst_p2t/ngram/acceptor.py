"""An n-gram model as an automaton: with failure arcs for searching, or epsilons for OpenFst."""

from itertools import pairwise

import numpy as np

from wfst_p2t.arrays import Array, offsets_of
from wfst_p2t.fst.arcs import Arcs
from wfst_p2t.fst.tables import Backoff, Tree, narrowed
from wfst_p2t.ngram.model import BOS, WORD_BITS, NGram, Trie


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


def as_backoff(model: NGram) -> Backoff:
    trie, order = model.trie, model.order
    first = 1 + offsets_of([len(keys) for keys in trie.keys])  # the first state of each level
    parents = [np.zeros(trie.size, np.int64)]
    parents += [first[level - 1] + trie.prefixes(level) for level in range(1, order)]
    labels = np.concatenate([trie.words(level) for level in range(order)])
    suffixes = [first[level - 1] + trie.suffixes[level] for level in range(2, order - 1)]
    root = np.zeros(1, np.float32)
    return Backoff(
        Tree.of(np.concatenate(parents), labels, int(first[-2])),
        narrowed(np.concatenate([root, *model.costs])),
        narrowed(np.concatenate([root, *model.backoffs])),
        narrowed(np.concatenate([first[:0], *suffixes])),
        first,
    )


def as_ngram(model: Backoff) -> NGram:
    """The inverse of `as_backoff`, for estimators."""
    first, parents = model.levels.tolist(), np.append(0, model.tree.parents())
    levels = [slice(*ends) for ends in pairwise(first)]
    keys = [
        (parents[states] - below) << WORD_BITS | model.tree.labels[states]
        for below, states in zip([0, *first], levels, strict=False)
    ]
    costs = [model.costs[states].astype(np.float32) for states in levels]
    backoffs = [model.backoffs[states].astype(np.float32) for states in levels[:-1]]
    return NGram(Trie(keys), costs, backoffs)
