"""The paper's memory-based learners as spellers: each phoneme's grapheme is chosen by itself."""

from functools import cached_property

import numpy as np
import pywrapfst

from wfst_p2t.arrays import Array, Ragged
from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.bundle.parts import memory_from
from wfst_p2t.fst.arcs import Arcs, Fst, chain, only_final
from wfst_p2t.words.p2g.memory import TIE_COST, Memory, instances

UNSEEN_VOTES = 0.1  # what the next distance's neighbours count for


class MemorySearch:
    """Both learners give a lattice with a state between each two phonemes, over graphemes."""

    def __init__(self, bundle: Bundle) -> None:
        self.bundle = bundle

    @cached_property
    def memory(self) -> Memory:
        return memory_from(self.bundle.table)

    def igtree(self, phonemes: Array) -> Fst:
        features = instances(Ragged(phonemes, np.array([len(phonemes)])))[
            :, self.bundle.array("p2g.order")
        ]
        lattice = pywrapfst.compose(chain(features.ravel()), self.bundle.fst("p2g.igtree"))
        return lattice.project("output").rmepsilon()

    def ib1(self, phonemes: Array, k: int) -> Fst:
        votes = self.memory.votes(instances(Ragged(phonemes, np.array([len(phonemes)]))), k)
        winners, at = self.memory.winners(votes, k), np.arange(len(phonemes))
        soft = votes[:, k - 1] + UNSEEN_VOTES * votes[:, k] / votes[:, k].sum(axis=1, keepdims=True)
        soft[at, winners] = soft.max(axis=1) * (1 + TIE_COST)
        src, label = soft.nonzero()
        cost = -np.log(soft[src, label] / soft.sum(axis=1)[src])
        return Arcs(src, src + 1, label, label, cost, only_final(len(at), len(at) + 1)).to_fst()
