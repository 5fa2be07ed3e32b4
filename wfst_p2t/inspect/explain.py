"""Why an answer won: what each of its words cost."""

from dataclasses import dataclass
from typing import Literal

from wfst_p2t.decode.candidates import Token
from wfst_p2t.decode.cascade import Words
from wfst_p2t.decode.search import Derivation, Search
from wfst_p2t.fst.graph import Word, on_grid
from wfst_p2t.words.lexicon.entries import SILENT


@dataclass(frozen=True, slots=True)
class Step:
    """One word's costs. The last step, whose source is "end", is the end of the sentence."""

    surface: str
    reading: str
    start: int
    end: int
    source: str
    pronunciation: float  # with the typing's or the lattice's cost, and the cost of any word
    ngram: float
    order: int  # of the longest n-gram that matched
    rescorers: dict[str, float]

    @property
    def cost(self) -> float:
        return self.pronunciation + self.ngram + sum(self.rescorers.values())


@dataclass(frozen=True, slots=True)
class Account:
    """A candidate whose steps' costs add up to its own."""

    text: str
    cost: float
    steps: tuple[Step, ...]


@dataclass(frozen=True, slots=True)
class Difference:
    """A stretch where the answer and the expected text differ, or cost differently."""

    start: int
    answer: str
    expected: str
    answer_cost: float
    expected_cost: float
    models: dict[str, float]  # how much more each charged for the expected text

    @property
    def extra(self) -> float:
        return self.expected_cost - self.answer_cost


@dataclass(frozen=True, slots=True)
class Verdict:
    outcome: Literal["won", "missing", "pruned", "outscored"]
    reason: str
    account: Account | None
    summary: str = ""  # in one sentence
    differences: tuple[Difference, ...] = ()


@dataclass(frozen=True, slots=True)
class Explanation:
    candidates: tuple[Account, ...]
    expected: Verdict | None = None


def _step(search: Search, history: Words, word: Word) -> Step:
    grammar, labels = search.cascade.grammar, [each.label for each in history]
    ngram = on_grid(grammar.cost(labels, word.label)) if word.label else 0.0
    order = grammar.matched_order(labels, word.label) if word.label else 0
    shares = {
        each.name: on_grid(each.cost(history, word, ngram)) if word.unit else 0.0
        for each in search.cascade.rescorers
    }
    end = len(search.writer.source)
    t = Token("", "", end, end, "end") if word.source == SILENT else search.writer.token(word)
    return Step(t.surface, t.reading, t.start, t.end, t.source, word.cost, ngram, order, shares)


def account(search: Search, history: Words, found: Derivation) -> Account:
    words, reach = [*history, *found.words], search.cascade.reach
    steps = [
        _step(search, words[max(at - reach, 0) : at], words[at])
        for at in range(len(history), len(words))
    ]
    # A reranker prices the whole text, so its cost stands in the last step.
    for reranker, cost in zip(search.rerankers, found.reranking, strict=False):
        for step in steps:
            step.rescorers[reranker.name] = cost if step is steps[-1] else 0.0
    return Account(search.writer.text(found.words), found.cost, tuple(steps))
