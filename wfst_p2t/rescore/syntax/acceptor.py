"""Limiting the search to paths whose characters the bundle's phrase acceptor admits."""

from collections.abc import Callable
from functools import cache, lru_cache

from wfst_p2t.fst.graph import Graph, Word, intersect
from wfst_p2t.fst.tables import LexiconFst
from wfst_p2t.ngram.model import UNK
from wfst_p2t.parts import Store
from wfst_p2t.rescore.syntax.lexicon import constrained

States = frozenset[int]  # a text may be cut into phrases in several ways
BETWEEN_PHRASES = 0
ENDED = -1  # after the only phrase; it has no arcs


class PhraseAcceptor:
    def __init__(self, store: Store, lexicon: LexiconFst, one_phrase: bool) -> None:
        allowed = store.automaton("syntax.allowed")
        # Where it can be composed with L, `admitted` is not needed.
        self.lexicon = constrained(lexicon, allowed, store.array("syntax.alphabet"), one_phrase)
        self._ended = ENDED if one_phrase else BETWEEN_PHRASES
        _, self._states, self._arcs = allowed.tables
        alphabet = map(chr, store.array("syntax.alphabet").tolist())
        self._labels = {char: label for label, char in enumerate(alphabet, UNK + 1)}
        self._leaving = lru_cache(1 << 16)(self._read_arcs)

    def _read_arcs(self, state: int) -> dict[int, int]:
        """The next state for each label. Label 0 ends a phrase."""
        if state == ENDED:
            return {}
        own = self._arcs[self._states["first"][state] :][: self._states["size"][state]]
        return dict(zip(own["ilabel"].tolist(), own["dst"].tolist(), strict=True))

    def _after(self, states: States, text: str) -> States | None:
        for char in text:
            label = self._labels.get(char, UNK)
            reached = {arcs[label] for arcs in map(self._leaving, states) if label in arcs}
            if not reached:
                return None
            ends = any(0 in self._leaving(state) for state in reached)
            states = frozenset(reached | {self._ended} if ends else reached)
        return states

    def admitted(self, words: Graph, text_of: Callable[[Word], str]) -> Graph:
        after = cache(self._after)
        return intersect(
            words,
            frozenset([BETWEEN_PHRASES]),
            lambda states, word: after(states, text_of(word)),
            lambda states: self._ended in states,
        )
