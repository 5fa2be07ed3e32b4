"""The adapted language model: λ_s P_s + λ_r P_r, as one back-off n-gram."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from wfst_p2t.arrays import Array, stacked, sum_rows
from wfst_p2t.compile.adapt.vocabulary import RawWords
from wfst_p2t.ngram.mixture import em_weights
from wfst_p2t.ngram.model import EOS, NGram, Trie, windows, with_openings
from wfst_p2t.ngram.smoothing import Counts, estimate
from wfst_p2t.progress import track
from wfst_p2t.words.lexicon.segmenter import NEWLINE
from wfst_p2t.words.substrings.estimate_counts import StochasticCorpus, boundary_probabilities

PARTS = 9
PLENTY = 20_000  # held-out words; with so many, one part is enough
Rows = tuple[Array, Array]


def widened(base: NGram, words: RawWords) -> NGram:
    """P_s over the new labels too: each costs what its old, shared label and its share of it do."""
    new = words.new
    unigram = np.concatenate([base.costs[0], base.costs[0][words.parent[new]] + words.share[new]])
    backoffs = [np.append(each, np.zeros(len(new), np.float32)) for each in base.backoffs[:1]]
    trie = Trie([np.arange(len(unigram)), *base.trie.keys[1:]])
    return NGram(
        trie, [unigram.astype(np.float32), *base.costs[1:]], [*backoffs, *base.backoffs[1:]]
    )


def _summed(tables: Iterable[list[Rows]]) -> list[Rows]:
    """Merge whenever what waits outgrows what is merged, so that the work stays linear."""
    waiting: list[list[Rows]] = []

    def merge() -> list[Rows]:
        return [sum_rows(*stacked(*level)) for level in zip(*waiting, strict=True)]

    for table in tables:
        waiting.append([sum_rows(*level) for level in table])
        sizes = [len(each[-1][0]) for each in waiting]
        if sum(sizes[1:]) > sizes[0]:
            waiting = [merge()]
    return merge()


@dataclass(frozen=True)
class RawCorpus:
    blocks: Sequence[Array]
    words: RawWords
    accuracy: float
    order: int

    def _corpus(self, block: int) -> StochasticCorpus:
        codes = self.blocks[block]
        return StochasticCorpus(
            codes, boundary_probabilities(codes, self.words.starts[block], self.accuracy)
        )

    def word_count(self) -> float:
        return sum(self._corpus(block).word_count() for block in range(len(self.blocks)))

    def _part(self, block: int, at: Array) -> Array:
        return np.asarray(
            (np.flatnonzero(self.blocks[block] == NEWLINE).searchsorted(at) + block) % PARTS
        )

    def _windows(self, part: int | None) -> Iterator[list[Rows]]:
        # One occurrence counts if it defies the segmenter at one gap at most; in a trigram, none.
        doubt = 1 - self.accuracy
        floors = [doubt**1.5 + 1e-9] * 2 + [max(doubt, 1e-9)] * (self.order - 2)
        spellings = self.words.spellings()
        for block in track(range(len(self.blocks)), "counting, blocks", len(self.blocks)):
            found = self.words.occurrences(block, self.blocks[block], *spellings)
            if part is not None:
                found = found.select(self._part(block, found.start) == part)
            yield self._corpus(block).windows(found, floors[: self.order])

    def counts(self, size: int) -> Counts:
        levels = _summed(self._windows(None))
        trie = Trie.of([rows for rows, _ in levels[1:]], size)
        return Counts(trie, _in_trie(trie, levels))

    def held_out(self, part: int) -> Array:
        """One part's best segmentation, as a stream of sentences."""
        labels = np.append(self.words.label, EOS)
        pairs = enumerate(zip(self.words.starts, self.words.tokens, strict=True))
        stream = np.concatenate(
            [labels[tokens[self._part(b, starts) == part]] for b, (starts, tokens) in pairs]
        )
        return with_openings(stream)

    def raw_weight(self, counts: Counts, base: NGram) -> float:
        """λ_r by deleted interpolation: each part is predicted from the others."""
        columns = []
        for part in range(PARTS):
            rows = windows(self.held_out(part), max(self.order, base.order))
            if not len(rows):
                continue
            deleted = _in_trie(counts.trie, _summed(self._windows(part)))
            rest = [
                np.where(a - b > 1e-6, a - b, 0)
                for a, b in zip(counts.levels, deleted, strict=True)
            ]
            rows = rows[:: len(rows) // (10 * PLENTY) + 1]
            columns.append(
                np.column_stack(
                    [
                        base.probability(rows),
                        raw_model(Counts(counts.trie, rest), base).probability(rows),
                    ]
                )
            )
            if sum(map(len, columns)) >= PLENTY:
                break
        return float(em_weights(np.concatenate(columns))[1])


def _in_trie(trie: Trie, levels: Sequence[Rows]) -> list[Array]:
    return [
        np.bincount(trie.index(rows), count, len(keys)).astype(np.float64)
        for (rows, count), keys in zip(levels, trie.keys, strict=True)
    ]


def raw_model(counts: Counts, base: NGram) -> NGram:
    """P_r. Witten-Bell takes fractional counts; unseen words share what it leaves as in P_s."""
    unigram = np.exp(-base.costs[0].astype(np.float64))
    return estimate(counts, "witten-bell", floor=unigram / unigram.sum())
