"""The paper's memory-based learners as spellers: each phoneme's grapheme is chosen by itself."""

import math
from functools import cached_property

import numpy as np

from wfst_p2t.arrays import Array, Ragged
from wfst_p2t.fst.engine import Engine, Lattice
from wfst_p2t.fst.graph import Arc, Graph, chain
from wfst_p2t.fst.tables import Automaton
from wfst_p2t.parts import Store
from wfst_p2t.words.p2g.memory import EDGE, TIE_COST, Memory, instances, memory_from

UNSEEN_VOTES = 0.1  # what the next distance's neighbours count for


class MemorySearch:
    """Both learners give a lattice with a state between each two phonemes, over graphemes."""

    def __init__(self, engine: Engine, store: Store) -> None:
        self.engine, self.store = engine, store

    @cached_property
    def memory(self) -> Memory:
        return memory_from(self.store.table)

    @cached_property
    def tree(self) -> Automaton:
        return Automaton.of(self.memory.tree(range(EDGE, len(self.store.symbols("phonemes")))))

    def igtree(self, phonemes: Array) -> Lattice:
        features = instances(Ragged(phonemes, np.array([len(phonemes)])))[:, self.memory.order]
        return self.engine.load(chain(features.ravel().tolist())).transduce(self.tree)

    def ib1(self, phonemes: Array, k: int) -> Lattice:
        votes = self.memory.votes(instances(Ragged(phonemes, np.array([len(phonemes)]))), k)
        winners, at = self.memory.winners(votes, k), np.arange(len(phonemes))
        soft = votes[:, k - 1] + UNSEEN_VOTES * votes[:, k] / votes[:, k].sum(axis=1, keepdims=True)
        soft[at, winners] = soft.max(axis=1) * (1 + TIE_COST)
        src, label = soft.nonzero()
        cost = -np.log(soft[src, label] / soft.sum(axis=1)[src])
        arcs = [*map(Arc, src.tolist(), (src + 1).tolist(), label.tolist(), cost.tolist())]
        return self.engine.load(Graph(arcs, range(len(at) + 1), [*[math.inf] * len(at), 0.0]))
