"""The words that a user's transducer finds in one input."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from heapq import nsmallest

from wfst_p2t.fst.engine import Lattice
from wfst_p2t.fst.graph import MARK, Arc, Graph, Word
from wfst_p2t.input.language import FIRST_PHONEME
from wfst_p2t.input.typed import Input
from wfst_p2t.ngram.model import UNK
from wfst_p2t.words.grammar.rewriter import MOST_OUTPUTS, Paths, Rewriter, merge
from wfst_p2t.words.user.source import LEAST_COST, WHOLE_INPUT_BONUS

LONGEST_WORD = 64  # positions
Match = tuple[int, int, str, float]  # start, end, surface, cost


@dataclass(frozen=True, eq=False)
class GrammarWords:
    """A reading is matched both as its phonemes' names and as it was typed."""

    name: str
    number: int  # its words' source
    rewriter: Rewriter
    names: Sequence[Sequence[str]]  # the ways to write each phoneme
    separators: Sequence[str]  # what may stand between two
    unknown_cost: float  # G's estimate for <unk>
    source: Input

    def _names(self, graph: Graph, arc: Arc) -> Sequence[str]:
        if arc.label >= FIRST_PHONEME:
            return self.names[arc.label]
        return [self.source.copy(graph.positions[arc.src], graph.positions[arc.dst])]

    def _by_phonemes(self, graph: Graph, boundaries: set[int]) -> Iterator[Match]:
        rewriter, positions = self.rewriter, graph.positions
        # In each state, the paths of the words that began at each position.
        begun: dict[int, dict[int, Paths]] = defaultdict(lambda: defaultdict(dict))
        for arc in sorted(graph.arcs):
            end = positions[arc.dst]
            if arc.label == MARK:
                ending = graph.finals[arc.dst] if graph.finals[arc.dst] < math.inf else 0.0
                for start, paths in begun[arc.src].items():
                    outputs = rewriter.outputs(paths).items()
                    yield from ((start, end, text, c + arc.cost + ending) for text, c in outputs)
                continue
            sources = [
                (start, rewriter.after(paths, separator))
                for start, paths in begun[arc.src].items()
                for separator in (self.separators if end - start <= LONGEST_WORD else ())
            ]
            sources += [(positions[arc.src], rewriter.start)] * (arc.src in boundaries)
            for start, paths in sources:
                for name in self._names(graph, arc) if paths else ():
                    if following := rewriter.after(paths, name):
                        merge(begun[arc.dst][start], following, arc.cost)

    def _as_typed(self, cuts: set[int]) -> Iterator[Match]:
        last = max(cuts)
        for start in cuts:
            paths = self.rewriter.start
            for end in range(start + 1, min(start + LONGEST_WORD, last) + 1):
                if not (paths := self.rewriter.after(paths, self.source.copy(end - 1, end))):
                    break
                if end in cuts:
                    yield from (
                        (start, end, *each) for each in self.rewriter.outputs(paths).items()
                    )

    def words(self, phonemes: Lattice, length: int, rival: object) -> list[Word]:
        if not phonemes:
            return []
        graph = phonemes.graph()
        boundaries = {0, *(arc.dst for arc in graph.arcs if arc.label == MARK)}
        matches = [*self._by_phonemes(graph, boundaries)]
        if self.source.divisible:  # a recogniser's lattice was not typed
            matches += self._as_typed({graph.positions[state] for state in boundaries})
        found: dict[tuple[int, int], dict[str, float]] = defaultdict(dict)
        for start, end, surface, cost in matches:
            if start < end:
                found[start, end][surface] = min(found[start, end].get(surface, cost), cost)
        words = []
        for (start, end), costs in sorted(found.items()):
            # As for a user's word: G adds the cost of <unk>, and only its context should count.
            base = min(LEAST_COST - self.unknown_cost, 0) - WHOLE_INPUT_BONUS * (
                end - start == length
            )
            best = nsmallest(MOST_OUTPUTS, ((cost, surface) for surface, cost in costs.items()))
            words += [
                Word(
                    start, end, UNK, UNK, base + cost, self.unknown_cost, self.number, nth, surface
                )
                for nth, (cost, surface) in enumerate(best)
            ]
        return words
