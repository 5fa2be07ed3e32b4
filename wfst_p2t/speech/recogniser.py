"""PocketSphinx's English word and phone recognisers, on an audio file."""

import io
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from wfst_p2t.errors import InputError, require
from wfst_p2t.formats.ctm import Timed
from wfst_p2t.formats.nonspeech import NOT_A_WORD
from wfst_p2t.formats.text import StrPath
from wfst_p2t.model import Model
from wfst_p2t.progress import track
from wfst_p2t.speech.dictionary import sphinx_dictionary
from wfst_p2t.speech.repair import repair_timed
from wfst_p2t.speech.result import RepairedWord, Settings

RATE, FRAMES_PER_SECOND = 16_000, 100
LONGEST_UTTERANCE = 30  # seconds; longer audio is cut at its quietest moments
# A narrow search sometimes sticks in one phone for seconds; then the next is tried. Each is a beam,
# and whether phones are modelled without their neighbours.
PHONE_SEARCHES, STUCK = ((1e-14, False), (1e-22, False), (1e-20, True)), 0.7
BLOCK = 1 << 18


def read_audio(path: StrPath) -> bytes:
    """16-bit mono samples at 16 kHz, from any rate, sample type and number of channels."""
    soundfile, soxr = require("soundfile", "audio"), require("soxr", "audio")
    try:
        with Path(path).open("rb") as raw, soundfile.SoundFile(raw) as file:
            stream, out = soxr.ResampleStream(file.samplerate, RATE, 1), io.BytesIO()
            # `blocks` would seek, which GSM and some other codecs cannot.
            while len(block := file.read(BLOCK, dtype="float32", always_2d=True)):
                out.write(_samples(stream.resample_chunk(block.mean(axis=1))))
            return out.getvalue() + _samples(
                stream.resample_chunk(np.zeros(0, np.float32), last=True)
            )
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except RuntimeError:
        raise InputError(f"{path} is not audio that can be read: save it as a WAV file") from None


def _samples(signal: Any) -> bytes:
    return bytes((np.clip(np.nan_to_num(signal), -1, 1) * 32767).astype("<i2").tobytes())


def _utterances(audio: bytes) -> Iterator[tuple[float, bytes]]:
    samples, start, step = np.frombuffer(audio, "<i2"), 0, RATE // 5
    while start < len(samples):
        end = start + LONGEST_UTTERANCE * RATE
        if end < len(samples):
            middle = (start + end) // 2
            loudness = np.abs(samples[middle:end].astype(np.int32)).reshape(-1, step).sum(axis=1)
            end = middle + int(loudness.argmin()) * step + step // 2
        if len(part := samples[start:end]) >= step and part.any():
            yield start / RATE, part.tobytes()
        start = end


class Recogniser:
    def __init__(self, dictionary: StrPath | None = None) -> None:
        sphinx = require("pocketsphinx", "audio")
        if dictionary is None:
            self.words = sphinx.Decoder(samprate=RATE, loglevel="FATAL")
        else:
            with tempfile.TemporaryDirectory() as folder:
                (plain := Path(folder) / "words.dict").write_text(
                    sphinx_dictionary(dictionary), "utf-8"
                )
                self.words = sphinx.Decoder(samprate=RATE, loglevel="FATAL", dict=str(plain))
        phone_model = sphinx.get_model_path("en-us/en-us-phone.lm.bin")
        self.phones = [
            sphinx.Decoder(
                samprate=RATE,
                loglevel="FATAL",
                lm=None,
                allphone=phone_model,
                lw=3.0,
                beam=beam,
                pbeam=beam,
                allphone_ci=alone,
            )
            for beam, alone in PHONE_SEARCHES
        ]

    @staticmethod
    def _decode(decoder: Any, name: str, offset: float, audio: bytes) -> Iterator[Timed]:
        decoder.start_utt()
        decoder.process_raw(audio, full_utt=True)
        decoder.end_utt()
        for each in decoder.seg() or ():
            start, frames = (
                offset + each.start_frame / FRAMES_PER_SECOND,
                each.end_frame + 1 - each.start_frame,
            )
            yield Timed(
                name,
                "1",
                start,
                frames / FRAMES_PER_SECOND,
                re.sub(r"\(\d+\)$", "", each.word),
                min(each.prob, 1.0),
            )

    def _phones(self, name: str, offset: float, audio: bytes) -> list[Timed]:
        for decoder in self.phones:
            heard = list(self._decode(decoder, name, offset, audio))
            if all(p.duration < STUCK or p.text == "SIL" or p.text[0] == "+" for p in heard):
                break
        return [phone._replace(confidence=None) for phone in heard]

    def recognise(self, path: StrPath, phones: bool = True) -> tuple[list[Timed], list[Timed]]:
        """The words, with confidences, and the phones if they are wanted."""
        name = re.sub(r"[^\w-]", "_", Path(path).stem) or "audio"
        words: list[Timed] = []
        heard: list[Timed] = []
        for offset, audio in track(_utterances(read_audio(path)), f"{path}, utterances"):
            words += (
                w
                for w in self._decode(self.words, name, offset, audio)
                if not NOT_A_WORD.fullmatch(w.text)
            )
            heard += self._phones(name, offset, audio) if phones else []
        return words, heard


def transcribe(
    model: Model,
    audio: StrPath,
    threshold: float | None = None,
    *,
    merge: bool = True,
    spellcheck: bool = True,
    phones_only: bool = False,
    dictionary: StrPath | None = None,
    trust_phones: bool = False,
) -> list[RepairedWord]:
    """Recognise English speech and repair the result. See `repair` for the options.

    Args:
        dictionary: a pronunciation dictionary for the word recogniser, in place of its own.
    """
    if model._bundle.settings.language.phones != "phones_en":
        raise InputError(f"the recogniser is for English, and {model.name} is not: use en")
    words, phones = Recogniser(dictionary).recognise(audio)
    names = (f"{audio}'s words", f"{audio}'s phones")
    return repair_timed(
        words,
        phones,
        model,
        Settings(threshold, merge, spellcheck, phones_only, trust_phones),
        names,
    )
