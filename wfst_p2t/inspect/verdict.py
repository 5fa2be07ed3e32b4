"""What became of a text that was expected in place of the answer."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from wfst_p2t.decode.candidates import Writer
from wfst_p2t.decode.cascade import UNPRUNED, Stretch, Words
from wfst_p2t.decode.expected import partial_matches, writing
from wfst_p2t.decode.reranking import POOL, nbest, pool, rescored
from wfst_p2t.decode.search import Derivation, Search, best_derivation
from wfst_p2t.decode.windows import WINDOW, whole_window
from wfst_p2t.errors import InputError
from wfst_p2t.fst.engine import Lattice
from wfst_p2t.fst.graph import Graph, Word, identity
from wfst_p2t.inspect.explain import Account, Difference, Verdict, account
from wfst_p2t.words.lexicon.entries import ONLY_ALONE, SOURCES

NOTICEABLE = 0.005
ONLY_IN_LISTS = [SOURCES.index(name) for name in (*ONLY_ALONE, "kana", "punctuation")]
CAUSES = {
    "pronunciation": "its words' own costs",
    "n-gram": "the n-gram, which finds its words less likely in that order",
    "history": "what was learnt from earlier choices",
}
LISTED = 30  # candidates among which an expected text is looked for first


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


def _differences(winner: Account, loser: Account, separator: str) -> Iterator[Difference]:
    """Between the word boundaries that the two share, from left to right."""
    cuts = sorted({step.start for step in winner.steps} & {step.start for step in loser.steps})
    for start, end in pairwise([*cuts, math.inf]):
        sides = [[s for s in each.steps if start <= s.start < end] for each in (winner, loser)]
        signed = [
            (sign, step) for sign, steps in zip((-1, 1), sides, strict=True) for step in steps
        ]
        models = {
            "pronunciation": sum(n * s.pronunciation for n, s in signed),
            "n-gram": sum(n * s.ngram for n, s in signed),
            **{
                name: sum(n * s.rescorers[name] for n, s in signed)
                for name in sides[1][0].rescorers
            },
        }
        texts = [separator.join(step.surface for step in each) or "the end" for each in sides]
        costs = [sum(step.cost for step in each) for each in sides]
        if abs(costs[1] - costs[0]) > NOTICEABLE or texts[0] != texts[1]:
            models = {name: cost for name, cost in models.items() if abs(cost) > NOTICEABLE}
            yield Difference(int(start), texts[0], texts[1], costs[0], costs[1], models)


def _line(each: Difference) -> str:
    what = each.expected + f" against {each.answer}" * (each.answer != each.expected)
    detail = ", ".join(f"{name} {cost:+.2f}" for name, cost in each.models.items())
    return f"{each.extra:+.2f} at {each.start}, {what}: {detail}"


def _summary(found: Verdict, winner: Account) -> str:
    """For a text that was outscored: by how much, and which model did most of that."""
    assert found.account
    totals: dict[str, float] = defaultdict(float)
    for name, cost in (each for own in found.differences for each in own.models.items()):
        totals[name] += cost
    if (margin := found.account.cost - winner.cost) <= NOTICEABLE:
        return "it was outscored by nothing, and lost the tie."
    name = max(totals, key=totals.__getitem__)
    cause = CAUSES.get(name, f"the {name} rescorer")
    return f"it was outscored by {margin:.2f} nats, mostly because of {cause}."


def verdict(search: Search, history: Words, best: Derivation, expected: str) -> Verdict:
    winner = account(search, history, best)
    found = _verdict(search, history, best, winner, expected)
    if found.account and found.outcome != "won":
        separator = search.writer.language.word_separator
        found = replace(found, differences=(*_differences(winner, found.account, separator),))
    if found.outcome != "outscored":
        return replace(found, summary=f"{found.reason}.")
    lines = map(_line, sorted(found.differences, key=lambda each: -each.extra))
    return replace(found, reason="\n".join([found.reason, *lines]), summary=_summary(found, winner))


def _verdict(
    search: Search, history: Words, best: Derivation, winner: Account, expected: str
) -> Verdict:
    cascade, source = search.cascade, search.writer.source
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
    reason = f"it was outscored by {margin:.2f}" + (f", and {pruned}" if pruned else "")
    return Verdict("outscored", reason, loser)
