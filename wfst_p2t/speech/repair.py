"""Respelling a recogniser's doubtful words from the phonemes heard at the same time."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Levenshtein

from wfst_p2t.decode.context import written
from wfst_p2t.decode.doubt import (
    LONGEST_GAP,
    LONGEST_MERGED,
    MOST_MERGED,
    TRAINED_THRESHOLD,
    doubtful_runs,
    is_doubtful,
)
from wfst_p2t.decode.respelling import MOST_PHONES, Respeller, Transcriber
from wfst_p2t.errors import InputError, bad_line
from wfst_p2t.formats.ctm import Channels, Timed, by_channel, read_ctm
from wfst_p2t.formats.nonspeech import is_unknown, spoken_phone
from wfst_p2t.formats.text import StrPath
from wfst_p2t.model import Model
from wfst_p2t.progress import track
from wfst_p2t.words.lexicon.segmenter import UNLISTED

THRESHOLD = 0.5

WORD_COST = -3.0  # each word pays for its own ending, which alone would join too many
OTHER_OPINION = 0.35  # the probability of the phone recogniser, where the two recognisers differ
LEAST_COVERED = 0.5
LEAST_LOG_ODDS = math.log(0.4 / 0.6)  # that a proposal is an improvement
UNKNOWN_GAIN = 1000.0  # for replacing an <unk>, which is never worth keeping
PSEUDO_PHONES = 10  # right ones, so that a slip in a word or two is not taken for noise
LEAST_PHONE_ERROR = 0.15  # under confident words; with less, the phones are taken as they stand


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


Step = tuple[float, int, RepairedWord | None]  # the best total up to here, its last start and word


class Settings(NamedTuple):
    threshold: float | None = None
    merge: bool = True
    spellcheck: bool = True
    phones_only: bool = False
    trust_phones: bool | None = None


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


def _replacing(words: Sequence[Timed], text: str) -> RepairedWord:
    original = " ".join(word.text for word in words)
    text = text.upper() if original.isupper() and original[0] != "<" else text
    confidence = min(word.confidence or 0 for word in words)
    return RepairedWord(*words[0][:3], words[-1].end - words[0].start, text, original, confidence)


def _kept(word: Timed) -> RepairedWord:
    return RepairedWord(*word[:5], word.text, word.confidence)


def _traced(best: Sequence[Step]) -> list[RepairedWord]:
    words, end = [], len(best) - 1
    while word := best[end][2]:
        words.append(word)
        end = best[end][1]
    return words[::-1]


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
        return cost, _replacing(words, text)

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
        return _traced(best)


def _as_heard(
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
            yield _kept(word)
    yield from channel.repaired(run)


def _by_errors(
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
        gain = float(weights @ each.features) - LEAST_LOG_ODDS
        gain += UNKNOWN_GAIN * sum(is_unknown(word.text) for word in run)
        ending[each.end].append((gain, each.start, _replacing(run, each.text)))
    best: list[Step] = [(0.0, 0, None)]
    for end, word in enumerate(words, 1):
        options = [(0.0, end - 1, _kept(word)), *ending[end]]
        best.append(max(((best[s][0] + gain, s, w) for gain, s, w in options), key=itemgetter(0)))
    return _traced(best)


def _phone_error(reader: Transcriber, words: Channels, phones: Channels) -> float:
    """How far the phones are from the pronunciations of the words that are probably right."""
    edits = size = 0
    for key, own in words.items():
        heard = sorted(phones.get(key, []), key=lambda phone: phone.start + phone.end)
        middles = np.array([(phone.start + phone.end) / 2 for phone in heard])
        for word in own:
            low, high = middles.searchsorted([word.start, word.end])
            if (
                not is_doubtful(word, THRESHOLD)
                and high > low
                and (said := reader.pronounced([word.text]))
            ):
                edits += Levenshtein.distance(said, reader.heard(heard[low:high]))
                size += len(said)
    return edits / (size + PSEUDO_PHONES)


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
    speech, said = by_channel(list(_speech(phones, model, names[1]))), by_channel(words)
    _check_match(said, by_channel(phones), names)
    trained, trusted = "repair" in model._bundle.settings.estimates, settings.trust_phones
    if trained and trusted is None:
        trusted = (
            _phone_error(Transcriber(model._bundle, model._engine), said, speech)
            < LEAST_PHONE_ERROR
        )
    respeller = Respeller(model._bundle, model._engine) if trained and not trusted else None
    result: list[RepairedWord] = []
    for key, spoken in track(said.items(), "recordings", len(said)):
        heard = speech.get(key, [])
        if respeller:
            result += _by_errors(respeller, spoken, heard, settings)
        else:
            result += _as_heard(model, spoken, heard, settings)
    return result


def repair(
    model: Model,
    words: StrPath,
    phones: StrPath,
    threshold: float | None = None,
    *,
    merge: bool = True,
    spellcheck: bool = True,
    phones_only: bool = False,
    encoding: str | None = None,
    trust_phones: bool | None = None,
) -> list[RepairedWord]:
    """Every word of a word CTM, those under the confidence `threshold` respelt from a phone CTM.

    Args:
        threshold: by default 0.95 with the bundle's model of recognisers' errors, and 0.5 without.
        merge: whether neighbouring doubtful words may become one.
        phones_only: ignore how the recogniser's own guess is pronounced.
        trust_phones: do without that model. By default, if the phones fit the confident words.
    """
    settings = Settings(threshold, merge, spellcheck, phones_only, trust_phones)
    if not (said := read_ctm(words, encoding)):
        raise InputError(f"{words} has no words")
    return repair_timed(
        said, read_ctm(phones, encoding), model, settings, (str(words), str(phones))
    )
