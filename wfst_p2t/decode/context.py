"""The text to the left of the input, as words that G knows."""

import numpy as np

from wfst_p2t.arrays import Array, code_points
from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.corpus.text import composed
from wfst_p2t.decode.spans import HISTORY, SENTENCE_START, after, silent
from wfst_p2t.lm.ngram import UNK
from wfst_p2t.rules.script import fold

LONGEST = 60  # characters that can matter
SENTENCE_ENDS = ("。", "!", "?")


def history_of(context: str, bundle: Bundle) -> Array:
    context = composed(context[-LONGEST:].replace("\r", "\n").rpartition("\n")[2]).strip()
    if not context or fold(context).endswith(SENTENCE_ENDS):
        return SENTENCE_START
    words = bundle.segmenter.segment(code_points(fold(context) + "\n"))
    entries, labels = words.item[:-1][-HISTORY:], words.label[:-1][-HISTORY:]
    return after(
        SENTENCE_START, silent(labels, np.where(entries >= 0, bundle.lexicon.unit[entries], UNK))
    )
