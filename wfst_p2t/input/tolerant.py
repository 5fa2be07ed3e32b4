"""Input in which a phoneme may be wrong, missing or extra."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import pywrapfst

from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.errors import InputError, bad_line
from wfst_p2t.formats.table import rows
from wfst_p2t.formats.text import StrPath, lines
from wfst_p2t.fst.arcs import Fst
from wfst_p2t.input.confusion import Edit, confusion_transducer, default_edits
from wfst_p2t.input.typed import Input

ERROR_COST = 6.0


@dataclass(frozen=True)
class TolerantInput:
    heard: Input
    confusions: Fst

    @property
    def divisible(self) -> bool:
        return self.heard.divisible

    def __len__(self) -> int:
        return len(self.heard)

    def phonemes(self) -> Fst:
        return pywrapfst.compose(
            self.heard.phonemes(), self.confusions, compose_filter="trivial"
        ).rmepsilon()

    def copy(self, start: int, end: int) -> str:
        return self.heard.copy(start, end)

    def piece(self, start: int, end: int) -> "TolerantInput":
        return TolerantInput(self.heard.piece(start, end), self.confusions)


def _listed_edits(path: StrPath, bundle: Bundle) -> Iterator[Edit]:
    labels = bundle.phoneme_labels | {"": 0, "-": 0}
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


def confusions_for(bundle: Bundle, tolerance: bool | float, table: StrPath | None) -> Fst | None:
    edits = [] if table is None else list(_listed_edits(table, bundle))
    if not isinstance(tolerance, bool) and not 0 < tolerance < math.inf:
        raise InputError(f"the cost of an error must be above 0, not {tolerance}")
    if tolerance:
        edits += default_edits(
            bundle.settings.language,
            bundle.phonemes,
            ERROR_COST if tolerance is True else tolerance,
        )
    return confusion_transducer(edits, len(bundle.phonemes)) if edits else None
