"""The rare tail of an adapted bundle's vocabulary: any substring of its raw text.

No automaton can list them all, so each input's character lattice is walked through a suffix array.
Strings that the segmenter ever took for a word are in L and G, and are left out here.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import fields
from typing import NamedTuple

import numpy as np

from wfst_p2t.arrays import Array, code_points, matches, stacked
from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.bundle.parts import ragged_from
from wfst_p2t.decode.lattice import Lattice
from wfst_p2t.decode.sources import ReadingFinder
from wfst_p2t.decode.spans import SILENT, SPAN, best_few
from wfst_p2t.fst.arcs import Fst
from wfst_p2t.ngram.model import UNK
from wfst_p2t.words.substrings.characters import LONGEST_READING
from wfst_p2t.words.substrings.index import Strings, SubstringIndex

LENGTH_BITS, RANK_BITS = 5, 29
# A word is rare if it costs this share of a string that occurs once, across a boundary.
RARE, NEIGHBOUR = 0.55, 0.6
SLACK = 1.0  # nats by which a substring may cost more than the words that it would replace
CONTEXT_SAMPLE = 64
WALKS_PER_WORD = 400  # bounds the walk on garbage, as a multiple of the words kept for a stretch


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


def _strings(entry: Array) -> tuple[Strings, Array]:
    """An entry is a range of sorted suffixes and a length, in one number."""
    first = entry >> (LENGTH_BITS + RANK_BITS)
    return Strings(first, (entry >> LENGTH_BITS) % (1 << RANK_BITS)), entry % (1 << LENGTH_BITS)


class Substrings:
    name = "substrings"

    def __init__(self, bundle: Bundle) -> None:
        self.index = SubstringIndex(
            *(bundle.array(f"raw.{f.name}") for f in fields(SubstringIndex))
        )
        estimates = bundle.settings.estimates["adaptation"]
        self.accuracy = estimates["boundary_accuracy"]
        self.raw_weight, self.words = estimates["raw_weight"], estimates["expected_words"]
        self.readings = ragged_from(bundle.table, "raw.readings")
        self.finder = ReadingFinder(self.readings, len(bundle.phonemes))
        # For each of those readings, the letters that have it.
        self.reading, self.letter, self.cost = (
            bundle.array(f"raw.letter.{n}") for n in ("reading", "index", "cost")
        )
        self.unknown_cost = float(bundle.ngram("G").costs[0][UNK])
        self.rare_cost = RARE * math.log(self.words / self.raw_weight / (1 - self.accuracy))
        root = Strings(np.zeros(1, np.int64), np.full(1, len(self.index.text)))
        self.bounds = np.append(self.index.children(root, 0)[2], len(self.index.text))

    def _walk(self, phonemes: Fst, most: int, begins: Array | None) -> Iterator[Walk]:
        """Every substring that is read as the input is, by length; perhaps only from some nodes."""
        read = self.finder.spans(phonemes)
        if not len(read):
            return
        span, row = matches(self.reading, read["entry"].astype(self.reading.dtype))
        letter, letters = self.letter[row].astype(np.int64), len(self.index.alphabet)
        key = read["start"][span] // 2 * letters + letter
        order = key.argsort()
        key, span, row, letter = key[order], span[order], row[order], letter[order]
        size = self.readings.sizes[read["entry"][span]]
        first, last, cost = (
            self.bounds[letter],
            self.bounds[letter + 1],
            read["cost"][span] + self.cost[row],
        )
        walk = step = Walk(
            read["start"][span], read["end"][span], first, last, cost, size, np.ones_like(size)
        )
        if begins is not None:
            walk = walk.select(np.flatnonzero(begins[walk.start]))
        positions = int(step.end.max()) // 2 + 1
        possible = np.zeros(positions * letters, bool)
        possible[key] = True
        for length in range(1, LONGEST_READING):
            yield walk
            if len(walk.start) > most * WALKS_PER_WORD * positions // 8:
                walk = walk.select(best_few(walk.start, walk.end, self._least_cost(walk), most * 4))
            parent, letter, first = self.index.children(Strings(walk.first, walk.last), length)
            wanted = (walk.end // 2 * letters)[parent] + letter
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

    @staticmethod
    def _least_cost(walk: Walk) -> Array:
        return np.asarray(walk.cost - np.log(walk.last - walk.first))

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

    def _weak_places(self, rival: Array) -> Array:
        """The nodes where L's best path has a rare word, or is about to: a substring may win."""
        rare = rival["cost"] > self.rare_cost
        rare[:-1] |= rare[1:] & (rival["cost"][:-1] > self.rare_cost * NEIGHBOUR)
        return np.append(rare.repeat(rival["end"] - rival["start"]), False)

    def spans(self, phonemes: Fst, most: int, rival: Callable[[], Array] | None) -> Array:
        most, path = max(most // 5, 1), rival() if rival else None
        begins = None if path is None else self._weak_places(path)
        if (begins is not None and not begins.any()) or not (
            walks := list(self._walk(phonemes, most, begins))
        ):
            return np.zeros(0, SPAN)
        walk = Walk(*stacked(*walks))
        walk = walk.select(best_few(walk.start, walk.end, self._least_cost(walk), most))
        count, listed = self.expected_counts(Strings(walk.first, walk.last), walk.length)
        walk, count = walk.select(~listed), count[~listed]
        spans = np.zeros(len(count), SPAN)
        spans["start"], spans["end"], spans["word"], spans["unit"] = walk.start, walk.end, UNK, UNK
        spans["entry"] = (
            walk.first.astype(np.int64) << RANK_BITS | walk.last
        ) << LENGTH_BITS | walk.length
        # G will add <unk>'s cost, in context; only that context should count.
        spans["cost"] = (
            walk.cost - np.log(self.raw_weight * count / self.words + 1e-300) - self.unknown_cost
        )
        if path is None:
            return spans
        spent = np.append(0, path["cost"].cumsum())  # by the rival, up to each of its words
        replaced = (
            spent[path["end"].searchsorted(walk.end) + 1]
            - spent[path["end"].searchsorted(walk.start, "right")]
        )
        return np.asarray(spans[spans["cost"] + self.unknown_cost < replaced + SLACK])

    def describe(self, entry: int) -> tuple[str, list[int] | None, str]:
        strings, length = _strings(np.array([entry]))
        return (
            self.index.string(int(self.index.suffixes[strings.first[0]]), int(length[0])),
            None,
            "substring",
        )


class SubstringContext:
    """Adds λ_r P_r(w | v) where v or w is a substring, from the text around its occurrences."""

    name, width = "substring-context", 2
    BIGRAM_SHARE = 0.5  # of the raw model's probability, where the pair was seen

    def __init__(self, bundle: Bundle, source: Substrings, origin: int) -> None:
        self.source, self.origin, self.lexicon = source, origin, bundle.lexicon
        self.counts = bundle.array("raw.counts")  # f_r of each of G's labels

    def _letters(self, span: np.void) -> Array:
        origin, entry = int(span["origin"]), int(span["entry"])
        if origin == self.origin:
            return code_points(self.source.describe(entry)[0])
        return self.lexicon.surfaces[entry] if origin == 0 else np.zeros(0, np.int32)

    def _pair_count(
        self, left: Array, right: Array, anchor: np.void, anchor_is_left: bool
    ) -> float:
        """f_r(vw), from the occurrences of whichever is the substring."""
        index, accuracy = self.source.index, self.source.accuracy
        _, at, share = index.occurrences(_strings(np.array([anchor["entry"]]))[0], CONTEXT_SAMPLE)
        start = at if anchor_is_left else at - len(left)
        both = np.concatenate([left, right])
        around = index.text.take(start[:, None] + np.arange(len(both)), mode="wrap")
        same = (index.alphabet[around] == both).all(axis=1)
        if not same.any():
            return 0.0
        start = start[same]
        each = index.boundary(start, accuracy) * index.wholeness(start, len(left), accuracy)
        return float(
            share[same] @ (each * index.wholeness(start + len(left), len(right), accuracy))
        )

    def _conditional(self, v: np.void, w: np.void) -> float:
        """P_r(w | v), with one occurrence of v's left for the unseen."""
        left, right = self._letters(v), self._letters(w)
        anchor_is_left = bool(v["origin"] == self.origin)
        if not len(left) or not len(right):
            return 0.0
        if not (pair := self._pair_count(left, right, v if anchor_is_left else w, anchor_is_left)):
            return 0.0
        if anchor_is_left:
            seen = float(self.source.expected_counts(*_strings(np.array([v["entry"]])))[0][0])
            return min(pair / seen, 1.0)
        return min(pair / (float(self.counts[v["word"]]) + 1), 1.0)

    def rescore(self, lattice: Lattice, wanted: int) -> Lattice:
        mine = lattice.spans["origin"] == self.origin
        if not mine.any():
            return lattice
        lattice = lattice.remembering(2)
        pairs = lattice.trail[:, -2:]
        arcs = np.flatnonzero(
            mine[pairs].any(axis=1) & (lattice.spans["origin"][pairs] != SILENT).all(axis=1)
        )
        distinct, which = np.unique(pairs[arcs, 0] << 32 | pairs[arcs, 1], return_inverse=True)
        spans = lattice.spans
        raw = np.array(
            [
                self._conditional(spans[key >> 32], spans[key % (1 << 32)])
                for key in distinct.tolist()
            ]
        )
        known = lattice.ngram[arcs].copy()  # -ln P(w | v) so far, without the reading's cost
        own = mine[pairs[arcs, 1]]
        if own.any():
            counts = self.source.expected_counts(*_strings(spans["entry"][pairs[arcs[own], 1]]))[0]
            known[own] -= (
                np.log(self.source.raw_weight * counts / self.source.words)
                + self.source.unknown_cost
            )
        gain = np.zeros(len(lattice.src))
        gain[arcs] = -np.log1p(
            self.BIGRAM_SHARE * self.source.raw_weight * raw[which] * np.exp(known)
        )
        return lattice.plus(gain)
