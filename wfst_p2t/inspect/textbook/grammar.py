"""G from words to their surfaces, with back-off as epsilon arcs and `</s>` as final weights."""

import numpy as np

from wfst_p2t.arrays import stacked
from wfst_p2t.fst.arcs import Arcs
from wfst_p2t.inspect.textbook.lexicon import Words
from wfst_p2t.ngram.acceptor import acceptor
from wfst_p2t.ngram.model import EOS

# A class's pieces are loops on each state that it leads to. Past this many arcs, it leads only to
# the state of its own unigram, and so the word before it is forgotten.
MOST_LOOPS = 500_000


def grammar_transducer(words: Words) -> tuple[Arcs, list[str]]:
    """The automaton, and the symbol of each output label."""
    settings, arcs = words.bundle.settings, acceptor(words.bundle.ngram("G"))
    ends = arcs.ilabel == EOS
    final = np.full(len(arcs.final), settings.open_end_cost or np.inf, np.float32)
    final[arcs.src[ends]] = np.minimum(final[arcs.src[ends]], arcs.cost[ends])
    arcs = arcs.select(~ends)

    numbers = {"<eps>": 0}
    surface = np.zeros(words.size + len(words.pieces), np.int32)
    for label, text in (*words.own.items(), *((n, text) for text, n in words.pieces.items())):
        surface[label] = numbers.setdefault(text, len(numbers))

    by_label, loops = arcs.ilabel.argsort(kind="stable"), []
    labels = arcs.ilabel[by_label]
    for label, members in sorted(words.members.items()):
        own = by_label[slice(*labels.searchsorted(np.array([label, label + 1], labels.dtype)))]
        states, pieces = np.unique(arcs.dst[own]), np.array(sorted(members), np.int32)
        if len(states) * len(pieces) > MOST_LOOPS:
            states = arcs.dst[own[:1]]  # the arcs are in order of state, and the first is state 0's
            arcs.dst[own] = states
        at, piece = states.repeat(len(pieces)), np.tile(pieces, len(states))
        loops.append((at, at, piece, np.zeros(len(at), np.float32)))
    src, dst, ilabel, cost = stacked((arcs.src, arcs.dst, arcs.ilabel, arcs.cost), *loops)
    return Arcs(src, dst, ilabel, surface[ilabel], cost, final, arcs.start), list(numbers)
