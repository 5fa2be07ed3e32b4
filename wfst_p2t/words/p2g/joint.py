"""The joint-sequence model: an n-gram over tokens that each pair a phoneme with its letters."""

from dataclasses import dataclass

import numpy as np

from wfst_p2t.arrays import Array, Ragged, stacked
from wfst_p2t.fst.arcs import Arcs, only_final
from wfst_p2t.fst.trie import TEXT_MARK, word_loop
from wfst_p2t.ngram.acceptor import acceptor
from wfst_p2t.ngram.model import EOS, NGram

COMPOUND_COST = -1.0  # each part pays for its own rarity, which for a compound is too much
SHORTEST_PART = 3  # letters in a word that may go on into a compound


@dataclass(frozen=True)
class JointModel:
    source: Array  # what each token reads; 0 for one that the transducer leaves out
    target: Ragged  # and what it writes
    forward: NGram
    backward: NGram


def joint_transducer(source: Array, forward: NGram) -> Arcs:
    """From phonemes to tokens, for export. A word's end is a final cost."""
    arcs = acceptor(forward)
    final, ends = np.full(len(arcs.final), np.inf, np.float32), arcs.ilabel == EOS
    final[arcs.src[ends]] = arcs.cost[ends]
    arcs = arcs.select((arcs.ilabel == 0) | (source[arcs.ilabel] > 0))
    return Arcs(arcs.src, arcs.dst, source[arcs.ilabel], arcs.olabel, arcs.cost, final, arcs.start)


def word_list(words: Ragged, costs: Array, links: Ragged) -> Arcs:
    """An acceptor of the words and, if there are `links`, of compounds of them."""
    trie = word_loop(words, TEXT_MARK, np.where(words.sizes >= SHORTEST_PART, 1, 2), costs)
    long_end, size = len(trie.final), len(trie.final) + 2
    label = np.where(trie.ilabel == TEXT_MARK, 0, trie.ilabel)
    pieces = [
        (trie.src, np.where(label == 0, long_end + trie.olabel - 1, trie.dst), label, trie.cost)
    ]
    for link in links:
        path = [long_end, *range(size, size + len(link) - 1), 0]
        pieces.append(
            (
                np.array(path[:-1]),
                np.array(path[1:]),
                np.array(link or [0]),
                COMPOUND_COST * (np.arange(len(path) - 1) == 0),
            )
        )
        size += len(path) - 2
    src, dst, label, cost = stacked(*pieces)
    final = only_final(long_end, size)
    final[long_end + 1] = 0
    return Arcs(src, dst, label, label, cost.astype(np.float32), final)
