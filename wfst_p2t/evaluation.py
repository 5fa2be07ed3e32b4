"""Accuracy against expected answers. Texts are compared after NFKC."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from rapidfuzz.distance import LCSseq, Levenshtein


@dataclass(frozen=True)
class Outcome:
    """One line's first candidate against the accepted answer nearest to it."""

    got: str
    expected: str
    edits: int
    oracle_edits: int  # of the nearest candidate

    @classmethod
    def of(cls, candidates: Sequence[str], answers: Sequence[str]) -> "Outcome":
        texts, accepted = (
            [unicodedata.normalize("NFKC", t) for t in each] for each in (candidates, answers)
        )
        nearest = min(accepted, key=lambda answer: Levenshtein.distance(texts[0], answer))
        oracle = min(Levenshtein.distance(text, answer) for text in texts for answer in accepted)
        return cls(texts[0], nearest, Levenshtein.distance(texts[0], nearest), oracle)


def summary(outcomes: Sequence[Outcome]) -> dict[str, float]:
    """Rates as fractions of 1, pooled over all characters."""
    count = max(len(outcomes), 1)
    expected = max(sum(len(each.expected) for each in outcomes), 1)
    common = sum(LCSseq.similarity(each.got, each.expected) for each in outcomes)
    return {
        "lines": len(outcomes),
        "sentence_accuracy": sum(not each.edits for each in outcomes) / count,
        "cer": sum(each.edits for each in outcomes) / expected,
        "lcs_precision": common / max(sum(len(each.got) for each in outcomes), 1),
        "lcs_recall": common / expected,
        "oracle_accuracy": sum(not each.oracle_edits for each in outcomes) / count,
        "oracle_cer": sum(each.oracle_edits for each in outcomes) / expected,
    }
