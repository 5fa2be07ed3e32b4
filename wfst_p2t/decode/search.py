"""The n best distinct texts for an input of any length."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from heapq import nsmallest
from typing import Any, NamedTuple

import numpy as np

from wfst_p2t.arrays import Array
from wfst_p2t.decode.candidates import Candidate, Piece, Token, Writer
from wfst_p2t.decode.cascade import Beams, Cascade, Words
from wfst_p2t.decode.lattice import Lattice
from wfst_p2t.decode.spans import IDENTITY, after, leave_no_choice, position
from wfst_p2t.fst.paths import best_paths
from wfst_p2t.input.typed import Input

WINDOW = 240  # positions decoded at once
MARGIN = 40  # the end of a window only looks ahead
WIDER = (4.5, 8.0)  # added to the beams when more than one answer is wanted
MOST_PATHS_PER_TEXT = 256
UNPRUNED, MOST_RETRIES = Beams(25.0, np.inf, 12, wide=True), 100


class Setting(NamedTuple):
    """A piece's place in the whole input."""

    piece: Piece
    length: int  # the rest of the piece was only looked at
    history: Array
    closed: bool  # the input ends here


class Derivation(NamedTuple):
    setting: Setting
    spans: Array
    cost: float
    handicap: float = 0.0  # the part of `cost` that keeps it below an answer found with less search

    def tokens(self) -> list[Token]:
        return self.setting.piece.tokens(self.spans)


