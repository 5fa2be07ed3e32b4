"""What G expects after some words."""

import math
from collections.abc import Sequence
from functools import lru_cache, partial

import numpy as np

from wfst_p2t.arrays import Array, run_starts
from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.decode.completion.prefixes import likeliest_entries, words_of
from wfst_p2t.fst.engine import Engine
from wfst_p2t.fst.graph import Word
from wfst_p2t.ngram.model import EOS, UNK
from wfst_p2t.words.lexicon.entries import SOURCES

PREDICTED_SOURCES = [*map(SOURCES.index, ("lexicon", "raw", "user", "learnt"))]
MOST_OWN_COST = 1.5  # an entry that costs more is one of many under its label, or a rare reading
CLOSING_MARKS = "。、!?"
REMEMBERED = 20_000  # histories and words


class NextWords:
    def __init__(self, bundle: Bundle, engine: Engine) -> None:
        self.engine = engine
        lexicon = self.lexicon = bundle.lexicon_fst
        self.grammar = bundle.backoff("G")
        usable = np.flatnonzero(
            np.isin(lexicon.sources, PREDICTED_SOURCES)
            & (lexicon.costs <= MOST_OWN_COST)
            & (lexicon.labels > UNK)
        )
        usable = usable[np.lexsort((lexicon.costs[usable], lexicon.labels[usable]))]
        usable = usable[run_starts(lexicon.labels[usable])]
        self.entry = np.full(len(lexicon.lookahead), -1)  # the usual one of each label
        self.entry[lexicon.labels[usable]] = usable
        copied = np.flatnonzero(lexicon.sources == lexicon.copy_source).tolist()
        marks = (lexicon.labels.item(e) for e in copied if lexicon.surface(e) in CLOSING_MARKS)
        self.closers = [EOS, *marks]
        self._listed = lru_cache(REMEMBERED)(self._cheap_children)
        self.entries_below = lru_cache(REMEMBERED // 20)(partial(likeliest_entries, lexicon))
        self.word = lru_cache(REMEMBERED)(self._word)
        self.likely = lru_cache(REMEMBERED)(self._likely)
        self.closing_cost = lru_cache(REMEMBERED)(self._closing_cost)

    def history(self, words: Sequence[Word]) -> tuple[int, ...]:
        return tuple(word.label for word in words[max(len(words) + 1 - self.grammar.order, 0) :])

    def cost(self, history: Sequence[int], label: int) -> float:
        return self.engine.total_cost(self.grammar, history, [label])

    def _children(self, history: Sequence[int]) -> tuple[Array, Array, float]:
        """The labels that G lists after exactly these, their costs, and the cost of backing off."""
        grammar, state = self.grammar, 0
        for label in history:
            if (child := grammar.tree.child(state, label)) is None:
                return self.entry[:0], self.entry[:0] * 0.0, 0.0
            state = child
        own = grammar.tree.children(state)
        listed = slice(own.start, own.stop)
        backoff = grammar.backoffs.item(state) if state < len(grammar.backoffs) else 0.0
        return grammar.tree.labels[listed], grammar.costs[listed], backoff

    def costs(self, history: Sequence[int], labels: Array) -> Array:
        """`cost` for many labels."""
        costs = self._children(())[1][labels].astype(np.float32)
        for size in range(1, len(history) + 1):
            listed, own, backoff = self._children(history[-size:])
            costs += backoff
            if len(listed):
                at = listed.searchsorted(labels.astype(listed.dtype)).clip(max=len(listed) - 1)
                costs = np.where(listed[at] == labels, own[at], costs)
        return np.asarray(costs)

    def _cheap_children(self, history: tuple[int, ...], most: float) -> list[int]:
        labels, costs, _ = self._children(history)
        return list(labels[costs <= most].tolist())

    def _likely(self, history: tuple[int, ...], most: float) -> list[tuple[float, int]]:
        """The cost and label of each word that G lists after the history at up to this cost."""
        found = {n for at in range(len(history)) for n in self._listed(history[at:], most)}
        priced = ((self.cost(history, n), n) for n in found if self.entry[n] >= 0)
        return sorted(each for each in priced if each[0] <= most)

    def _word(self, label: int) -> Word:
        return next(words_of(self.lexicon, self.entry[label : label + 1]))

    def _closing_cost(self, history: tuple[int, ...]) -> float:
        """-ln of the probability that a clause ends here."""
        return -math.log(sum(math.exp(-self.cost(history, n)) for n in self.closers) + 1e-30)
