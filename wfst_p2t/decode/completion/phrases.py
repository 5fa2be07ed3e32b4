"""The likeliest words and short phrases whose reading begins with the input."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from heapq import heapify, heappop, heappush, nsmallest
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from wfst_p2t.arrays import Array
from wfst_p2t.decode.cascade import Stretch, Window, Words
from wfst_p2t.decode.completion.next_words import PREDICTED_SOURCES, NextWords
from wfst_p2t.decode.completion.prefixes import (
    States,
    likeliest_entries,
    reached,
    without_slips,
    words_of,
)
from wfst_p2t.decode.search import Derivation, Search, best_derivation, best_path
from wfst_p2t.fst.graph import Graph, Word
from wfst_p2t.fst.tables import LexiconFst
from wfst_p2t.words.user.source import UserWords

MOST_STARTS = 6  # the earliest places where the unfinished word may begin
SPARE_WORDS = 8  # last words that are tried, beyond those wanted
LIKELY_COST, MOST_ADDED = 2.6, 4  # a phrase grows by up to this many words that cost this little
ADDED_SHARE = 0.7  # of such a word's cost, since it also saves typing
FREE_CLOSING_COST, MOST_CLOSING_COST = 4.0, 12.0  # a noun closes at about the first
STEPS, STEPS_PER_TEXT = 20, 4
USER_BONUS = 4.0  # a user's word is likelier wanted than its share of the text says


class _Phrase(NamedTuple):
    cost: float
    words: tuple[Word, ...]
    added: int


class _Option(NamedTuple):
    """An entry that may finish the input, after the words for its beginning."""

    total: float
    head: _Phrase
    lexicon: LexiconFst
    entry: int
    cost: float  # the entry's, before G
    start: int


def _cheapest(costs: Array, size: int) -> Array:
    best = np.argpartition(costs, size)[:size] if len(costs) > size else np.arange(len(costs))
    return np.asarray(best[np.isfinite(costs[best])])


@dataclass
class Completer:
    search: Search
    history: Words
    following: NextWords
    n: int
    length: int  # of all that was typed, with an unfinished key that the search does not read

    def _cost(self, before: Words, word: Word) -> float:
        """In G, and in the history if there is one."""
        cascade = self.search.cascade
        recent = [*self.history, *before][-cascade.reach :]
        cost = self.following.cost(self.following.history(recent), word.label)
        learnt = sum(each.cost(recent, word, cost) for each in cascade.rescorers if each.first)
        return word.cost + cost + learnt

    def _lexicons(self) -> list[LexiconFst]:
        cascade = self.search.cascade
        return [cascade.lexicon, *(s.lexicon for s in cascade.sources if isinstance(s, UserWords))]

    def _head(self, window: Window, end: int) -> _Phrase | None:
        """The best words for the input up to a position."""
        cascade, beams = self.search.cascade, self.search.beams
        stretch = Stretch(window, 0, end, self.history, ())
        if not end:
            return _Phrase(0.0, (), 0)
        if not (words := cascade.words(stretch, beams)):
            return None
        found = best_derivation(self.search.weighed(words, stretch, beams)).words
        # The other rescorers chose these words, but the words after them are priced without.
        plain = replace(cascade, rescorers=[each for each in cascade.rescorers if each.first])
        return _Phrase(best_path(plain.path_lattice(found, self.history, ())).cost, tuple(found), 0)

    def _last_words(
        self, lexicon: LexiconFst, states: States, head: _Phrase, start: int
    ) -> Iterator[_Option]:
        cascade = self.search.cascade
        is_own = lexicon is not cascade.lexicon
        below = partial(likeliest_entries, lexicon) if is_own else self.following.entries_below
        entries, costs = below(tuple(states.items()))
        costs = costs + self._by_source[lexicon.sources[entries]] - USER_BONUS * is_own
        recent = self.following.history([*self.history, *head.words])
        totals = head.cost + costs + self.following.costs(recent, lexicon.labels[entries])
        for at in _cheapest(totals, self.n + SPARE_WORDS).tolist():
            yield _Option(totals.item(at), head, lexicon, entries.item(at), costs.item(at), start)

    @cached_property
    def _by_source(self) -> Array:
        costs = np.full(256, np.inf, np.float32)
        costs[PREDICTED_SOURCES] = [self.search.cascade.source_costs[n] for n in PREDICTED_SOURCES]
        return costs

    def _begun(self, endings: Sequence[Sequence[int]]) -> Iterator[_Phrase]:
        """The input's words, the last of which may go on past its end."""
        source = self.search.writer.source
        window = self.search.cascade.window(source, 0, len(source))
        graph = without_slips(window.phonemes.graph()) if len(source) else Graph([], [0], [0.0])
        found = [(each, reached(each, graph, endings)) for each in self._lexicons()]
        options: list[_Option] = []
        for start in sorted({start for _, own in found for start in own})[:MOST_STARTS]:
            head = self._head(window, start)
            for lexicon, own in found:
                if head and start in own:
                    options += self._last_words(lexicon, own[start], head, start)
        options = nsmallest(self.n + SPARE_WORDS, options, key=attrgetter("total"))
        for lexicon, _ in found:
            mine = [each for each in options if each.lexicon is lexicon]
            words = words_of(lexicon, np.array([each.entry for each in mine], int)) if mine else ()
            for each, word in zip(mine, words, strict=True):
                word = word._replace(start=each.start, end=self.length, cost=each.cost)
                before = each.head.words
                yield _Phrase(each.head.cost + self._cost(before, word), (*before, word), 0)

    def _closed(self, phrase: _Phrase) -> Derivation:
        """Japanese words are short, and a stem such as ござい is no place to stop."""
        if self.search.writer.language.typing != "kana":
            return Derivation(phrase.cost, phrase.words)
        recent = self.following.history([*self.history, *phrase.words])
        closing = min(self.following.closing_cost(recent), MOST_CLOSING_COST)
        return Derivation(phrase.cost + max(closing - FREE_CLOSING_COST, 0), phrase.words)

    def phrases(self, endings: Sequence[Sequence[int]]) -> Iterator[Derivation]:
        """In no order. `endings` are the phonemes that an unfinished key may stand for."""
        waiting, end = [*self._begun(endings)], self.length
        heapify(waiting)
        for _ in range(STEPS + STEPS_PER_TEXT * self.n):
            if not waiting:
                return
            yield self._closed(phrase := heappop(waiting))
            if phrase.added == MOST_ADDED:
                continue
            recent = self.following.history([*self.history, *phrase.words])
            for cost, label in self.following.likely(recent, LIKELY_COST):
                word = self.following.word(label)._replace(start=end, end=end)
                longer = phrase.cost + ADDED_SHARE * (cost + word.cost)
                heappush(waiting, _Phrase(longer, (*phrase.words, word), phrase.added + 1))

    def next_words(self) -> Iterator[Derivation]:
        """For an empty input."""
        following = self.following
        labels = np.flatnonzero(following.entry >= 0)
        costs = following.costs(following.history(self.history), labels)
        for label in labels[_cheapest(costs, self.n + SPARE_WORDS)].tolist():
            yield Derivation(self._cost((), word := following.word(label)), [word])
