"""Word sources that list no words: an automaton accepts their readings, another spells them."""

from collections.abc import Collection, Sequence

import numpy as np

from wfst_p2t.fst.arcs import Arcs, Fst, only_final
from wfst_p2t.fst.graph import MARK
from wfst_p2t.fst.library import pywrapfst
from wfst_p2t.input.units import label_map
from wfst_p2t.ngram.acceptor import acceptor
from wfst_p2t.ngram.model import EOS, stream_of
from wfst_p2t.ngram.pruning import prune
from wfst_p2t.ngram.smoothing import Counts, estimate

ORDER = 3
MOST_NGRAMS = 40_000


def as_word_source(words: Fst) -> Arcs:
    """Close a transducer whose paths each end in a MARK arc that writes an entry."""
    arcs = Arcs.of(words)
    ends = (arcs.ilabel == MARK) & (arcs.final[arcs.dst] < np.inf)
    cost = arcs.cost + np.where(ends, arcs.final[arcs.dst], 0)
    zero = np.zeros(1, np.int32)
    entry = (zero, zero + arcs.start + 1, zero, zero, zero)
    rest = (arcs.src + 1, np.where(ends, 0, arcs.dst + 1), arcs.ilabel, arcs.olabel, cost)
    src, dst, ilabel, olabel, cost = map(np.concatenate, zip(entry, rest, strict=True))
    return Arcs(
        src, dst, ilabel, olabel, cost.astype(np.float32), only_final(0, len(arcs.final) + 1)
    )


def unknown_words(
    readings: Sequence[Sequence[int]],
    phonemes: range,
    entry: int,
    never_first: Collection[int] = (),
) -> Arcs:
    """Any string of phonemes, priced by an n-gram of these readings, as one entry."""
    model = prune(
        estimate(Counts.of_stream(stream_of(readings), ORDER, phonemes.stop)), MOST_NGRAMS
    )
    first = label_map(([label], [label], 0) for label in phonemes if label not in never_first)
    rest = label_map(([label], [label], 0) for label in phonemes).closure()
    one_word = (first + rest + label_map([([MARK], [EOS], 0)])).optimize()
    arcs = Arcs.of(pywrapfst.compose(one_word, acceptor(model).compile()))
    olabel = np.where(arcs.ilabel == MARK, entry + 1, 0)
    return as_word_source(
        Arcs(arcs.src, arcs.dst, arcs.ilabel, olabel, arcs.cost, arcs.final, arcs.start).to_fst()
    )
