"""Why an answer won: what each word cost, and what became of a text that was expected instead."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from wfst_p2t.arrays import Array
from wfst_p2t.decode.candidates import Piece
from wfst_p2t.decode.expected import Spelling
from wfst_p2t.decode.search import Derivation, Search, Setting
from wfst_p2t.decode.segments import EVERYTHING
from wfst_p2t.decode.spans import IDENTITY, join, position
from wfst_p2t.errors import InputError
from wfst_p2t.ngram.model import NOTHING

NOTICEABLE = 0.005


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


def _steps(search: Search, found: Derivation, handicapped: bool) -> list[Step]:
    lattice = search.alone(found.setting, found.spans)
    words, ngram = lattice.labels("word"), lattice.ngram.tolist()
    orders = np.where(
        words[:, -1] == NOTHING, 0, search.cascade.grammar.matched_order(words)
    ).tolist()
    shares = {}
    for rescorer in search.cascade.rescorers:
        before, lattice = lattice, rescorer.rescore(lattice, 1)
        shares[rescorer.name] = (lattice.cost - before.cost).tolist()
    if handicapped:
        shares["outside-beam"] = [*[0.0] * (len(ngram) - 1), found.handicap]
    end = found.setting.piece.offset + found.setting.length
    heads = [(t.surface, t.reading, t.start, t.end, t.source) for t in found.tokens()] + [
        ("", "", end, end, "end")
    ]
    return [
        Step(
            *heads[at],
            float(found.spans["cost"][at]),
            ngram[at],
            orders[at],
            {name: share[at] for name, share in shares.items()},
        )
        for at in range(len(found.spans))
    ]


def account(search: Search, pieces: Sequence[Derivation]) -> Account:
    candidate, handicapped = search.candidate(pieces), any(each.handicap for each in pieces)
    return Account(
        candidate.text,
        candidate.cost,
        tuple(step for each in pieces for step in _steps(search, each, handicapped)),
    )


def _missing(piece: Piece, spans: Array, costs: Array, forward: Spelling, expected: str) -> str:
    written, node = forward.furthest()
    backward = Spelling(piece, spans, costs, expected, 2 * len(piece.source), backward=True)
    ends = [
        (len(forward.text) - size, at) for at, sizes in backward.reached.items() for size in sizes
    ]
    stop, last = min(
        ((w, at) for w, at in ends if w > written and at > node),
        default=(len(expected), 2 * len(piece.source)),
    )
    word, typed = (
        expected[written:stop].strip(),
        piece.source.copy(position(node), position(last)).strip(),
    )
    if not word or not typed:
        return f"the text and the input do not match: {word or typed!r} is left over"
    return (
        f"no word source has {word!r} read as {typed!r} (positions {position(node)} to "
        f"{position(last)}); a user dictionary can add it"
    )


def _pruned(search: Search, best: Derivation, found: Derivation) -> str | None:
    setting = best.setting
    words = search.within(search.spans(setting.piece, search.beams), setting)
    stages = [("before G, on its frequency alone", words.spans)]
    if search.beams.scored:
        stages.append(
            ("after G, before rescoring", search.cascade.narrowed(words, search.beams.scored).spans)
        )
    for stage, spans in stages:
        kept = set(spans[IDENTITY].tolist())
        for token, key in zip(found.tokens(), found.spans[IDENTITY].tolist(), strict=False):
            if key not in kept:
                return (
                    f"{token.surface!r} (positions {token.start} to {token.end}) was pruned {stage}"
                )
    return None


def _where(winner: Account, loser: Account) -> list[str]:
    """Each stretch between shared word boundaries where the costs differ, the worst first."""
    cuts = sorted({step.start for step in winner.steps} & {step.start for step in loser.steps})
    found = []
    for start, end in pairwise([*cuts, np.inf]):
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


def verdict(search: Search, pieces: Sequence[Derivation], expected: str) -> Verdict:
    winner = account(search, pieces)
    if winner.text == expected:
        return Verdict("won", "it is the best answer", winner)
    if len(pieces) != 1:
        raise InputError(
            "an expected text can be traced for an input of 1 to 240 characters: give one sentence"
        )
    setting: Setting = pieces[0].setting
    spans = search.spans(setting.piece, EVERYTHING)
    costs = search.cascade.unigram_costs(spans)
    spelling, ends = (
        Spelling(setting.piece, spans, costs, expected),
        search.within(spans[:0], setting).spans,
    )
    if not (paths := spelling.paths(2 * setting.length)):
        return Verdict("missing", _missing(setting.piece, spans, costs, spelling, expected), None)
    options = (
        search.exact(setting, join(path, ends[at : at + 1]))
        for path in paths
        for at in range(len(ends))
    )
    found = min(options, key=lambda each: each.cost)
    loser, pruned = account(search, [found]), _pruned(search, pieces[0], found)
    margin = loser.cost - winner.cost
    if search.barred and search.barred(found.tokens()):
        return Verdict("pruned", "it holds a word that a user dictionary suppresses", loser)
    if margin < -NOTICEABLE:
        where = pruned or "it was not among the best few paths that the last stage compares"
        return Verdict("pruned", f"{where}; with a wider beam it would win by {-margin:.2f}", loser)
    lines = [
        f"it was outscored by {margin:.2f}" + (f", and {pruned}" if pruned else ""),
        *_where(winner, loser),
    ]
    return Verdict("outscored", "\n".join(lines), loser)
