"""A character n-gram over the best few paths. It sees what words that G lacks are made of."""

import numpy as np

from wfst_p2t.arrays import Array, Ragged, ranges
from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.bundle.manifest import Rescoring
from wfst_p2t.decode.lattice import Lattice
from wfst_p2t.decode.rescorers.base import PathRescorer
from wfst_p2t.decode.spans import HISTORY
from wfst_p2t.lm.ngram import BOS, EOS
from wfst_p2t.lm.spelling import character_labels

BEAM_PER_WEIGHT = 8.0  # it seldom finds more than this between two texts that G finds close


class CharacterNGram(PathRescorer):
    """Its feature is what the context of each word's characters is worth."""

    def __init__(self, bundle: Bundle, spec: Rescoring) -> None:
        super().__init__(bundle, spec)
        self.model, self.paths = bundle.ngram(spec.name), spec.options["paths"]
        self.alphabet, self.alone = (
            bundle.array(f"{spec.name}.{name}") for name in ("alphabet", "alone")
        )
        self.beam = BEAM_PER_WEIGHT * float(self.weights[0]) + 0.1
        self.reach = self.model.order  # a word has at least one character

    def features(self, lattice: Lattice, units: Array) -> Array:
        texts, unit = lattice.span_texts(), lattice.spans["unit"]
        edge = (unit == BOS) | (unit == EOS)
        labels = np.insert(
            character_labels(self.alphabet, texts.values), texts.offsets[:-1][edge], unit[edge]
        )
        sizes = texts.sizes + edge
        unknown = np.flatnonzero(sizes[:HISTORY] == 0)  # the left context's characters are not kept
        spans = Ragged(
            np.insert(labels, sizes.cumsum()[unknown], 0),
            np.maximum(sizes, np.arange(len(sizes)) < HISTORY),
        )
        windows = spans.take(lattice.trail[:, -self.reach :].ravel())
        own = windows.sizes[self.reach - 1 :: self.reach]
        arc, at = ranges(windows.offsets[self.reach :: self.reach] - own, own)
        rows = windows.values[at[:, None] + np.arange(1 - self.reach, 1)]
        return np.bincount(arc, self.model.last(rows) - self.alone[rows[:, -1]], len(own))[:, None]
