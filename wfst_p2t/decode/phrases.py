"""Where the phrases of a path begin."""

import numpy as np

from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.decode.cascade import Words
from wfst_p2t.ngram.model import BOS, EOS
from wfst_p2t.rescore.bunsetsu.inflections import continues_inflection
from wfst_p2t.rescore.bunsetsu.tagger import PhraseTagger

NEVER_FIRST = tuple("んっーゃゅょ")


def phrase_begins(bundle: Bundle, words: Words) -> list[bool]:
    """For each word. Without a tagger, each word is a phrase."""
    if "phrases.weights.npy" not in bundle:
        return [True] * len(words)
    tagger = PhraseTagger(bundle.array("phrases.tags"), bundle.array("phrases.weights"))
    units = np.array([BOS, *(word.unit for word in words), EOS])
    table = bundle.table("phrases.roles.npy")
    roles = (units * 0 if table is None else table.take(units, mode="clip")).tolist()
    begins = tagger.begins(units)[1:-1].tolist()
    for at, word in enumerate(words[1:], 1):
        if word.surface.startswith(NEVER_FIRST) or continues_inflection(roles[at], roles[at + 1]):
            begins[at] = False
    return list(begins)
