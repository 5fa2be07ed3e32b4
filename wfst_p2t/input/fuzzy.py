"""Pairs of Mandarin sounds that a typist may not tell apart, such as z and zh."""

import re
from collections.abc import Collection, Mapping

import numpy as np

from wfst_p2t.fst.arcs import Arcs
from wfst_p2t.fst.tables import Automaton
from wfst_p2t.writing.tables import table

FUZZY_COST = 2.0


def fuzzy_pairs() -> list[str]:
    return [pair for pair, _ in table("fuzzy")]


def fuzzy_transducer(labels: Mapping[str, int], pairs: Collection[str]) -> Automaton:
    """Phonemes to phonemes: each as itself, or at a cost with these sounds mistaken."""
    rows = [(label, label, 0.0) for label in labels.values() if label]
    for symbol, label in labels.items():
        found = re.fullmatch(r"([zcs]h|[b-df-hj-np-tw-z]?)(\w*?)([aei]ng?|)([1-5])", symbol)
        if found:
            starts, ends = {found[1]}, {found[3]}
            for pair, place in table("fuzzy"):
                own, options = (found[1], starts) if place == "initial" else (found[3], ends)
                options.update(pair.split("/") if pair in pairs and own in pair.split("/") else ())
            others = sorted(
                {start + found[2] + end + found[4] for start in starts for end in ends} - {symbol}
            )
            rows += [(label, labels[other], FUZZY_COST) for other in others if other in labels]
    return Automaton.of(Arcs.loop(*map(np.array, zip(*rows, strict=True))))
