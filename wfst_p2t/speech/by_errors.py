"""Repairing with the bundle's model of the recognisers' errors."""

import math
from collections import defaultdict
from collections.abc import Sequence
from operator import itemgetter

import numpy as np

from wfst_p2t.decode.doubt import (
    TRAINED_THRESHOLD,
    doubtful_runs,
)
from wfst_p2t.decode.respelling import Respeller
from wfst_p2t.formats.ctm import Timed
from wfst_p2t.formats.nonspeech import is_unknown
from wfst_p2t.progress import track
from wfst_p2t.speech.result import RepairedWord, Settings, Step, kept, replacement, traced

LEAST_LOG_ODDS = math.log(0.3 / 0.7)  # that a proposal is an improvement
UNKNOWN_GAIN = 1000.0  # for replacing an <unk>, which is never worth keeping


def by_errors(
    respeller: Respeller, words: Sequence[Timed], phones: Sequence[Timed], settings: Settings
) -> list[RepairedWord]:
    """The proposals that do not overlap and promise most."""
    threshold = TRAINED_THRESHOLD if settings.threshold is None else settings.threshold
    runs = list(doubtful_runs(words, threshold, settings.merge))
    tracked = track(runs, f"{words[0].recording}, doubtful runs", len(runs))
    weights, ending = np.array(respeller.bundle.settings.estimates["repair"]), defaultdict(list)
    for each in respeller.proposals(
        words, phones, tracked, settings.spellcheck, settings.phones_only
    ):
        run = words[each.start : each.end]
        # For each word, so that a long proposal can beat several short ones.
        gain = len(run) * (float(weights @ each.features) - LEAST_LOG_ODDS)
        gain += UNKNOWN_GAIN * sum(is_unknown(word.text) for word in run)
        ending[each.end].append((gain, each.start, replacement(run, each.text)))
    best: list[Step] = [(0.0, 0, None)]
    for end, word in enumerate(words, 1):
        options = [(0.0, end - 1, kept(word)), *ending[end]]
        best.append(max(((best[s][0] + gain, s, w) for gain, s, w in options), key=itemgetter(0)))
    return traced(best)
