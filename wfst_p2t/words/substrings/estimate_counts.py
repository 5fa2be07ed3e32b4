"""The stochastically segmented corpus of Mori, Takuma and Kurata, and its expected counts."""

from dataclasses import dataclass

import numpy as np

from wfst_p2t.arrays import Array, matches, stacked
from wfst_p2t.ngram.model import BOS, EOS
from wfst_p2t.words.lexicon.segmenter import NEWLINE, Words


def boundary_accuracy(found: Array, expected: Array, codes: Array) -> float:
    """α: the share of gaps inside lines on which two sets of word starts agree."""
    cuts = np.zeros((2, len(codes)), bool)
    cuts[0, found], cuts[1, expected] = True, True
    inner = np.flatnonzero((codes[1:] != NEWLINE) & (codes[:-1] != NEWLINE)) + 1
    # One error and one success more than were seen keep α away from 0 and 1.
    return float(((cuts[0, inner] == cuts[1, inner]).sum() + 1) / (len(inner) + 2))


def boundary_probabilities(codes: Array, starts: Array, accuracy: float) -> Array:
    """P of a word boundary before each character and after the last: α where the segmenter cut."""
    probability = np.full(len(codes) + 1, 1 - accuracy)
    probability[starts] = accuracy
    ends = np.flatnonzero(codes == NEWLINE)
    probability[0] = probability[ends] = probability[ends + 1] = 1
    return probability


@dataclass(frozen=True)
class StochasticCorpus:
    """Lines that each end in a newline, which is the word </s>."""

    codes: Array
    boundary: Array

    def word_count(self) -> float:
        """f_r(): the expected number of words."""
        return float(self.boundary[1:].sum())

    def wholeness(self, start: Array, end: Array) -> Array:
        """P(no boundary inside each stretch, and one after it)."""
        unbroken = np.concatenate([[0], np.log(np.maximum(1 - self.boundary, 1e-30)).cumsum()])
        return np.asarray(np.exp(unbroken[end] - unbroken[start + 1]) * self.boundary[end])

    def windows(self, words: Words, floors: list[float]) -> list[tuple[Array, Array]]:
        """For each order, every run of adjacent `words` and its expected count.

        `floors` has, for each order, the least count that one occurrence needs to be kept.
        """
        words = words.select(words.start.argsort(kind="stable"))
        whole = self.wholeness(words.start, words.end)
        kept = whole * self.boundary[words.start] > floors[0]
        words, whole = words.select(kept), whole[kept]
        lines = np.flatnonzero(np.concatenate([[True], self.codes[:-1] == NEWLINE]))
        openings = (np.full((len(lines), 1), BOS), lines, np.ones(len(lines)))
        rows, end, count = words.label[:, None], words.end, whole * self.boundary[words.start]
        found = [(rows, count)]
        rows, end, count = stacked((rows, end, count), openings)
        for floor in floors[1:]:
            run, word = matches(words.start, np.where(rows[:, -1] == EOS, -1, end))
            count = count[run] * whole[word]
            run, word, count = run[count > floor], word[count > floor], count[count > floor]
            rows, end = np.column_stack([rows[run], words.label[word]]), words.end[word]
            found.append((rows, count))
        return [(rows.astype(np.int32), count) for rows, count in found]
