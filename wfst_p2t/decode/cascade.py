"""One stretch of input through the cascade: phonemes, words, G, rescorers."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, Protocol

from wfst_p2t.fst.engine import Beam, Engine, Lattice
from wfst_p2t.fst.graph import Word, word_chain
from wfst_p2t.fst.tables import Backoff, LexiconFst
from wfst_p2t.input.typed import Input
from wfst_p2t.rescore.base import Rescorer
from wfst_p2t.words.lexicon.entries import SILENT

Words = Sequence[Word]
USUAL_BEAM = 12.0
WIDTH = 500  # the most arcs kept at one position, for a beam of up to USUAL_BEAM
LONG = 120  # positions; a longer stretch gets no more arcs in all, down to half the width
MOST_ARCS = 1_000_000  # in one lattice, whatever the width
SHORT = 16  # positions; in so few, no word source needs to prune


class WordSource(Protocol):
    """Words from outside L."""

    @property
    def name(self) -> str: ...

    def words(self, phonemes: Lattice, length: int, rival: Callable[[], Words] | None) -> Words:
        """Its words among these phonemes, which are part of an input of this length.

        If there is a `rival`, that gives L's best path, and words that lose to it may be pruned.
        """


class Beams(NamedTuple):
    """How far behind the best path others are kept, in nats, and how many at one position."""

    words: float  # while G's cost for the next word is only estimated
    lattice: float  # once G has scored the path, for rescoring
    width: int = WIDTH

    @classmethod
    def of(cls, words: float, lattice: float) -> "Beams":
        """With a width that grows with the beams, so that it is seldom what prunes."""
        return cls(words, lattice, int(WIDTH * min(max(words / USUAL_BEAM, 1), 20) ** 3))

    def widened(self, nats: float, width: int = WIDTH) -> "Beams":
        return Beams(self.words + nats, self.lattice + nats, max(self.width, width))

    def over(self, stretch: "Stretch", nats: float) -> Beam:
        arcs = min(self.width * LONG, MOST_ARCS)
        return Beam(nats, min(self.width, max(arcs // (stretch.end - stretch.start), WIDTH // 2)))


UNPRUNED = Beams.of(math.inf, math.inf)


class Window(NamedTuple):
    """A part of the input, as T reads it."""

    phonemes: Lattice
    start: int
    end: int
    length: int  # of the whole input
    extra: dict[tuple[WordSource, bool], Words]  # each source's words, once found: pruned, or all


class Stretch(NamedTuple):
    """What one search covers: a part of a window, after some words and before any of `endings`."""

    window: Window
    start: int
    end: int
    history: Words
    endings: Sequence[Words]

    def own(self, words: Words) -> list[Word]:
        """A path's words without its ending."""
        return [word for word in words if word.source != SILENT and word.start < self.end]


@dataclass(frozen=True)
class Cascade:
    engine: Engine
    lexicon: LexiconFst
    source_costs: Sequence[float]  # added to each word of L, by its source; infinite if that is off
    alone_costs: Sequence[float]  # the same, for a word that is a whole phrase
    sources: Sequence[WordSource]
    word_cost: float  # added to each word of those sources
    grammar: Backoff
    rescorers: Sequence[Rescorer]
    sentence_ends: Sequence[Words]

    @property
    def reach(self) -> int:
        """How many earlier words a word's cost depends on."""
        return max([1, self.grammar.order - 1, *(each.reach for each in self.rescorers)])

    def window(self, source: Input, start: int, end: int) -> Window:
        return Window(source.phonemes(start, end), start, end, len(source), {})

    def _listed_path(self, window: Window) -> Words:
        words = window.phonemes.look_up(
            self.lexicon, self.source_costs, (), window.start, window.end, Beam(0, WIDTH)
        )
        return [*map(words.word, best.labels)] if (best := words.best_path()) else []

    def extra_words(self, source: WordSource, stretch: Stretch, beams: Beams) -> Words:
        window = stretch.window
        prune = beams.words <= USUAL_BEAM and stretch.end - stretch.start > SHORT
        if (source, prune) not in window.extra:
            rival = partial(self._listed_path, window) if prune else None
            words = source.words(window.phonemes, window.length, rival)
            if source.name != "learnt":  # their costs come from their rivals', which include this
                words = [word._replace(cost=word.cost + self.word_cost) for word in words]
            window.extra[source, prune] = words
        return window.extra[source, prune]

    def words(self, stretch: Stretch, beams: Beams) -> Lattice:
        """The word lattice, with an estimate in place of each word's cost in G."""
        window, start, end, _, _ = stretch
        extra = [word for each in self.sources for word in self.extra_words(each, stretch, beams)]
        beam = beams.over(stretch, beams.words)
        return window.phonemes.look_up(self.lexicon, self.source_costs, extra, start, end, beam)

    def scored(self, words: Lattice, stretch: Stretch, beams: Beams) -> Lattice:
        beam = beams.over(stretch, beams.words)
        lattice = words.append(stretch.endings) if stretch.endings else words
        return lattice.apply_grammar(self.grammar, [word.label for word in stretch.history], beam)

    def rescored(self, scored: Lattice, stretch: Stretch, beams: Beams) -> Lattice:
        others = self.rescorers
        if others and others[0].first:
            beam, others = beams.over(stretch, beams.words), others[1:]
            scored = scored.rescore(self.rescorers[:1], stretch.history, beam)
        if not others:
            return scored
        return scored.rescore(others, stretch.history, beams.over(stretch, beams.lattice))

    def path_lattice(self, words: Words, history: Words, endings: Sequence[Words]) -> Lattice:
        """One path with its costs, before any of the endings."""
        lattice, beam = self.engine.load(word_chain(words)), Beam(math.inf, WIDTH)
        lattice = lattice.append(endings) if endings else lattice
        lattice = lattice.apply_grammar(self.grammar, [word.label for word in history], beam)
        return lattice.rescore(self.rescorers, history, beam) if self.rescorers else lattice