@dataclass(frozen=True)
class Search:
    cascade: Cascade
    writer: Writer
    beams: Beams
    barred: Callable[[Sequence[Token]], range | None] | None = None  # finds suppressed words

    def within(self, spans: Array, setting: Setting) -> Words:
        if setting.length < len(setting.piece.source):
            spans = spans[spans["end"] <= 2 * setting.length]
        words = Words(spans, 2 * setting.length, setting.history, setting.piece.texts)
        return self.cascade.ended(words) if setting.closed else words

    def spans(self, piece: Piece, beams: Beams) -> Array:
        return self.cascade.spans(piece.phonemes, len(piece.source), beams)

    def _cut(self, piece: Piece, spans: Array, history: Array) -> int:
        """The end of a word on the best path, short of the window's end."""
        scored = self.cascade.with_grammar(
            Words(spans, 2 * len(piece.source), history, piece.texts)
        )
        ends = spans["end"][best_paths(scored)[0].ilabels - 1]
        ends = ends[ends % 2 == 0]
        early = ends[ends <= 2 * (WINDOW - MARGIN)]
        return position(int(early[-1] if len(early) else ends[0]))

    def best(self, setting: Setting, words: Words, wanted: int = 1) -> Derivation:
        """The best path that writes no suppressed word, if there is one."""
        first = found = self._best(setting, words, wanted)
        if not self.barred or not self.barred(found.tokens()):
            return found
        words = (
            words
            if setting.piece.literals
            else self.within(self.spans(setting.piece, UNPRUNED), setting)
        )
        for _ in range(MOST_RETRIES):
            if not (run := self.barred(found.tokens())):
                return found
            spans = found.spans[run.start : run.stop]
            rarest = spans[self.cascade.unigram_costs(spans).argmax()]
            words = words._replace(spans=words.spans[words.spans[IDENTITY] != rarest[IDENTITY]])
            if not best_paths(self.cascade.with_grammar(words)):
                break
            found = self._best(setting, words, wanted)
        return first

    def _best(self, setting: Setting, words: Words, wanted: int) -> Derivation:
        cascade = self.cascade
        if not self.beams.scored:  # G's automaton decides alone; `priced` finds the exact cost
            (path,) = best_paths(cascade.with_grammar(words))
            return Derivation(setting, words.spans.take(path.ilabels - 1), math.nan)
        words = cascade.narrowed(words, self.beams.scored)
        if not wanted and leave_no_choice(words.spans):
            return Derivation(setting, words.spans, math.nan)
        lattice = cascade.rescored(cascade.scored(words), wanted)
        (arcs,) = lattice.best()
        return Derivation(setting, lattice.along(arcs), float(lattice.cost[arcs].sum()))

    def alone(self, setting: Setting, spans: Array) -> Lattice:
        """One path with G's exact costs."""
        return self.cascade.scored(
            Words(spans, int(spans["end"][-1]), setting.history, setting.piece.texts)
        )

    def exact(self, setting: Setting, spans: Array) -> Derivation:
        return Derivation(
            setting, spans, float(self.cascade.rescored(self.alone(setting, spans)).cost.sum())
        )

    def priced(self, found: Derivation) -> Derivation:
        return self.exact(found.setting, found.spans) if math.isnan(found.cost) else found

    def text(self, source: Input, history: Array) -> str:
        """The best text, without the work that only its tokens and cost need."""
        pieces = self.best_by_piece(source, history, wanted=0)
        return self.writer.joined(
            word for each in pieces for word in each.setting.piece.surfaces(each.spans)
        )

    def best_by_piece(self, source: Input, history: Array, wanted: int = 1) -> Iterator[Derivation]:
        """The best path of each piece in turn. Pieces keep the cost of a long line linear."""
        done = 0
        while done < len(source):
            last = len(source) - done <= WINDOW or not source.divisible
            piece = Piece(
                source.piece(done, len(source) if last else done + WINDOW),
                done,
                self.writer,
            )
            spans = self.spans(piece, self.beams)
            length = len(piece.source) if last else self._cut(piece, spans, history)
            setting = Setting(piece, length, history, last)
            found = self.best(setting, self.within(spans, setting), wanted)
            yield found
            done += length
            if not last:
                history = after(history, found.spans)

    def distinct(
        self, setting: Setting, words: Words, beam: float, n: int
    ) -> dict[str, Derivation]:
        """Up to n texts, best first. One text may have many paths, so ask for more until enough."""
        scored = self.cascade.scored(self.cascade.narrowed(words, beam))
        wanted = 2 * n
        while True:
            lattice = self.cascade.rescored(scored, wanted)
            paths = lattice.best(wanted)
            found: dict[str, Derivation] = {}
            for arcs in paths:
                each = Derivation(setting, lattice.along(arcs), float(lattice.cost[arcs].sum()))
                if not (self.barred and self.barred(each.tokens())):
                    found.setdefault(self.writer.text(each.tokens()), each)
                if len(found) == n:
                    return found
            if len(paths) < wanted or wanted >= max(n * 8, MOST_PATHS_PER_TEXT * min(n, 16)):
                return found
            wanted *= 4

    def wider(self, n: int) -> Iterator[Beams]:
        words, scored, homophones, _ = self.beams
        yield Beams(words + WIDER[0], scored + WIDER[1], max(homophones, n), wide=True)
        yield Beams(np.inf, np.inf, max(homophones, 2 * n), wide=True)

    def alternatives(self, best: Derivation, n: int) -> list[Derivation]:
        """`best`, then what a wider search finds. The first thus never depends on n."""
        if n == 1:
            return [best]
        setting, text = best.setting, self.writer.text(best.tokens())
        others: list[Derivation] = []
        for beams in self.wider(n):
            words = self.within(self.spans(setting.piece, beams), setting)
            found = self.distinct(setting, words, beams.scored, n + 1)
            others = [
                each._replace(
                    cost=max(each.cost, best.cost), handicap=max(best.cost - each.cost, 0)
                )
                for other, each in found.items()
                if other != text
            ]
            if len(others) >= n - 1:
                break
        return [best, *sorted(others, key=lambda each: each.cost)[: n - 1]]

    def nbest(self, source: Input, history: Array, n: int) -> list[list[Derivation]]:
        """The n cheapest ways to choose one path for each piece."""
        chosen: list[tuple[float, Any]] = [(0.0, None)]  # linked lists, newest piece first
        for best in self.best_by_piece(source, history):
            options = self.alternatives(self.priced(best), n)
            pairs = (
                (cost + each.cost, (each, earlier))
                for rank, (cost, earlier) in enumerate(chosen, 1)
                for each in options[: n // rank]
            )
            chosen = nsmallest(n, pairs, key=lambda pair: pair[0])
        answers = []
        for _, link in chosen:
            pieces = []
            while link:
                each, link = link
                pieces.append(each)
            answers.append(pieces[::-1])
        return answers

    def candidate(self, pieces: Sequence[Derivation]) -> Candidate:
        tokens = tuple(token for each in pieces for token in each.tokens())
        return Candidate(self.writer.text(tokens), sum((each.cost for each in pieces), 0.0), tokens)
