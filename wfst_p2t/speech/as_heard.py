"""Repairing by spelling each doubtful word from the phones as they stand."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from rapidfuzz.distance import Levenshtein

from wfst_p2t.decode.context import written
from wfst_p2t.decode.doubt import (
    LONGEST_GAP,
    LONGEST_MERGED,
    MOST_MERGED,
    is_doubtful,
)
from wfst_p2t.decode.respelling import MOST_PHONES
from wfst_p2t.formats.ctm import Timed
from wfst_p2t.model import Model
from wfst_p2t.progress import track
from wfst_p2t.speech.result import RepairedWord, Settings, Step, kept, replacement, traced
from wfst_p2t.words.lexicon.segmenter import UNLISTED

THRESHOLD = 0.5
WORD_COST = -3.0  # each word pays for its own ending, which alone would join too many
OTHER_OPINION = 0.35  # the probability of the phone recogniser, where the two recognisers differ


class _Channel:
    def __init__(self, model: Model, phones: Sequence[Timed], settings: Settings) -> None:
        self.model, self.settings = model, settings
        self.phones = sorted(phones, key=lambda phone: phone.start + phone.end)
        self.middles = np.array([(phone.start + phone.end) / 2 for phone in self.phones])

    def _listed(self, words: Sequence[Timed]) -> list[str]:
        """How the recogniser's own words are said, if the bundle knows them all."""
        bundle = self.model._bundle
        line = " ".join(word.text.strip("<>") * (word.text[0] != "<") for word in words)
        entries = [word.entry for word in written(line, bundle, self.model._engine)]
        if UNLISTED in entries:
            return []
        return [
            bundle.phonemes[p].rstrip("012") for p in bundle.lexicon_fst.readings_of(entries).values
        ]

    def _evidence(self, words: Sequence[Timed]) -> list[dict[str, float]]:
        """The phones heard, with the word recogniser's guess as a second opinion on each."""
        low, high = self.middles.searchsorted([words[0].start, words[-1].end])
        heard = [phone.text for phone in self.phones[low:high]]
        guessed = [] if self.settings.phones_only or not heard else self._listed(words)
        if not guessed:
            return [{phone: 1.0} for phone in heard]
        positions = []
        for step in Levenshtein.opcodes(
            guessed,
            [each.rstrip("012").upper() if guessed[0].isupper() else each for each in heard],
        ):
            a, b, c, d = step.src_start, step.src_end, step.dest_start, step.dest_end
            for at in range(max(b - a, d - c)):
                own, other = (
                    guessed[a + at] if a + at < b else "",
                    heard[c + at] if c + at < d else "",
                )
                positions.append(
                    {other: 1.0}
                    if step.tag == "equal"
                    else {own: 1 - OTHER_OPINION, other: OTHER_OPINION}
                )
        return positions

    def _respelt(self, words: Sequence[Timed]) -> tuple[float, RepairedWord]:
        evidence, original = self._evidence(words), " ".join(word.text for word in words)
        cost, text = (math.inf if len(words) > 1 else 0.0), original
        if 0 < len(evidence) <= MOST_PHONES:
            (best,) = self.model.spellings(evidence, 1, spellcheck=self.settings.spellcheck)
            cost, text = best.cost, best.text
            said = [each.rstrip("012") for each in best.tokens[0].reading.split()]
            if len(words) == 1 and not self.settings.phones_only and said == self._listed(words):
                text = original  # the phones bear it out; only its spelling would change
        return cost, replacement(words, text)

    def repaired(self, run: Sequence[Timed]) -> list[RepairedWord]:
        """The cheapest way to take a run of doubtful words as one or more unknown ones."""
        best: list[Step] = [(0.0, 0, None)]
        for end in range(1, len(run) + 1):
            starts = range(max(end - (MOST_MERGED if self.settings.merge else 1), 0), end)
            options = (
                (start, *self._respelt(run[start:end]))
                for start in starts
                if start == end - 1 or run[end - 1].end - run[start].start <= LONGEST_MERGED
            )
            best.append(
                min(
                    ((best[s][0] + cost + WORD_COST, s, word) for s, cost, word in options),
                    key=lambda o: o[:2],
                )
            )
        return traced(best)


def as_heard(
    model: Model, words: Sequence[Timed], phones: Sequence[Timed], settings: Settings
) -> Iterator[RepairedWord]:
    """Every doubtful word is respelt."""
    channel, run = _Channel(model, phones, settings), list[Timed]()
    threshold = THRESHOLD if settings.threshold is None else settings.threshold
    for word in track(words, f"{words[0].recording}, words", len(words)):
        doubtful = is_doubtful(word, threshold)
        if run and (not doubtful or word.start - run[-1].end > LONGEST_GAP):
            yield from channel.repaired(run)
            run = []
        if doubtful:
            run.append(word)
        else:
            yield kept(word)
    yield from channel.repaired(run)
