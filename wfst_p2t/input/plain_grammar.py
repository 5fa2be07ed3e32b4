"""T from a recipe's own table or transducer, for a language whose phones are typed run on."""

import math
import re
from collections.abc import Sequence

from wfst_p2t.fst.engine import Engine, Lattice
from wfst_p2t.fst.tables import Automaton
from wfst_p2t.input.addresses import Span
from wfst_p2t.input.typed import Grammar
from wfst_p2t.writing.script import OTHER, RUN_LABELS, UNREAD

COPY_COST = 25.0  # of a character that the grammar reads, where it is part of no phone


class PlainGrammar(Grammar):
    """It knows nothing of Latin words, tones or addresses. What it cannot read is copied."""

    def __init__(self, engine: Engine, automaton: Automaton) -> None:
        super().__init__(engine, automaton)
        self.letter_cost, self.beam = 0.0, math.inf
        self.runs = re.compile(f"[^{re.escape(''.join(self.alphabet))}]+")

    def _read_as(self, text: str) -> str:
        """A capital that the grammar lacks is read as its small letter."""
        own = self.alphabet
        small = (c if c in own else " " if c.isspace() else c.lower()[0] for c in text)
        return "".join(char if char in own else chr(UNREAD) for char in small)

    def labels(self, text: str) -> list[int]:
        return [*map(ord, self._read_as(text))]

    def reads(self, symbol: str, alone: bool) -> bool:
        return UNREAD not in self.labels(symbol)

    def phonemes(
        self, text: str, start: int = 0, whole: Sequence[Span] = (), tones: bool = True
    ) -> Lattice:
        labels, copy = self._read_as(text), RUN_LABELS[OTHER]
        edges = [(*run.span(), copy, 0.0) for run in self.runs.finditer(labels)]
        edges += [
            (at, at + 1, copy, COPY_COST) for at, c in enumerate(labels) if c in self.alphabet
        ]
        typed = self.engine.lay_out(labels, edges, start, start + len(text))
        return typed.transduce(self.automaton, COPY_COST - 1)
