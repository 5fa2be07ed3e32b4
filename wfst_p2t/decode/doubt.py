"""Which of a recogniser's words may be respelt, alone or together."""

from collections.abc import Iterator, Sequence

from wfst_p2t.formats.ctm import Timed
from wfst_p2t.formats.nonspeech import NOT_A_WORD, is_unknown

MOST_MERGED, LONGEST_MERGED, LONGEST_GAP = 4, 1.2, 0.1  # words, seconds, seconds
# A model of the errors keeps most of the words that it is shown, so it is shown nearly all.
TRAINED_THRESHOLD = 0.95


def is_doubtful(word: Timed, threshold: float) -> bool:
    low = word.confidence is not None and word.confidence < threshold
    return is_unknown(word.text) or (low and not NOT_A_WORD.fullmatch(word.text))


def doubtful_runs(
    words: Sequence[Timed], threshold: float, merge: bool = True
) -> Iterator[tuple[int, int]]:
    """The start and end of each, among one recording's words."""
    for start, first in enumerate(words):
        for end, last in enumerate(words[start : start + (MOST_MERGED if merge else 1)], start + 1):
            if not is_doubtful(last, threshold):
                break
            gap, length = last.start - words[end - 2].end, last.end - first.start
            if end > start + 1 and (gap > LONGEST_GAP or length > LONGEST_MERGED):
                break
            yield start, end
