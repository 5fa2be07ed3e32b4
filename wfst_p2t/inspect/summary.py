"""What a bundle holds, as the rows of a few tables."""

import numpy as np

from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.inspect.automata import sizes
from wfst_p2t.words.lexicon.entries import SOURCES

Table = list[tuple[object, ...]]


def summary(bundle: Bundle) -> list[Table]:
    """Its words, how much of each text they cover, and each automaton's size."""
    counts = np.bincount(bundle.lexicon_fst.sources, minlength=len(SOURCES)).tolist()
    sources = [(f"L.{name}", n) for name, n in zip(SOURCES, counts, strict=False) if n]
    coverage = bundle.settings.estimates.get("coverage", {})
    listed = bundle.lexicon_fst.sources[bundle.spellings.items] == SOURCES.index("lexicon")
    words = len(np.unique(bundle.spellings.nodes[listed]))
    tables: list[Table] = [
        [("word source", "entries"), *sources, ("distinct words in L.lexicon", words)],
        [("text", "coverage, %"), *((name, 100.0 * share) for name, share in coverage.items())],
        [("automaton", "states", "arcs", "bytes"), *sizes(bundle)],
    ]
    return [table for table in tables if table[1:]]
