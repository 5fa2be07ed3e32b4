"""Input in which a phoneme may be wrong, missing or extra."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from wfst_p2t.errors import InputError, bad_line
from wfst_p2t.formats.table import rows
from wfst_p2t.formats.text import StrPath, lines
from wfst_p2t.fst.engine import Lattice
from wfst_p2t.fst.tables import Automaton
from wfst_p2t.input.confusion import Edit, confusion_transducer, default_edits
from wfst_p2t.input.language import Language
from wfst_p2t.input.typed import Input

ERROR_COST = 6.0


@dataclass(frozen=True)
class TolerantInput:
    heard: Input
    confusions: Automaton

    @property
    def divisible(self) -> bool:
        return self.heard.divisible

    def __len__(self) -> int:
        return len(self.heard)

    def phonemes(self, start: int, end: int) -> Lattice:
        return self.heard.phonemes(start, end).transduce(self.confusions)

    def copy(self, start: int, end: int) -> str:
        return self.heard.copy(start, end)


def _listed_edits(path: StrPath, phonemes: Sequence[str]) -> Iterator[Edit]:
    labels = {symbol: label for label, symbol in enumerate(phonemes)} | {"": 0, "-": 0}
    for number, cells in rows(lines(path)):
        try:
            heard, meant, cost = labels[cells[0]], labels[cells[1]], float(cells[2])
            if not 0 <= cost < math.inf or heard == meant:
                raise ValueError
        except (KeyError, IndexError, ValueError):
            raise bad_line(
                path,
                number,
                "expected the phoneme heard, another one meant (- for none) and a cost",
            ) from None
        yield heard, meant, cost


def confusions_for(
    language: Language, phonemes: Sequence[str], tolerance: bool | float, table: StrPath | None
) -> Automaton | None:
    edits = [] if table is None else list(_listed_edits(table, phonemes))
    if not isinstance(tolerance, bool) and not 0 < tolerance < math.inf:
        raise InputError(f"the cost of an error must be above 0, not {tolerance}")
    if tolerance:
        edits += default_edits(language, phonemes, ERROR_COST if tolerance is True else tolerance)
    return confusion_transducer(edits, len(phonemes)) if edits else None
