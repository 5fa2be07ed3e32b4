"""Words that may stand over stretches of the input: the arcs of the word lattice.

Node 2p is position p of the input. Node 2p - 1 is the same place inside a word pair that L
does not let part, such as a clipped numeral and its counter.
"""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from wfst_p2t.arrays import Array, run_starts, stacked
from wfst_p2t.fst.arcs import OUTPUT_SORTED, TOP_SORTED, Arcs, Fst, only_final, tables
from wfst_p2t.ngram.model import BOS

SPAN = np.dtype(
    [
        ("start", "i4"),
        ("end", "i4"),
        ("word", "i4"),  # its label in G
        ("unit", "i4"),  # its label for rescorers
        ("cost", "f4"),  # all that is known before G: typing, pronunciation, word cost
        ("origin", "i4"),  # which word source made it
        ("entry", "i8"),  # which of that source's entries it is
    ]
)
SILENT = -1  # the origin of spans that write nothing: the left context and the sentence's end
HISTORY = 8
IDENTITY = ["start", "end", "origin", "entry"]  # the fields that tell one span from another


class Describer(Protocol):
    def describe(self, entry: int) -> tuple[str, list[int] | None, str]:
        """An entry's surface, its phonemes (None: as they were typed) and its source's name."""


class WordSource(Describer, Protocol):
    name: str

    def spans(self, phonemes: Fst, most: int, rival: Callable[[], Array] | None) -> Array:
        """This source's words in a phoneme lattice; `most` over one stretch are enough.

        If only the best answer is wanted, `rival` gives L's best path, with unigram costs.
        """


def position(node: int) -> int:
    return (node + 1) // 2


def silent(words: Array | list[int], units: Array | list[int] | None = None) -> Array:
    spans = np.zeros(len(words), SPAN)
    spans["word"], spans["unit"], spans["origin"] = words, words if units is None else units, SILENT
    return spans


def join(*parts: Array) -> Array:
    """`np.concatenate`, without its slow comparison of record types."""
    return np.frombuffer(bytearray().join(part.tobytes() for part in parts), SPAN)


SENTENCE_START = silent([0] * (HISTORY - 1) + [BOS])


def after(history: Array, path: Array) -> Array:
    """The last few words, once `path` has been written."""
    recent = join(history, path)[-HISTORY:]
    return silent(recent["word"], recent["unit"])


def read_spans(words: Fst, bound: Array | None = None) -> Array:
    """The arcs of an epsilon-free lattice that reads end positions + 1 and writes entries + 1."""
    _, states, arcs = tables(words)
    spans = np.zeros(len(arcs), SPAN)
    entry = arcs["olabel"] - 1
    end = 2 * (arcs["ilabel"] - 1)
    if bound is not None:
        end -= bound[entry]
    node = np.zeros(len(states), np.int32)
    node[arcs["dst"]] = end
    spans["start"], spans["end"] = node.repeat(states["size"]), end
    spans["entry"], spans["cost"] = entry, arcs["cost"]
    return spans


def best_few(start: Array, end: Array, rank: Array, most: int) -> Array:
    """The indexes of at most `most` stretches between any two nodes: those lowest in `rank`."""
    stretch = start.astype(np.int64) << 32 | end
    order = np.lexsort((rank, stretch))
    at = np.arange(len(order))
    return np.asarray(order[at - np.maximum.accumulate(at * run_starts(stretch[order])) < most])


def leave_no_choice(spans: Array) -> bool:
    """Whether spans that are sorted by start write only one string of words."""
    written = spans["origin"] != SILENT
    return bool((spans["start"][written][1:] == spans["end"][written][:-1]).all())


def in_order(spans: Array) -> Array:
    """By start, then by label."""
    return np.asarray(
        spans.take((spans["start"].astype(np.int64) << 32 | spans["word"]).argsort(kind="stable"))
    )


def lattice_fst(spans: Array, costs: Array, last: int, context: Array) -> Fst:
    """Spans, sorted by start and label, as a transducer from their index + 1 to G's labels.

    The labels of the left context come first, on arcs that read nothing.
    """
    lead = len(context)
    src, dst = spans["start"] + lead, spans["end"] + lead
    ilabel, olabel = np.arange(1, len(spans) + 1), spans["word"]
    if lead:
        at, free = np.arange(lead), np.zeros(lead, np.int32)
        before = (at, at + 1, free, context, free)
        src, dst, ilabel, olabel, costs = stacked(before, (src, dst, ilabel, olabel, costs))
    return Arcs(src, dst, ilabel, olabel, costs, only_final(last + lead, last + lead + 1)).to_fst(
        TOP_SORTED | OUTPUT_SORTED, epsilons=False
    )
