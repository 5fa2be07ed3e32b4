"""One piece of input through the cascade: phonemes, words, G, rescorers."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple, Protocol

import numpy as np
import pywrapfst

from wfst_p2t.arrays import Array, Ragged
from wfst_p2t.decode.lattice import Lattice, Spell
from wfst_p2t.decode.spans import WordSource, best_few, in_order, join, lattice_fst, silent
from wfst_p2t.decode.words import CompiledWords
from wfst_p2t.fst.arcs import Fst, tables
from wfst_p2t.fst.paths import best_paths
from wfst_p2t.ngram.model import BOS, EOS, NOTHING, NGram
from wfst_p2t.progress import log
from wfst_p2t.rescore.syntax.acceptor import Syntax

MOST_ARCS = 40_000  # in a lattice that rescorers see; past it, the beam narrows
MOST_SPANS = 1500
SMALL = 48  # spans; so few cannot grow past MOST_ARCS by much
EXTRA_BEAM = 4.0  # leaves L's words that may only be needed beside another source's


class Rescorer(Protocol):
    name: str

    @property
    def width(self) -> int:
        """The most words that it needs on each arc of the whole lattice."""

    def rescore(self, lattice: Lattice, wanted: int) -> Lattice:
        """New costs for the paths. It may drop all but the `wanted` best.

        If that is 0, only the words of the best path are wanted, and not its cost.
        """


class Beams(NamedTuple):
    words: float  # on unigram costs, before G
    scored: float  # on G's costs, before rescoring
    homophones: int = 40  # the most words over one stretch, where the lattice is crowded
    wide: bool = False  # also the words that could hardly come first


class Words(NamedTuple):
    """A word lattice and its surroundings. Paths end at node `last`."""

    spans: Array
    last: int
    history: Array
    spell: Spell


@dataclass(frozen=True)
class Cascade:
    compiled: CompiledWords
    grammar_fst: Fst
    grammar: NGram
    rescorers: Sequence[Rescorer] = ()
    extras: Sequence[WordSource] = ()  # a span's origin is its source's place here + 1
    word_cost: float = 0.0
    open_end_cost: float | None = None
    syntax: Syntax | None = None

    def spans(self, phonemes: Fst, length: int, beams: Beams) -> Array:
        """The likely words of every source, sorted by start and then by label."""
        spans = self.compiled.spans(phonemes, beams.words, beams.wide)
        rival = (
            None if beams.wide or self.compiled.partial else partial(self._cheapest, spans, length)
        )
        found = [source.spans(phonemes, beams.homophones, rival) for source in self.extras]
        for origin, some in enumerate(found, 1):
            some["origin"] = origin
        if mixed := any(map(len, found)):
            spans = join(
                self.compiled.spans(phonemes, beams.words + EXTRA_BEAM, beams.wide), *found
            )
        if len(spans) > beams.homophones * length:
            spans = spans.take(
                best_few(spans["start"], spans["end"], self.unigram_costs(spans), beams.homophones)
            )
        spans = in_order(spans)
        if (mixed or self.compiled.partial) and beams.words < np.inf:
            spans = spans.take(_survivors(self._unigram_fst(spans, length), beams.words))
        spans["cost"] += self.word_cost
        return np.asarray(spans)

    def _unigram_fst(self, spans: Array, length: int) -> Fst:
        return lattice_fst(spans, self.unigram_costs(spans), 2 * length, spans["word"][:0])

    def _cheapest(self, spans: Array, length: int) -> Array:
        spans = in_order(spans)
        path = spans.take(best_paths(self._unigram_fst(spans, length))[0].ilabels - 1)
        path["cost"] = self.unigram_costs(path)
        return np.asarray(path)

    def unigram_costs(self, spans: Array) -> Array:
        return np.asarray(spans["cost"] + self.compiled.lookahead[spans["word"]])

    def ended(self, words: Words) -> Words:
        """Add the sentence's end. The input may also be a fragment that just stops."""
        spans = join(words.spans, ends := self._ends)
        spans["start"][-len(ends) :], spans["end"][-len(ends) :] = words.last, words.last + 1
        return Words(spans, words.last + 1, words.history, words.spell)

    @cached_property
    def _ends(self) -> Array:
        ends = silent([EOS] if self.open_end_cost is None else [NOTHING, EOS])
        ends["cost"][:-1] = self.open_end_cost or 0
        return ends

    def with_grammar(self, words: Words) -> Fst:
        """The word lattice composed with G, whose back-off arcs make its costs a little low."""
        context = words.history["word"][
            len(words.history) + 1 - min(self.grammar.order, len(words.history)) :
        ]
        lattice = lattice_fst(words.spans, words.spans["cost"], words.last, context[context > BOS])
        if self.syntax:
            lattice = self._admitted(self.syntax, words, lattice)
        return pywrapfst.compose(lattice, self.grammar_fst, compose_filter="trivial", connect=False)

    def _admitted(self, syntax: Syntax, words: Words, lattice: Fst) -> Fst:
        free = words.spans.copy()
        free["cost"] = 0
        admitted = syntax.admitted_spans(free, Ragged.of_texts(words.spell(free)), words.last)
        if admitted is None:
            log.warning("the phrase acceptor admits no path here, so the search went without it")
            return lattice
        return pywrapfst.compose(admitted.arcsort("olabel"), lattice, compose_filter="trivial")

    def narrowed(self, words: Words, beam: float) -> Words:
        """Only the words on paths that G puts within `beam` of the best."""
        scored = self.with_grammar(words)
        width = max([self.grammar.order, *(rescorer.width for rescorer in self.rescorers)])
        while beam > 0.1:
            spans = words.spans.take(_survivors(scored, beam))
            if (len(spans) <= SMALL and width <= 4) or (
                len(spans) <= MOST_SPANS and _chains(spans, width) <= MOST_ARCS
            ):
                return words._replace(spans=spans)
            beam = min(beam, 20) * 0.75
        best = best_paths(scored)[0].ilabels
        return words._replace(spans=words.spans.take(best - 1))

    def scored(self, words: Words) -> Lattice:
        """The lattice with G's exact costs."""
        lattice = Lattice.of(words.spans, words.history, words.last, words.spell).remembering(
            self.grammar.order
        )
        labels = lattice.labels("word")
        return lattice.with_ngram(np.where(labels[:, -1] == NOTHING, 0, self.grammar.last(labels)))

    def rescored(self, lattice: Lattice, wanted: int = 1) -> Lattice:
        for rescorer in self.rescorers:
            lattice = rescorer.rescore(lattice, wanted)
        return lattice


def _survivors(fst: Fst, beam: float) -> Array:
    """The spans, by index, that are on a path within `beam` of the best."""
    kept = pywrapfst.prune(fst, weight=min(beam, 1e9))
    return np.flatnonzero(np.bincount(tables(kept)[2]["ilabel"], minlength=1)[1:])


def _chains(spans: Array, width: int) -> float:
    """How many runs of `width` spans there are: the arcs of a lattice that remembers so many."""
    count = np.ones(len(spans))
    for _ in range(width - 1):
        count = np.maximum(np.bincount(spans["end"], count)[spans["start"]], 1)
    return float(count.sum())
