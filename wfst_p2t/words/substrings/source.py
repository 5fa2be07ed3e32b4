"""The rare tail of an adapted bundle's vocabulary: any substring of its raw text.

No automaton can list them all, so each input's character lattice is walked through a suffix array.
Strings that the segmenter ever took for a word are in L and G, and are left out here.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import fields
from itertools import compress
from typing import NamedTuple

import numpy as np

from wfst_p2t.arrays import Array, Ragged, matches, run_starts, stacked
from wfst_p2t.fst.engine import Lattice
from wfst_p2t.fst.graph import Word
from wfst_p2t.ngram.model import UNK
from wfst_p2t.parts import Store, ragged_from
from wfst_p2t.words.lexicon.entries import SOURCES, Lexicon
from wfst_p2t.words.lexicon.layout import laid_out
from wfst_p2t.words.substrings.characters import LONGEST_READING
from wfst_p2t.words.substrings.index import Strings, SubstringIndex

SUBSTRING = SOURCES.index("substring")
LENGTH_BITS, RANK_BITS = 5, 29
# A listed word is rare if it costs this share of a string that occurs once, across a boundary. The
# word before a rare one is in doubt too if it costs NEIGHBOUR times as much.
RARE, NEIGHBOUR = 0.55, 0.6
SLACK = 2.0  # nats by which a substring may cost more than the listed words that it would replace
MOST_HOMOPHONES = 8  # substrings kept over one stretch of the input
MOST_WALKS = 200  # at each position, on average; past it, only the likeliest grow longer


class Walk(NamedTuple):
    """Substrings that have matched the input from `start` to `end`."""

    start: Array
    end: Array
    first: Array
    last: Array
    cost: Array
    phonemes: Array
    length: Array

    def select(self, which: Array) -> "Walk":
        return Walk(*(column[which] for column in self))


def strings_of(entry: Array) -> tuple[Strings, Array]:
    """An entry is a range of sorted suffixes and a length, in one number."""
    first = entry >> (LENGTH_BITS + RANK_BITS)
    return Strings(first, (entry >> LENGTH_BITS) % (1 << RANK_BITS)), entry % (1 << LENGTH_BITS)


def _best_few(walk: Walk, most: int) -> Walk:
    """For each stretch of the input, the substrings that occur most and are read likeliest."""
    stretch = walk.start.astype(np.int64) << 32 | walk.end
    order = np.lexsort((walk.cost - np.log(walk.last - walk.first), stretch))
    at = np.arange(len(order))
    return walk.select(order[at - np.maximum.accumulate(at * run_starts(stretch[order])) < most])


def _cost_over(path: Sequence[Word], walk: Walk) -> Array:
    """Of the path's words that each substring overlaps."""
    ends = np.array([word.end for word in path])
    spent = np.cumsum([0, *(word.cost + word.estimate for word in path)])
    return np.asarray(
        spent[ends.searchsorted(walk.end) + 1] - spent[ends.searchsorted(walk.start, "right")]
    )


