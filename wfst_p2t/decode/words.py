"""L: from a phoneme lattice to the words that may stand over it."""

from collections.abc import Collection, Mapping

import numpy as np
import pywrapfst

from wfst_p2t.arrays import Array
from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.decode.spans import read_spans
from wfst_p2t.fst.arcs import Arcs, Fst
from wfst_p2t.words.lexicon.entries import MARK, RARE_MARK, SOURCES

# Nothing can stand in for these, so they cannot be switched off.
ESSENTIAL = ("passthrough", "fallback")
WIDEST = 60.0


class CompiledWords:
    """The bundle's own word sources, which are one transducer."""

    def __init__(
        self, bundle: Bundle, source_costs: Mapping[str, float], without: Collection[str] = ()
    ) -> None:
        self.fst, self.lexicon = bundle.fst("L"), bundle.lexicon
        self.lookahead = bundle.array("lookahead")
        self.source_costs = np.array([source_costs.get(name, 0.0) for name in SOURCES], np.float32)
        self.source_costs[[SOURCES.index(name) for name in without]] = np.inf
        self.partial = bool(without)
        written = np.arange(MARK, len(bundle.phonemes))
        read, zero = np.where(written == RARE_MARK, MARK, written), written * 0
        self.either_mark = Arcs(zero, zero, read, written, zero, np.zeros(1)).compile()

    def spans(self, phonemes: Fst, beam: float = np.inf, wide: bool = True) -> Array:
        """The words on paths whose unigram cost is within `beam` of the best."""
        if wide or self.partial:
            phonemes = pywrapfst.compose(phonemes, self.either_mark)
        words = pywrapfst.compose(phonemes, self.fst, compose_filter="trivial", connect=False)
        if beam < WIDEST and not self.partial:
            words.prune(weight=beam)
        spans = read_spans(words.rmepsilon(queue_type="fifo"), self.lexicon.bound)
        entry = spans["entry"].copy()
        spans["word"] = word = self.lexicon.word.take(entry)
        spans["unit"] = self.lexicon.unit.take(entry)
        spans["cost"] += self.source_costs.take(
            self.lexicon.source.take(entry)
        ) - self.lookahead.take(word)
        return spans[np.isfinite(spans["cost"])] if self.partial else spans

    def describe(self, entry: int) -> tuple[str, list[int] | None, str]:
        lexicon = self.lexicon
        if SOURCES[lexicon.source[entry]] == "numbers" and not lexicon.surface(entry).startswith(
            "spell."
        ):
            return lexicon.surface(entry), None, "numbers"  # a counter
        return (
            lexicon.surface(entry),
            lexicon.readings[entry].tolist(),
            SOURCES[lexicon.source[entry]],
        )
