"""Cutting text into words with a lexicon and the bigrams of an n-gram model.

All the lines of a block advance together, so Python loops once a column, not once a word.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from wfst_p2t.arrays import Array, ranges, run_starts
from wfst_p2t.ngram.letters import SpellingModel
from wfst_p2t.ngram.model import BOS, EOS, UNK, NGram
from wfst_p2t.words.lexicon.surfaces import SurfaceIndex

NEWLINE = ord("\n")
UNLISTED = -1
UNKNOWN_CHARACTER_COST = 20.0
LONGEST_UNKNOWN_HAN = 4
LONGEST_COMPARED = 31  # a stretch so long may be taken as unknown even if it is listed


class Words(NamedTuple):
    """Stretches of a text. `item` is UNLISTED for unknown words and line ends."""

    start: Array
    end: Array
    item: Array
    label: Array

    def select(self, which: Array) -> "Words":
        return Words(*(column[which] for column in self))


def is_han(codes: Array) -> Array:
    return np.asarray(
        (codes >= 0x3400) & (codes <= 0x9FFF) | (codes == 0x3005) | (codes >= 0x20000)
    )


def is_katakana(codes: Array) -> Array:
    return np.asarray((codes >= 0x30A1) & (codes <= 0x30FA) | (codes == 0x30FC))


def _unknown_stretches(codes: Array) -> tuple[Array, Array]:
    """Each character alone, each short run of kanji, and each whole run of katakana."""
    at = np.arange(len(codes))
    han = is_han(codes)
    run_end = np.minimum.accumulate(np.where(han, len(codes), at)[::-1])[::-1]
    start, end = ranges(at + 1, np.clip(run_end - at, 1, LONGEST_UNKNOWN_HAN))
    edges = np.flatnonzero(np.diff(is_katakana(codes), prepend=False, append=False))
    return np.concatenate([start, edges[::2]]), np.concatenate([end, edges[1::2]])


@dataclass(frozen=True)
class Segmenter:
    index: SurfaceIndex
    label: Array  # of each item of the index, in `model`
    cost: Array  # of each item, given its label
    model: NGram
    spelling: SpellingModel | None = None

    def _candidates(self, codes: Array) -> tuple[Words, Array]:
        start, end, item = self.index.occurrences(codes)
        if self.spelling:
            first, last = _unknown_stretches(codes)
            novel = self.spelling.costs(codes, first, last)
        else:
            first = np.arange(len(codes))
            last, novel = first + 1, np.full(len(codes), UNKNOWN_CHARACTER_COST)
        listed = np.zeros((len(codes), LONGEST_COMPARED + 1), bool)
        listed[start, np.minimum(end - start, LONGEST_COMPARED)] = True
        listed[:, LONGEST_COMPARED] = False
        wanted = ~listed[first, np.minimum(last - first, LONGEST_COMPARED)]
        first, last = first[wanted], last[wanted]
        words = Words(
            np.concatenate([start, first]),
            np.concatenate([end, last]),
            np.concatenate([item, np.full(len(first), UNLISTED)]),
            np.concatenate([self.label[item], np.where(codes[first] == NEWLINE, EOS, UNK)]),
        )
        return words, np.concatenate([self.cost[item], novel[wanted]])

    def segment(self, codes: Array) -> Words:
        """The best words, in order, of lines that each end in a newline, which is an EOS."""
        words, cost = self._candidates(codes)
        line_start = np.flatnonzero(np.concatenate([[True], codes[:-1] == NEWLINE]))
        column = words.start - line_start[line_start.searchsorted(words.start, "right") - 1]
        order = column.argsort(kind="stable")
        words, cost, column = words.select(order), cost[order], column[order]

        # Index len(cost) is a word before every line. Each word is paired with those it may follow.
        end = np.append(np.where(words.label == EOS, len(codes) + 1, words.end), 0)
        by_end = end.argsort(kind="stable")
        ending, start = np.bincount(end), np.where(column == 0, 0, words.start)
        word, before = ranges((ending.cumsum() - ending)[start], ending[start])
        before = by_end[before]
        label = np.append(words.label, BOS)
        step = self.model.last(np.stack([label[before], label[word]], axis=1)) + cost[word]

        best, back = np.zeros(len(label)), np.zeros(len(label), np.int64)
        bounds = np.append(np.flatnonzero(run_starts(column[word])), len(word))
        for a, b in pairwise(bounds.tolist()):
            total, mine = best[before[a:b]] + step[a:b], word[a:b]
            first = np.flatnonzero(run_starts(mine))
            best[mine[first]] = np.minimum.reduceat(total, first)
            won = total == best[mine]
            back[mine[won]] = before[a:b][won]

        chosen = [np.flatnonzero(words.label == EOS)]
        while len(chosen[-1]):
            earlier = back[chosen[-1]]
            chosen.append(earlier[earlier < len(cost)])
        path = np.concatenate(chosen)
        return words.select(path[words.start[path].argsort()])
