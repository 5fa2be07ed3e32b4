"""Written text as words that G knows: the left context, or a text whose perplexity is wanted."""

from typing import NamedTuple

import numpy as np

from wfst_p2t.arrays import Array, code_points
from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.decode.spans import SENTENCE_START, after, silent
from wfst_p2t.formats.text import composed
from wfst_p2t.ngram.model import UNK
from wfst_p2t.words.lexicon.segmenter import UNLISTED
from wfst_p2t.writing.script import fold, spaced_words, widened

LONGEST = 60  # characters that can matter
SENTENCE_ENDS = ("。", "!", "?")


class Written(NamedTuple):
    """The words of one line."""

    entry: Array  # or UNLISTED
    word: Array
    unit: Array


def _spaced_entries(line: str, bundle: Bundle) -> Array:
    words = spaced_words(line)
    sizes = np.array([len(word) + 1 for word in words], np.int64)
    start, end, item = bundle.segmenter.index.occurrences(code_points(" ".join(words)))
    whole = dict(zip(zip(start.tolist(), end.tolist(), strict=True), item.tolist(), strict=True))
    ends = sizes.cumsum().tolist()
    return np.array(
        [whole.get((e - len(w) - 1, e - 1), UNLISTED) for w, e in zip(words, ends, strict=True)],
        np.int64,
    )


def written(line: str, bundle: Bundle) -> Written:
    if bundle.settings.language.word_separator:
        entry = _spaced_entries(line, bundle)
    else:
        entry = bundle.segmenter.segment(
            code_points(fold(widened(line.replace("\n", " "))) + "\n")
        ).item[:-1]
    word, unit = (
        np.where(entry >= 0, each[entry], UNK)
        for each in (bundle.lexicon.word, bundle.lexicon.unit)
    )
    return Written(entry, word, unit)


def history_of(context: str, bundle: Bundle) -> Array:
    if not context:
        return SENTENCE_START
    context = composed(context[-LONGEST:].replace("\r", "\n").rpartition("\n")[2]).strip()
    if not context or fold(context).endswith(SENTENCE_ENDS):
        return SENTENCE_START
    words = written(context, bundle)
    return after(SENTENCE_START, silent(words.word, words.unit))
