"""A lexicon of single characters composed with the phrase acceptor, so that the search never
makes a path that the acceptor would refuse."""

from dataclasses import replace

import numpy as np

from wfst_p2t.arrays import Array, Ragged, find, matches, stacked
from wfst_p2t.fst.arcs import Arcs, only_final
from wfst_p2t.fst.graph import MARK
from wfst_p2t.fst.tables import Automaton, LexiconFst, Tree, narrowed
from wfst_p2t.fst.trie import LABEL_BITS, trie_keys
from wfst_p2t.ngram.model import UNK


def _composed(allowed: Arcs, entries: Array, labels: Array, readings: Ragged) -> Arcs:
    """From each state of the acceptor, a tree of the readings of the entries that it allows.

    `labels` are the entries' characters, as the acceptor numbers them, in ascending order.
    """
    arc, own = matches(labels, allowed.ilabel)
    # A reading begins with its state, so that each state has its own tree.
    said = readings.take(own)
    keys, leaf = trie_keys(
        Ragged(np.insert(said.values, said.offsets[:-1], allowed.src[arc]), said.sizes + 1)
    )
    parent, label, count = keys >> LABEL_BITS, keys % (1 << LABEL_BITS), len(allowed.final)
    state = np.append(0, np.where(parent, count + np.arange(len(keys)), label))
    inner = np.flatnonzero(parent)
    ends = np.isin(allowed.dst[arc], allowed.src[allowed.ilabel == 0])
    words = (state[leaf], allowed.dst[arc], leaf * 0 + MARK, entries[own] + 1)
    src, dst, ilabel, olabel = stacked(
        (state[parent[inner]], state[inner + 1], label[inner], inner * 0),
        words,
        (words[0][ends], words[1][ends] * 0, words[2][ends], words[3][ends]),
    )
    cost = np.zeros(len(src), np.float32)
    return Arcs(src, dst, ilabel, olabel, cost, only_final(0, count + len(keys)))


def constrained(
    lexicon: LexiconFst, allowed: Automaton, alphabet: Array, once: bool
) -> LexiconFst | None:
    """None unless each of the lexicon's entries is one character at most."""
    sizes = np.diff(lexicon.first_letter.astype(np.int64))
    if lexicon.open_classes or (sizes > 1).any():
        return None
    labels = find(alphabet, lexicon.letters.astype(alphabet.dtype)) + UNK + 1
    order = np.argsort(labels, kind="stable")
    entries = np.flatnonzero(sizes)[order]
    fst = _composed(allowed.arcs(), entries, labels[order], lexicon.readings_of(entries))
    return replace(
        lexicon,
        readings=Tree.of(entries[:0], entries[:0], 1),
        first_entry=narrowed(np.array([0, len(sizes)])),
        open_classes=[Automaton.of(fst)],
        once=once,
    )
