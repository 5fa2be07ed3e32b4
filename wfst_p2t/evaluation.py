"""Accuracy against expected answers. Texts are compared after NFKC."""

import math
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from rapidfuzz.distance import LCSseq, Levenshtein

from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.decode.context import written
from wfst_p2t.fst.engine import Engine
from wfst_p2t.ngram.model import stream_of, windows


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


def perplexity(bundle: Bundle, engine: Engine, texts: Sequence[str]) -> dict[str, float]:
    """Of G, on the texts as its own segmenter cuts them. A word that it lacks is <unk>.

    Only the figure for a character can be compared between bundles, whose words differ.
    """
    grammar, lines = bundle.ngram("G"), [written(text, bundle, engine) for text in texts]
    entries = np.array([word.entry for line in lines for word in line], np.int64)
    rows = windows(stream_of([[word.label for word in line] for line in lines]), grammar.order)
    shared = (
        np.bincount(bundle.lexicon_fst.labels[bundle.spellings.items], minlength=grammar.trie.size)
        > 1
    )
    listed = entries[entries >= 0]
    cost = (
        grammar.last(rows).sum(dtype=np.float64)
        + bundle.lexicon_fst.costs[listed].astype(np.float64)
        @ shared[bundle.lexicon_fst.labels[listed]]
    )
    return {
        "perplexity": math.exp(cost / len(rows)),
        "character_perplexity": math.exp(min(cost / sum(len(text) + 1 for text in texts), 700)),
        "unknown_word_rate": float((entries < 0).sum() / max(len(entries), 1)),
    }
