"""A character n-gram over the best few paths. It sees what words that G lacks are made of."""

import numpy as np

from wfst_p2t.arrays import Array
from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.bundle.manifest import Rescoring
from wfst_p2t.decode.lattice import Lattice
from wfst_p2t.decode.spans import HISTORY
from wfst_p2t.ngram.model import BOS, EOS, NOTHING, UNK
from wfst_p2t.rescore.base import PathRescorer

UNSEEN = 18.0
BEAM_PER_WEIGHT = 4.0  # it seldom finds more than this between two texts that G finds close


class CharacterNGram(PathRescorer):
    """Its feature is what the context of each word's characters is worth."""

    reach = 1  # it is only given paths side by side, and follows each

    def __init__(self, bundle: Bundle, spec: Rescoring) -> None:
        super().__init__(bundle, spec)
        self.model, self.paths = bundle.ngram(spec.name), spec.options["paths"]
        alone = bundle.array(f"{spec.name}.alone")
        # A character that the text never showed must not look better in context than alone.
        self.alone = np.where(alone < UNSEEN, alone, np.minimum(alone, self.model.costs[0]))
        self.labels = {
            chr(code): label
            for label, code in enumerate(bundle.array(f"{spec.name}.alphabet").tolist(), UNK + 1)
        }
        self.beam = BEAM_PER_WEIGHT * float(self.weights[0]) + 0.1

    def features(self, lattice: Lattice, units: Array) -> Array:
        order, unit = self.model.order, lattice.spans["unit"].tolist()
        letters = [
            [EOS] if kind == EOS else [self.labels.get(char, UNK) for char in text]
            for text, kind in zip(lattice.spell(lattice.spans), unit, strict=True)
        ]
        # The left context's characters are not kept; only a sentence's start is known.
        recent = {0: (*[NOTHING] * order, BOS if unit[HISTORY - 1] == BOS else NOTHING)[1:]}
        rows, owner = [], []
        for arc, (src, dst, span) in enumerate(
            zip(
                lattice.src.tolist(),
                lattice.dst.tolist(),
                lattice.trail[:, -1].tolist(),
                strict=True,
            )
        ):
            row = recent[src]
            for letter in letters[span]:
                rows.append(row := (*row[1:], letter))
                owner.append(arc)
            recent[dst] = row
        table = np.array(rows)
        return np.bincount(
            owner, self.model.last(table) - self.alone[table[:, -1]], len(lattice.src)
        )[:, None]