class Substrings:
    name = "substrings"

    def __init__(self, store: Store, estimates: Mapping[str, float]) -> None:
        self.index = SubstringIndex(*(store.array(f"raw.{f.name}") for f in fields(SubstringIndex)))
        self.accuracy = estimates["boundary_accuracy"]
        self.raw_weight, self.total = estimates["raw_weight"], estimates["expected_words"]
        # The readings of single characters, as a lexicon whose labels number them.
        self.readings = ragged_from(store.table, "raw.readings")
        label, zero = np.arange(len(self.readings)), np.zeros(len(self.readings), np.int32)
        lexicon = Lexicon(
            Ragged(zero[:0], zero), self.readings, label, label, zero * 0.0, zero, zero
        )
        self.finder = laid_out(lexicon, zero)[0]
        # For each of those readings, the letters that have it.
        self.reading, self.letter, self.cost = (
            store.array(f"raw.letter.{n}") for n in ("reading", "index", "cost")
        )
        self.unknown_cost = store.backoff("G").cost((), UNK)
        self.estimate = store.array("lookahead").item(UNK)
        self.rare_cost = RARE * math.log(self.total / self.raw_weight / (1 - self.accuracy))
        root = Strings(np.zeros(1, np.int64), np.full(1, len(self.index.text)))
        self.bounds = np.append(self.index.children(root, 0)[2], len(self.index.text))

    def _walk(self, read: list[Word], starts: Array | None) -> Iterator[Walk]:
        """Each substring whose characters have these readings, by length; perhaps from `starts`."""
        columns = np.array([(word.start, word.end, word.label, word.cost) for word in read]).T
        (start, end, reading), typing_cost = columns[:3].astype(np.int64), columns[3]
        origin = int(start.min())
        span, row = matches(self.reading, reading.astype(self.reading.dtype))
        letter, letters = self.letter[row].astype(np.int64), len(self.index.alphabet)
        key = (start[span] - origin) * letters + letter
        order = key.argsort()
        key, span, row, letter = key[order], span[order], row[order], letter[order]
        size = self.readings.sizes[reading[span]]
        first, last, cost = (
            self.bounds[letter],
            self.bounds[letter + 1],
            typing_cost[span] + self.cost[row],
        )
        walk = step = Walk(start[span], end[span], first, last, cost, size, np.ones_like(size))
        if starts is not None:
            walk = walk.select(np.flatnonzero(np.isin(walk.start, starts)))
        positions = int(end.max()) - origin + 1
        possible = np.zeros(positions * letters, bool)
        possible[key] = True
        for length in range(1, LONGEST_READING):
            yield walk
            if len(walk.start) > MOST_WALKS * positions:
                walk = _best_few(walk, 4 * MOST_HOMOPHONES)
            parent, letter, first = self.index.children(Strings(walk.first, walk.last), length)
            wanted = ((walk.end - origin) * letters)[parent] + letter
            hit = np.flatnonzero(possible[wanted])
            which, at = matches(key, wanted[hit])
            hit, old = hit[which], parent[hit[which]]
            sibling = np.minimum(hit + 1, len(parent) - 1)
            last = np.where(
                (parent[sibling] == old) & (sibling > hit), first[sibling], walk.last[old]
            )
            cost, size = walk.cost[old] + step.cost[at], walk.phonemes[old] + step.phonemes[at]
            walk = Walk(
                walk.start[old], step.end[at], first[hit], last, cost, size, walk.length[old] + 1
            )
            walk = walk.select(np.flatnonzero(size <= LONGEST_READING))
            if not len(walk.start):
                return
        yield walk

    def expected_counts(self, strings: Strings, length: Array) -> tuple[Array, Array]:
        """f_r of each string, and whether the segmenter ever took it for a word."""
        which, at, share = self.index.occurrences(strings)
        each = self.index.boundary(at, self.accuracy) * self.index.wholeness(
            at, length[which], self.accuracy
        )
        taken = each >= 0.999 * self.accuracy ** (length[which] + 1)
        return np.bincount(which, each * share, len(length)), np.bincount(
            which, taken, len(length)
        ) > 0

    def cost_alone(self, count: Array) -> Array:
        """-ln λ_r P_r(w), less <unk>'s cost: G will add that, and only its context should count."""
        return np.asarray(
            -np.log(self.raw_weight * count / self.total + 1e-300) - self.unknown_cost
        )

    def _doubtful_positions(self, rival: Sequence[Word]) -> Array:
        """Where L's best path has a rare word, or is about to: there a substring may win."""
        cost = np.array([word.cost + word.estimate for word in rival])
        rare = cost > self.rare_cost
        rare[:-1] |= rare[1:] & (cost[:-1] > self.rare_cost * NEIGHBOUR)
        return np.array(
            [at for word in compress(rival, rare) for at in range(word.start, word.end)]
        )

    def words(
        self, phonemes: Lattice, length: int, rival: Callable[[], Sequence[Word]] | None
    ) -> list[Word]:
        path = rival() if rival else ()
        starts = self._doubtful_positions(path) if path else None
        if (starts is not None and not len(starts)) or not (
            read := phonemes.occurrences(self.finder)
        ):
            return []
        walk = _best_few(Walk(*stacked(*self._walk(read, starts))), MOST_HOMOPHONES)
        count, listed = self.expected_counts(Strings(walk.first, walk.last), walk.length)
        walk = walk._replace(cost=walk.cost + self.cost_alone(count))
        beaten = walk.cost + self.unknown_cost > _cost_over(path, walk) + SLACK if path else False
        walk = walk.select(~(listed | beaten))
        entry = (walk.first.astype(np.int64) << RANK_BITS | walk.last) << LENGTH_BITS | walk.length
        surfaces = self.index.strings(self.index.suffixes[walk.first], walk.length)
        columns = (walk.start, walk.end, walk.cost, entry)
        return [
            Word(start, end, UNK, UNK, cost, self.estimate, SUBSTRING, entry, surface)
            for start, end, cost, entry, surface in zip(
                *(c.tolist() for c in columns), surfaces, strict=True
            )
        ]
