"""The best texts for one stretch of the input."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

from wfst_p2t.decode.candidates import Writer
from wfst_p2t.decode.cascade import Beams, Cascade, Stretch, Words
from wfst_p2t.errors import damaged_model
from wfst_p2t.fst.engine import Lattice, Path
from wfst_p2t.progress import log
from wfst_p2t.rescore.syntax.acceptor import PhraseAcceptor
from wfst_p2t.words.user.suppression import Suppression

# Nats added to the beams, in turn, while a lattice lacks what is wanted of it.
WIDENINGS = (0.0, 5.0, 15.0, math.inf)
WIDTH_PER_TEXT = 30  # arcs at one position, for each text that is wanted
SPARE_PATHS = 50  # drawn beyond those wanted: some may tie, or write the same text


class Derivation(NamedTuple):
    """A path's words, those of its ending too, and the model's cost for them."""

    cost: float
    words: Words


def derivation(lattice: Lattice, path: Path) -> Derivation:
    return Derivation(path.cost, [*map(lattice.word, path.labels)])


def best_path(lattice: Lattice) -> Path:
    if (path := lattice.best_path()) is None:
        raise damaged_model("it has no way to write the input")
    return path


@dataclass(slots=True)
class Search:
    """The cascade, and what limits its paths, for one input."""

    cascade: Cascade
    beams: Beams
    syntax: PhraseAcceptor | None
    suppression: Suppression | None
    writer: Writer

    def words(self, stretch: Stretch, beams: Beams) -> Lattice:
        """The word lattice. A source that is off is still used where no other has a word."""
        if words := self.cascade.words(stretch, beams):
            return words
        costs = [0.0 if cost == math.inf else cost for cost in self.cascade.source_costs]
        return replace(self.cascade, source_costs=costs).words(stretch, beams)

    def admitted(self, words: Lattice) -> Lattice:
        """The paths that the phrase acceptor admits; or all, if it admits none."""
        if not self.syntax or not words:
            return words
        admitted = self.cascade.engine.load(self.syntax.admitted(words.graph(), self.writer.folded))
        if not admitted:
            log.warning("the phrase acceptor admits no path here, so the search went without it")
        return admitted or words

    def weighed(self, words: Lattice, stretch: Stretch, beams: Beams) -> Lattice:
        scored = self.cascade.scored(self.admitted(words), stretch, beams)
        return self.cascade.rescored(scored, stretch, beams)

    def unsuppressed(self, words: Lattice) -> Lattice:
        if not self.suppression or not words:
            return words
        graph = self.suppression.admitted(words.graph(), self.writer.converted)
        return self.cascade.engine.load(graph)

    def is_suppressed(self, words: Words) -> bool:
        return bool(self.suppression and self.suppression.bars(words, self.writer.converted))

    def lattice(self, stretch: Stretch) -> Lattice:
        """The one search behind every answer. It avoids suppressed words, if any path does."""
        lattice = self.weighed(self.words(stretch, self.beams), stretch, self.beams)
        if self.suppression and self.is_suppressed(derivation(lattice, best_path(lattice)).words):
            for beams in map(self.beams.widened, WIDENINGS[1:]):
                if words := self.unsuppressed(self.words(stretch, beams)):
                    return self.weighed(words, stretch, beams)
        return lattice

    def score_path(self, words: Words, history: Words, endings: Sequence[Words]) -> Derivation:
        lattice = self.cascade.path_lattice(words, history, endings)
        return derivation(lattice, best_path(lattice))

    def _texts(self, lattice: Lattice, n: int, floor: float) -> Iterator[tuple[str, Derivation]]:
        """The lattice's n best texts, and those that tie with the last of them."""
        texts, last = set[str](), math.inf
        for path in islice(
            lattice.distinct_paths(self.writer.language.word_separator), 4 * n + SPARE_PATHS
        ):
            if len(texts) >= n and (path.cost > last or len(texts) >= n + SPARE_PATHS):
                return
            found = derivation(lattice, path)
            if path.cost >= floor and not self.is_suppressed(found.words):
                texts.add(text := self.writer.text(found.words))
                last = path.cost
                yield text, found

    def rivals(
        self,
        stretch: Stretch,
        best: Derivation,
        n: int,
        floor: float = -math.inf,
        lattice: Lattice | None = None,
    ) -> list[Derivation]:
        """Up to n other texts than `best`'s that cost at least `floor`, cheapest first.

        They come from the stretch's `lattice`. It is widened only while the nth lies past its beam.
        """
        own, found = self.writer.text(best.words), dict[str, Derivation]()
        ranked: list[tuple[float, str]] = []
        for extra in WIDENINGS if n else ():
            beams = self.beams.widened(extra, WIDTH_PER_TEXT * n)
            if extra or lattice is None:
                lattice = self.weighed(
                    self.unsuppressed(self.words(stretch, beams)), stretch, beams
                )
            for text, each in self._texts(lattice, n + 1, floor):
                if text != own and (text not in found or each.cost < found[text].cost):
                    found[text] = each
            ranked = sorted((each.cost, text) for text, each in found.items())[:n]
            if beams.words == math.inf or (
                len(ranked) == n and ranked[-1][0] <= best.cost + beams.lattice
            ):
                break
        return [found[text] for _, text in ranked]
