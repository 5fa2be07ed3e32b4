"""The confusion transducer: from the phonemes that were heard to those that were meant."""

from collections.abc import Iterator, Sequence

import numpy as np

from wfst_p2t.fst.arcs import Arcs
from wfst_p2t.fst.graph import MARK
from wfst_p2t.fst.tables import Automaton
from wfst_p2t.input.language import FIRST_PHONEME, RESERVED, Language
from wfst_p2t.writing.tables import table

Edit = tuple[int, int, float]  # heard, meant, cost; 0 is no phoneme
UNLIKE_COST = 2.0  # more, for a phoneme that is unlike the one heard, or that was not heard at all
SMALL_INVENTORY = 200  # in a larger one, only similar phonemes are mistaken for each other
# One edit a word keeps the lattice small. These are the states of a word.
FRESH, BEGUN, EDITED, ONLY_EDITED, COPIED = range(5)


def _sounds(language: Language, symbols: Sequence[str]) -> list[str]:
    romaji = (
        {row[0]: row[1].split()[0] for row in reversed(table("romaji"))}
        if language.typing == "kana"
        else {}
    )
    return [romaji.get(symbol, symbol) for symbol in symbols]


def default_edits(language: Language, symbols: Sequence[str], cost: float) -> Iterator[Edit]:
    """Phonemes whose names differ by one letter count as similar."""
    from rapidfuzz.distance import Levenshtein  # slow to import, and seldom needed
    from rapidfuzz.process import cdist

    sounds = _sounds(language, symbols[FIRST_PHONEME:])
    distance = cdist(sounds, sounds, scorer=Levenshtein.distance)
    possible = (distance <= 1) | (len(sounds) <= SMALL_INVENTORY)
    np.fill_diagonal(possible, False)
    for heard, meant in np.argwhere(possible).tolist():
        yield (
            FIRST_PHONEME + heard,
            FIRST_PHONEME + meant,
            cost + UNLIKE_COST * (distance[heard, meant] > 1),
        )
    for label in range(FIRST_PHONEME, len(symbols)):
        yield from ((label, 0, cost), (0, label, cost + UNLIKE_COST))


def confusion_transducer(edits: Sequence[Edit], phoneme_count: int) -> Automaton:
    arcs = [(state, FRESH, MARK, MARK, 0.0) for state in (FRESH, BEGUN, EDITED, COPIED)]
    arcs += [(FRESH, COPIED, label, label, 0.0) for label in range(len(RESERVED), FIRST_PHONEME)]
    steps = {FRESH: BEGUN, BEGUN: BEGUN, EDITED: EDITED, ONLY_EDITED: EDITED}
    arcs += [
        (a, b, label, label, 0.0)
        for a, b in steps.items()
        for label in range(FIRST_PHONEME, phoneme_count)
    ]
    for heard, meant, cost in edits:
        arcs.append((FRESH, EDITED if heard else ONLY_EDITED, heard, meant, cost))
        arcs.append((BEGUN, EDITED, heard, meant, cost))
    src, dst, ilabel, olabel, costs = map(np.array, zip(*arcs, strict=True))
    return Automaton.of(Arcs(src, dst, ilabel, olabel, costs, np.array([0, 0, 0, np.inf, 0])))
