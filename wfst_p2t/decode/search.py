"""The best texts for one stretch of the input."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

from wfst_p2t.decode.candidates import Writer
from wfst_p2t.decode.cascade import Beams, Cascade, Stretch, Words
from wfst_p2t.errors import damaged_model
from wfst_p2t.fst.engine import Lattice, Path
from wfst_p2t.fst.graph import on_grid
from wfst_p2t.progress import log
from wfst_p2t.rescore.reranker import Reranker
from wfst_p2t.rescore.syntax.acceptor import PhraseAcceptor
from wfst_p2t.words.lexicon.entries import ONLY_ALONE, SOURCES
from wfst_p2t.words.number_style import breaks_number_style, in_number_style
from wfst_p2t.words.user.suppression import Suppression

# Nats added to the beams, in turn, while a lattice lacks what is wanted of it.
WIDENINGS = (0.0, 5.0, 15.0, math.inf)
WIDTH_PER_TEXT = 30  # arcs at one position, for each text that is wanted
SPARE_PATHS = 50  # drawn beyond those wanted: some may tie, or write the same text
NONE_ADMITTED = "the phrase acceptor admits no path here, so the search went without it"


class Derivation(NamedTuple):
    """A path's words, those of its ending too, and the model's cost for them."""

    cost: float
    words: Words
    reranking: tuple[float, ...] = ()  # each reranker's part of the cost

    def costing(self, cost: float) -> "Derivation":
        """At another cost. Its first word bears the difference, so that explanations add up."""
        first, extra = self.words[0], on_grid(cost - self.cost)
        words = [first._replace(cost=first.cost + extra), *self.words[1:]]
        return self._replace(cost=self.cost + extra, words=words)


def derivation(lattice: Lattice, path: Path) -> Derivation:
    return Derivation(path.cost, [*map(lattice.word, path.labels)])


def best_path(lattice: Lattice) -> Path:
    if (path := lattice.best_path()) is None:
        raise damaged_model("it has no way to write the input")
    return path


def best_derivation(lattice: Lattice) -> Derivation:
    return derivation(lattice, best_path(lattice))


@dataclass(slots=True)
class Search:
    """The cascade, and what limits its paths, for one input."""

    cascade: Cascade
    beams: Beams
    syntax: PhraseAcceptor | None
    suppression: Suppression | None
    writer: Writer
    native_punctuation: bool = False
    rerankers: Sequence[Reranker] = ()
    context: str = ""  # for them

    def words(self, stretch: Stretch, beams: Beams) -> Lattice:
        """The word lattice. A source that is off is still used where no other has a word."""
        if self.syntax and self.syntax.lexicon:
            if words := replace(self.cascade, lexicon=self.syntax.lexicon).words(stretch, beams):
                return words
            log.warning(NONE_ADMITTED)
        if words := self.cascade.words(stretch, beams):
            return words
        costs = [
            0.0 if cost == math.inf and name not in ONLY_ALONE else cost
            for name, cost in zip(SOURCES, self.cascade.source_costs, strict=True)
        ]
        return replace(self.cascade, source_costs=costs).words(stretch, beams)

    def admitted(self, words: Lattice) -> Lattice:
        """The paths that the phrase acceptor admits; or all, if it admits none."""
        if not self.syntax or self.syntax.lexicon or not words:
            return words
        admitted = self.cascade.engine.load(self.syntax.admitted(words.graph(), self.writer.folded))
        if not admitted:
            log.warning(NONE_ADMITTED)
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

    def breaks_style(self, surfaces: Iterable[str]) -> bool:
        return self.writer.language.typing == "kana" and breaks_number_style(surfaces)

    def is_barred(self, words: Words, stretch: Stretch) -> bool:
        surfaces = map(self.writer.surface, stretch.own(words))
        return self.is_suppressed(words) or self.breaks_style(surfaces)

    def styled(self, words: Lattice, stretch: Stretch, beams: Beams) -> Lattice:
        """`weighed`, keeping to one style of numbers if the best path does not and another does."""
        lattice = self.weighed(words, stretch, beams)
        if self.breaks_style(self.writer.path_surfaces(lattice, best_path(lattice).labels)):
            graph = in_number_style(words.graph(), self.writer.surface)
            if kept := self.cascade.engine.load(graph):
                return self.weighed(kept, stretch, beams)
        return lattice

    def lattice(self, stretch: Stretch) -> Lattice:
        """The one search behind every answer. It avoids suppressed words, if any path does."""
        lattice = self.styled(self.words(stretch, self.beams), stretch, self.beams)
        if self.suppression and self.is_suppressed(best_derivation(lattice).words):
            for beams in map(self.beams.widened, WIDENINGS[1:]):
                if words := self.unsuppressed(self.words(stretch, beams)):
                    return self.styled(words, stretch, beams)
        return lattice

    def best(self, stretch: Stretch) -> Derivation:
        return best_derivation(self.lattice(stretch))

    def best_text(self, stretch: Stretch) -> str:
        """`best`'s text. Nearly always the first path stands, and no `Word` needs to be made."""
        if not self.suppression:
            lattice = self.weighed(self.words(stretch, self.beams), stretch, self.beams)
            surfaces = self.writer.path_surfaces(lattice, best_path(lattice).labels)
            if not self.breaks_style(surfaces):
                return self.writer.language.word_separator.join(filter(None, surfaces))
        return self.writer.text(self.best(stretch).words)

    def score_path(self, words: Words, history: Words, endings: Sequence[Words]) -> Derivation:
        return best_derivation(self.cascade.path_lattice(words, history, endings))

    def texts(
        self, lattice: Lattice, stretch: Stretch, n: int, floor: float
    ) -> Iterator[tuple[str, Derivation]]:
        """The lattice's n best texts, and those that tie with the last of them."""
        texts, last = set[str](), math.inf
        for path in islice(
            lattice.distinct_paths(self.writer.language.word_separator), 4 * n + SPARE_PATHS
        ):
            if len(texts) >= n and (path.cost > last or len(texts) >= n + SPARE_PATHS):
                return
            found = derivation(lattice, path)
            if path.cost >= floor and not self.is_barred(found.words, stretch):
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
            for text, each in self.texts(lattice, stretch, n + 1, floor):
                if text != own and (text not in found or each.cost < found[text].cost):
                    found[text] = each
            ranked = sorted((each.cost, text) for text, each in found.items())[:n]
            if beams.words == math.inf or (
                len(ranked) == n and ranked[-1][0] <= best.cost + beams.lattice
            ):
                break
        return [found[text] for _, text in ranked]
