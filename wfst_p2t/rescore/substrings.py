"""The context of an adapted bundle's substrings, from the raw text around their occurrences."""

import math
import weakref
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from wfst_p2t.arrays import code_points
from wfst_p2t.fst import native
from wfst_p2t.fst.graph import Word
from wfst_p2t.parts import Store
from wfst_p2t.rescore.base import Rescorer
from wfst_p2t.words.lexicon.entries import SILENT
from wfst_p2t.words.substrings.source import SUBSTRING, Substrings, strings_of

BIGRAM_SHARE = 0.5  # of the raw model's probability, where the pair was seen
SAMPLE = 64  # occurrences looked at
REMEMBERED = 4096  # substrings


class SubstringContext(Rescorer):
    """Adds λ_r P_r(w | v) to P(w | v), where v or w is a substring."""

    reach = 1

    def __init__(self, store: Store, source: Substrings) -> None:
        super().__init__("substring-context", [1.0])
        self.source = source
        self.counts = store.array("raw.counts")  # f_r of each of G's labels
        self._count = lru_cache(REMEMBERED)(self._expected_count)
        self._pair = lru_cache(REMEMBERED)(self._pair_count)

    def _expected_count(self, entry: int) -> float:
        return float(self.source.expected_counts(*strings_of(np.array([entry])))[0][0])

    def _pair_count(self, left: str, right: str, entry: int, entry_is_left: bool) -> float:
        """f_r(vw), from the occurrences of whichever of the two is the substring `entry`."""
        index, accuracy = self.source.index, self.source.accuracy
        _, at, share = index.occurrences(strings_of(np.array([entry]))[0], SAMPLE)
        start, both = at if entry_is_left else at - len(left), code_points(left + right)
        around = index.text.take(start[:, None] + np.arange(len(both)), mode="wrap")
        same = (index.alphabet[around] == both).all(axis=1)
        if not same.any():
            return 0.0
        start = start[same]
        each = index.boundary(start, accuracy) * index.wholeness(start, len(left), accuracy)
        each *= index.wholeness(start + len(left), len(right), accuracy)
        return float(share[same] @ each)

    def _conditional(self, v: Word, w: Word) -> float:
        """P_r(w | v). A listed v has one more occurrence, which is left for unseen words."""
        left = v.source == SUBSTRING
        if not (pair := self._pair(v.surface, w.surface, (v if left else w).entry, left)):
            return 0.0
        return min(pair / (self._count(v.entry) if left else float(self.counts[v.label]) + 1), 1.0)

    def features(self, history: Sequence[Word], word: Word, grammar_cost: float) -> list[float]:
        sources = {each.source for each in (*history, word)}
        if (
            SUBSTRING not in sources
            or SILENT in sources
            or not all(w.surface for w in (*history, word))
        ):
            return [0.0]
        if not (raw := self._conditional(history[-1], word)):
            return [0.0]
        if word.source == SUBSTRING:
            grammar_cost += float(self.source.cost_alone(np.array(self._count(word.entry))))
        return [
            -math.log1p(
                BIGRAM_SHARE * self.source.raw_weight * raw * math.exp(min(grammar_cost, 600))
            )
        ]

    def native(self) -> Any:
        me = weakref.proxy(self)  # the kernel's scorer lives as long as this one, and no longer
        return native.kernel.PairScorer(
            lambda v, w, cost: me.cost([Word(*v)], Word(*w), cost), SUBSTRING
        )
