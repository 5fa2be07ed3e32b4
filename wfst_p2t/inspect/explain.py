"""Why an answer won: what each word cost, and what became of a text that was expected instead."""

import math
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from wfst_p2t.decode.candidates import Token, Writer
from wfst_p2t.decode.cascade import UNPRUNED, Stretch, Words
from wfst_p2t.decode.expected import partial_matches, writing
from wfst_p2t.decode.reranking import POOL, nbest, pool, rescored
from wfst_p2t.decode.search import Derivation, Search, best_derivation
from wfst_p2t.decode.windows import WINDOW, whole_window
from wfst_p2t.errors import InputError
from wfst_p2t.fst.engine import Lattice
from wfst_p2t.fst.graph import Graph, Word, identity, on_grid
from wfst_p2t.words.lexicon.entries import ONLY_ALONE, SILENT, SOURCES

NOTICEABLE = 0.005
ONLY_IN_LISTS = [SOURCES.index(name) for name in (*ONLY_ALONE, "kana", "punctuation")]
LISTED = 30  # candidates among which an expected text is looked for first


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
class Verdict:
    outcome: Literal["won", "missing", "pruned", "outscored"]
    reason: str
    account: Account | None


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


def _missing(words: Graph, writer: Writer, expected: str) -> str:
    written, start = max(partial_matches(words, writer, expected, backward=False))
    rest = partial_matches(words, writer, expected, backward=True)
    stop, end = min(
        ((at, position) for at, position in rest if at > written and position > start),
        default=(len(expected), len(writer.source)),
    )
    word, typed = expected[written:stop].strip(), writer.source.copy(start, end).strip()
    if not word or not typed:
        return f"the text and the input do not match: {word or typed!r} is left over"
    return (
        f"no word source has {word!r} read as {typed!r} (positions {start} to {end}); "
        "a user dictionary can add it"
    )


def _first_lost(lattice: Lattice, words: Words) -> Word | None:
    """The first word of a path that the lattice does not have after the words before it."""
    leaving, states = defaultdict(list), {0}
    for arc in lattice.graph().arcs:
        leaving[arc.src].append(arc)
    for word in words:
        arcs = (arc for state in states for arc in leaving[state])
        states = {arc.dst for arc in arcs if identity(lattice.word(arc.label)) == identity(word)}
        if not states:
            return word
    return None


def _pruned(search: Search, stretch: Stretch, found: Derivation) -> str | None:
    cascade, beams, written = search.cascade, search.beams, found.words[:-1]
    if any(word.source in ONLY_IN_LISTS for word in written):
        return None
    words = search.words(stretch, beams)
    scored = cascade.scored(words, stretch, beams)
    stages = {
        "before G, on its frequency alone": words,
        "while G was applied": scored,
        "after G, before rescoring": cascade.rescored(scored, stretch, beams),
    }
    for stage, lattice in stages.items():
        if word := _first_lost(lattice, written):
            surface = search.writer.surface(word)
            return f"{surface!r} (positions {word.start} to {word.end}) was pruned {stage}"
    return None


def _where(winner: Account, loser: Account) -> list[str]:
    """Each stretch between shared word boundaries where the costs differ, the worst first."""
    cuts = sorted({step.start for step in winner.steps} & {step.start for step in loser.steps})
    found = []
    for start, end in pairwise([*cuts, math.inf]):
        theirs, ours = (
            [s for s in each.steps if start <= s.start < end] for each in (winner, loser)
        )
        signed = [*((1, step) for step in ours), *((-1, step) for step in theirs)]
        parts = {
            "pronunciation": sum(n * s.pronunciation for n, s in signed),
            "n-gram": sum(n * s.ngram for n, s in signed),
        }
        parts |= {name: sum(n * s.rescorers[name] for n, s in signed) for name in ours[0].rescorers}
        ours_text, theirs_text = (
            "".join(step.surface for step in each) or "the end" for each in (ours, theirs)
        )
        if abs(total := sum(parts.values())) > NOTICEABLE or ours_text != theirs_text:
            what = ours_text if ours_text == theirs_text else f"{ours_text} against {theirs_text}"
            detail = ", ".join(
                f"{name} {cost:+.2f}" for name, cost in parts.items() if abs(cost) > NOTICEABLE
            )
            found.append((-total, f"{total:+.2f} at {start}, {what}: {detail}"))
    return [line for _, line in sorted(found)]


def verdict(search: Search, history: Words, best: Derivation, expected: str) -> Verdict:
    winner, cascade, source = account(search, history, best), search.cascade, search.writer.source
    if winner.text == expected:
        return Verdict("won", "it is the best answer", winner)
    if not len(source) or (len(source) > WINDOW and source.divisible):
        raise InputError(
            f"an expected text can be traced for an input of 1 to {WINDOW} characters: "
            "give one sentence"
        )
    stretch = whole_window(search, 0, history)
    # A list offers some texts that no path of the word lattice writes, or at another cost.
    listed = (each for each in nbest(search, history, LISTED) if each.cost >= best.cost)
    found = next((each for each in listed if search.writer.text(each.words) == expected), None)
    if found is None:
        everything = search.words(stretch, UNPRUNED).graph()
        if not (words := cascade.engine.load(writing(everything, search.writer, expected))):
            return Verdict("missing", _missing(everything, search.writer, expected), None)
        scored = cascade.scored(words, stretch, UNPRUNED)
        found = best_derivation(cascade.rescored(scored, stretch, UNPRUNED))
        if search.rerankers:
            found = rescored(search, [pool(search, history)[0], found], [0, 0])[1]
    loser, pruned = account(search, history, found), _pruned(search, stretch, found)
    margin = loser.cost - winner.cost
    if search.is_suppressed(found.words):
        return Verdict("pruned", "it holds a word that a user dictionary suppresses", loser)
    if search.is_barred(found.words, stretch):
        return Verdict("pruned", "it glues two numbers together, or mixes their styles", loser)
    if margin < -NOTICEABLE:
        if not pruned and search.syntax:
            return Verdict("pruned", "the phrase acceptor does not admit it", loser)
        if not pruned and search.rerankers:
            reason = f"it is not among the {POOL} best texts, which alone are reranked"
            return Verdict("pruned", f"{reason}; it would win by {-margin:.2f}", loser)
        where = pruned or "its end was pruned"
        return Verdict("pruned", f"{where}; with a wider beam it would win by {-margin:.2f}", loser)
    lines = [
        f"it was outscored by {margin:.2f}" + (f", and {pruned}" if pruned else ""),
        *_where(winner, loser),
    ]
    return Verdict("outscored", "\n".join(lines), loser)
