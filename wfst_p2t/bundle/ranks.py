"""A shorter way to pack the longer n-grams.

An n-gram's suffix is in the level below, so its last word is one of the few that follow there. Its
rank among them takes about half the bits of its label.
"""

import re

import numpy as np

from wfst_p2t.arrays import Array
from wfst_p2t.ngram.model import WORD_BITS, WORD_MASK
from wfst_p2t.parts import Parts, needed, tables_of

KEYS = re.compile(r"(.*)\.key2\.npy")


def _recoded(parts: Parts, to_ranks: bool) -> Parts:
    recoded, tables = dict(parts), tables_of(parts)
    old, new = ("npy", "ranks.npy") if to_ranks else ("ranks.npy", "npy")
    for model in [found[1] for found in map(KEYS.fullmatch, parts) if found]:
        below, order = needed(tables, f"{model}.key2.npy"), 3
        suffixes: Array = below & WORD_MASK  # of each n-gram of the level below
        while (own := tables(f"{model}.key{order}.{old}")) is not None:
            history = suffixes[own >> WORD_BITS] << WORD_BITS
            first = below.searchsorted(history)
            if to_ranks:
                suffixes = below.searchsorted(history | own & WORD_MASK)
                last = suffixes - first
            else:
                suffixes = first + (own & WORD_MASK)
                last = below[suffixes] & WORD_MASK
            changed = np.asarray(own & ~WORD_MASK | last)
            del recoded[f"{model}.key{order}.{old}"]
            recoded[f"{model}.key{order}.{new}"] = changed
            below, order = own if to_ranks else changed, order + 1
    return recoded


def with_ranks(parts: Parts) -> Parts:
    return _recoded(parts, to_ranks=True)


def without_ranks(parts: Parts) -> Parts:
    return _recoded(parts, to_ranks=False)
