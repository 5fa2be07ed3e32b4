"""Respelling a recogniser's doubtful words from the phonemes heard at the same time."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Levenshtein

from wfst_p2t.decode.context import written
from wfst_p2t.errors import InputError, bad_line
from wfst_p2t.formats.ctm import Timed, read_ctm
from wfst_p2t.formats.nonspeech import spoken_phone
from wfst_p2t.formats.text import StrPath
from wfst_p2t.model import Model
from wfst_p2t.progress import track
from wfst_p2t.words.lexicon.segmenter import UNLISTED

THRESHOLD = 0.5
NOT_A_WORD = re.compile(r"(?!<unk>)(<.*>|\[.*\]|\+.*\+|!SIL)", re.I)

MOST_MERGED, LONGEST_MERGED, LONGEST_GAP = 4, 1.0, 0.1  # words, seconds, seconds
MOST_PHONES = 40
WORD_COST = -3.0  # each word pays for its own ending, which alone would join too many
OTHER_OPINION = 0.35  # the probability of the phone recogniser, where the two recognisers differ
LEAST_COVERED = 0.5
Channels = dict[tuple[str, str], list[Timed]]


@dataclass(frozen=True, slots=True)
class RepairedWord:
    """`text` should stand where the recogniser wrote `original`, which may be several words."""

    recording: str
    channel: str
    start: float
    duration: float
    text: str
    original: str
    confidence: float | None


class Settings(NamedTuple):
    threshold: float = THRESHOLD
    merge: bool = True
    spellcheck: bool = True
    phones_only: bool = False


def _by_channel(items: Sequence[Timed]) -> Channels:
    channels: Channels = defaultdict(list)
    for item in sorted(items, key=lambda each: each[:3]):
        channels[item.recording, item.channel].append(item)
    return channels


def _speech(phones: Sequence[Timed], model: Model, where: str) -> Iterator[Timed]:
    for phone in phones:
        if symbol := spoken_phone(phone.text):
            if not model._typing["T"].reads(symbol, True):
                raise bad_line(
                    where,
                    phone.line,
                    (
                        f"{phone.text!r} is not a phone of {model.name}; check -m, and that the "
                        "word CTM comes first"
                    ),
                )
            yield phone._replace(text=symbol)


def _check_match(words: Channels, phones: Channels, names: tuple[str, str]) -> None:
    for key, said in words.items():
        problem = None
        if key not in phones:
            problem = (
                f"has no phones; it has {', '.join(map(' '.join, list(phones)[:3])) or 'nothing'}"
            )
        else:
            starts, ends = (
                np.array([getattr(p, edge) for p in phones[key]]) for edge in ("start", "end")
            )
            ends = np.maximum.accumulate(ends)
            covered = [
                starts.searchsorted(w.end, "right") > ends.searchsorted(w.start) for w in said
            ]
            if np.mean(covered) < LEAST_COVERED:
                problem = (
                    f"has phones from {starts[0]:g} to {ends[-1]:g} s, which miss most words "
                    f"({said[0].start:g} to {said[-1].end:g} s)"
                )
        if problem:
            raise InputError(
                f"{names[0]} and {names[1]} do not match: for recording {key[0]}, channel "
                f"{key[1]}, the second {problem}"
            )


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
            text = text.upper() if original.isupper() and original[0] != "<" else text
        confidence = min(word.confidence or 0 for word in words)
        return cost, RepairedWord(
            *words[0][:3], words[-1].end - words[0].start, text, original, confidence
        )

    def repaired(self, run: Sequence[Timed]) -> list[RepairedWord]:
        """The cheapest way to take a run of doubtful words as one or more unknown ones."""
        best: list[tuple[float, int, RepairedWord | None]] = [(0.0, 0, None)]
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
        words, end = [], len(run)
        while word := best[end][2]:
            words.append(word)
            end = best[end][1]
        return words[::-1]


def repair_timed(
    words: Sequence[Timed],
    phones: Sequence[Timed],
    model: Model,
    settings: Settings,
    names: tuple[str, str],
) -> list[RepairedWord]:
    model._speller  # noqa: B018 - refuses a bundle that cannot spell, before anything else
    if words and all(word.confidence is None for word in words):
        raise InputError(
            f"{names[0]} has no confidences: the word CTM needs a sixth column, and comes first"
        )
    speech, said = _by_channel(list(_speech(phones, model, names[1]))), _by_channel(words)
    _check_match(said, _by_channel(phones), names)
    result: list[RepairedWord] = []
    for key, spoken in said.items():
        channel, run = _Channel(model, speech.get(key, []), settings), list[Timed]()
        for word in track(spoken, f"{key[0]}, words", len(spoken)):
            unknown = word.text.lower() == "<unk>"
            doubtful = unknown or (
                word.confidence is not None
                and word.confidence < settings.threshold
                and not NOT_A_WORD.fullmatch(word.text)
            )
            if run and (not doubtful or word.start - run[-1].end > LONGEST_GAP):
                result += channel.repaired(run)
                run = []
            if doubtful:
                run.append(word)
            else:
                result.append(RepairedWord(*word[:5], word.text, word.confidence))
        result += channel.repaired(run)
    return result


def repair(
    model: Model,
    words: StrPath,
    phones: StrPath,
    threshold: float = THRESHOLD,
    *,
    merge: bool = True,
    spellcheck: bool = True,
    phones_only: bool = False,
    encoding: str | None = None,
) -> list[RepairedWord]:
    """Every word of a word CTM, those under the confidence `threshold` respelt from a phone CTM.

    Args:
        merge: whether neighbouring doubtful words may become one.
        phones_only: ignore how the recogniser's own guess is pronounced.
    """
    settings = Settings(threshold, merge, spellcheck, phones_only)
    if not (said := read_ctm(words, encoding)):
        raise InputError(f"{words} has no words")
    return repair_timed(
        said, read_ctm(phones, encoding), model, settings, (str(words), str(phones))
    )
