"""Respelling a recogniser's doubtful words from the phonemes heard at the same time."""

from collections.abc import Iterator, Sequence

import numpy as np
from rapidfuzz.distance import Levenshtein

from wfst_p2t.decode.doubt import (
    is_doubtful,
)
from wfst_p2t.decode.respelling import Respeller, Transcriber
from wfst_p2t.errors import InputError, bad_line
from wfst_p2t.formats.ctm import Channels, Timed, by_channel, read_ctm
from wfst_p2t.formats.nonspeech import spoken_phone
from wfst_p2t.formats.text import StrPath
from wfst_p2t.model import Model
from wfst_p2t.progress import track
from wfst_p2t.speech.as_heard import THRESHOLD, as_heard
from wfst_p2t.speech.by_errors import by_errors
from wfst_p2t.speech.result import RepairedWord, Settings

LEAST_COVERED = 0.5
PSEUDO_PHONES = 10  # right ones, so that a slip in a word or two is not taken for noise
LEAST_PHONE_ERROR = 0.15  # under confident words; with less, the phones are taken as they stand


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
            result += by_errors(respeller, spoken, heard, settings)
        else:
            result += as_heard(model, spoken, heard, settings)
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
