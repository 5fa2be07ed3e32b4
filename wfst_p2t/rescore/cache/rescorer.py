"""G interpolated with the user's own unigram and bigram, and the weights of their corrections."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from wfst_p2t.fst import native
from wfst_p2t.fst.graph import Word
from wfst_p2t.rescore.base import Rescorer
from wfst_p2t.rescore.cache.table import Table, key_of

# Each model's share of the mixture, and the pseudo-count of words that holds it back at first.
WORD_SHARE, WORD_PRIOR = 0.02, 1000.0
PAIR_SHARE, PAIR_PRIOR = 0.02, 3.0
# The most that one occurrence may add to a probability, as a multiple of it. Without this, a rare
# word that was chosen once would beat its homophones everywhere.
WORD_GAIN, PAIR_GAIN = 2.0, 10.0


class Cache(Rescorer):
    """-ln(1 - λ_1 - λ_2(v) + (λ_1 P_c(w) + λ_2(v) P_c(w | v)) / P(w | h)) - Σ weights."""

    reach, first = 2, True

    def __init__(self, tables: Sequence[Table], scale: float, total: float) -> None:
        """The tables' numbers, and `total`, their count of words, decay by the factor `scale`."""
        super().__init__("history", [1.0])
        self.tables, self.scale = [table for table in tables if table], scale
        self.word_unit = WORD_SHARE / (scale * total + WORD_PRIOR)
        self.word_share = self.word_unit * scale * total

    def _numbers(self, words: Sequence[Word]) -> tuple[float, float]:
        """An n-gram's count and weight, before decay."""
        surfaces = tuple([word.surface for word in words])
        key = key_of(surfaces)
        found = [each for table in self.tables if all(surfaces) and (each := table.get(key))]
        return sum(count for count, _ in found), sum(weight for _, weight in found)

    def features(self, history: Sequence[Word], word: Word, grammar_cost: float) -> list[float]:
        if not word.surface:
            return [0.0]
        grams = [self._numbers([*history[at:], word]) for at in range(len(history), -1, -1)]
        count, pair = grams[0][0], grams[1][0] if history else 0.0
        before = self.scale * float(np.float32(self._numbers(history[-1:])[0])) if history else 0.0
        rarity, pair_unit = (
            math.exp(min(grammar_cost + word.cost, 50)),
            PAIR_SHARE / (before + PAIR_PRIOR),
        )
        ratio = 1 - self.word_share - pair_unit * before
        ratio += self.scale * count * min(self.word_unit * rarity, WORD_GAIN)
        ratio += self.scale * pair * min(pair_unit * rarity, PAIR_GAIN)
        return [-math.log(ratio) - self.scale * sum(weight for _, weight in grams)]

    def native(self) -> Any:
        words, pairs = (
            (self.word_share, self.word_unit, WORD_GAIN),
            (PAIR_SHARE, PAIR_PRIOR, PAIR_GAIN),
        )
        return native.kernel.CacheScorer(
            [t.native for t in self.tables], [self.scale, *words, *pairs]
        )
