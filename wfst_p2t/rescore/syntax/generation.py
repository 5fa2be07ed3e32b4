"""New phrases by cutting and joining known ones, after Matsunaga, Yamada and Shikano."""

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from wfst_p2t.arrays import Array, Ragged, ranges
from wfst_p2t.ngram.estimate_letters import character_model, character_stream
from wfst_p2t.ngram.model import windows

# The two thresholds on γ, as the share of all cuts that fall below each.
BEST_CUTS, USABLE_CUTS = 0.5, 0.3
TRIES_PER_PHRASE = 50  # joins that give nothing new must not go on for ever
Cut = tuple[str, str]


def _log_probabilities(phrases: Ragged) -> Array:
    """Of each character, given the two before it in its phrase."""
    alphabet = np.unique(phrases.values)
    stream = character_stream(phrases, alphabet)
    model = character_model(stream, len(alphabet), 3)
    return np.delete(-model.last(windows(stream, 3)), np.cumsum(phrases.sizes + 1) - 1).astype(
        np.float64
    )


def cut_scores(phrases: Sequence[str]) -> tuple[Array, Array, Array]:
    """Each cut's phrase, place and γ: the first half's mean forward log probability plus the
    second half's mean backward one."""
    text = Ragged.of_texts(phrases)
    forward = np.append(0, _log_probabilities(text).cumsum())
    backward = np.append(
        0, _log_probabilities(Ragged(text.values[::-1], text.sizes[::-1]))[::-1].cumsum()
    )
    phrase, place = ranges(np.ones(len(text), np.int64), text.sizes - 1)
    start, end = text.offsets[phrase], text.offsets[phrase + 1]
    first = (forward[start + place] - forward[start]) / place
    return phrase, place, first + (backward[end] - backward[start + place]) / (end - start - place)


def _joins(rounds: Sequence[Sequence[Cut]], usable: Sequence[Cut]) -> Iterator[str]:
    following: dict[str, dict[str, None]] = defaultdict(dict)
    preceding: dict[str, dict[str, None]] = defaultdict(dict)
    for first, second in usable:
        following[first][second] = preceding[second][first] = None
    for cuts in rounds:
        # The cuts take turns, so that a cap does not spend everything on one common ending.
        turns = deque(_lazy_product(preceding[second], following[first]) for first, second in cuts)
        while turns:
            if (joined := next(turns[0], None)) is None:
                turns.popleft()
            else:
                turns.rotate(-1)
                yield joined


def _lazy_product(firsts: dict[str, None], seconds: dict[str, None]) -> Iterator[str]:
    return (first + second for first in firsts for second in seconds)


def generate(phrases: Sequence[str], most: int) -> list[str]:
    """Up to `most` phrases that are not among the given ones, from the best cuts first."""
    phrases = [phrase for phrase in phrases if phrase]
    if not any(len(phrase) > 1 for phrase in phrases):
        return []
    phrase, place, score = cut_scores(phrases)
    best, least = np.quantile(score, [BEST_CUTS, USABLE_CUTS])
    usable: list[Cut] = []
    rounds: dict[int, dict[Cut, None]] = defaultdict(dict)
    used = [0] * len(phrases)
    for at in np.argsort(-score, kind="stable")[: int((score >= least).sum())].tolist():
        text = phrases[phrase[at]]
        usable.append(cut := (text[: place[at]], text[place[at] :]))
        if score[at] >= best:
            rounds[used[phrase[at]]][cut] = None
            used[phrase[at]] += 1
    known, new = set(phrases), dict[str, None]()
    for joined in islice(
        _joins([list(cuts) for cuts in rounds.values()], usable),
        TRIES_PER_PHRASE * (most + len(phrases)),
    ):
        if len(new) == most:
            break
        if joined not in known:
            new[joined] = None
    return list(new)
