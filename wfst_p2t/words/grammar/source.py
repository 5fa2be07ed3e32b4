"""The words that a user's transducer finds in one input."""

from dataclasses import dataclass
from heapq import nsmallest

from wfst_p2t.fst.engine import Lattice
from wfst_p2t.fst.graph import Word
from wfst_p2t.ngram.model import UNK
from wfst_p2t.words.grammar.rewriter import MOST_OUTPUTS, Rewriter
from wfst_p2t.words.matching import Matcher
from wfst_p2t.words.user.source import LEAST_COST, WHOLE_INPUT_BONUS


@dataclass(frozen=True, eq=False)
class GrammarWords:
    name: str
    number: int  # its words' source
    rewriter: Rewriter
    unknown_cost: float  # G's estimate for <unk>
    matcher: Matcher

    def words(self, phonemes: Lattice, length: int, rival: object) -> list[Word]:
        words = []
        for (start, end), costs in self.matcher.matches(self.rewriter, phonemes).items():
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
