"""Where phrases begin: a logistic model over the words and parts of speech around each gap."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from wfst_p2t.arrays import Array
from wfst_p2t.ngram.model import BOS, EOS

BITS = 17
# Each feature joins words (w) and parts of speech (t) at these distances from the word in question.
TEMPLATES = (
    "w-1", "w0", "t-1", "t0", "t-1 t0", "w-1 t0", "t-1 w0", "w-1 w0", "t0 t1", "w0 w1",
    "t-2 t-1 t0", "t-1 t0 t1", "w-2 w-1 w0", "w-1 w0 w1",
)  # fmt: skip


def features(stream: Array, tags: Array) -> Iterator[Array]:
    """For each template, the index of each word's weight."""
    columns = {"w": stream.astype(np.uint32), "t": tags[stream].astype(np.uint32)}
    for number, template in enumerate(TEMPLATES, 1):
        mixed = np.full(len(stream), number * 7919, np.uint32)
        for part in template.split():
            mixed = (mixed ^ mixed >> 15 ^ np.roll(columns[part[0]], -int(part[1:]))) * np.uint32(
                0x9E3779B1
            )
        yield mixed >> (32 - BITS)


@dataclass(frozen=True)
class PhraseTagger:
    tags: Array  # of each label
    weights: Array

    def begins(self, stream: Array) -> Array:
        """Whether each word of `<s> ... </s>` sentences begins a phrase."""
        score = sum(self.weights[index] for index in features(stream, self.tags))
        return np.asarray(
            (score > 0) | (stream <= EOS) & (stream >= BOS) | (np.roll(stream, 1) == BOS)
        )
