"""Repairing PocketSphinx's transcript when some words are taken out of its lexicon."""

import re
import subprocess
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pocketsphinx
from rapidfuzz.distance import Levenshtein

import wfst_p2t
from benchmarks.common import Bench, show
from wfst_p2t.formats.ctm import Timed
from wfst_p2t.formats.text import lines
from wfst_p2t.speech.recogniser import Recogniser, read_audio
from wfst_p2t.speech.repair import Settings, repair_timed
from wfst_p2t.writing.words import words_in

RECORDINGS = Path("/usr/share/pocketsphinx/test/data")  # Debian's pocketsphinx-testdata
DICTIONARY = Path(pocketsphinx.get_model_path("en-us/cmudict-en-us.dict"))
SYNTHESISED, SHORTEST_REMOVED, COMMON = 40, 6, 300
SYSTEMS = {
    "recogniser": Settings(threshold=0),
    "repaired": Settings(),
    "repaired, threshold 0.9": Settings(threshold=0.9),
    "repaired, no checker": Settings(spellcheck=False),
    "repaired from phones only": Settings(phones_only=True),
}
Clip = tuple[Path, list[str]]


def _recorded() -> list[Clip]:
    clips = []
    for listing in (
        RECORDINGS / "librivox/transcription",
        RECORDINGS / "cards/cards.transcription",
    ):
        for text, name in re.findall(r"<s> (.*) </s> \((.*)\)", listing.read_text()):
            clips.append((listing.with_name(f"{name}.wav"), text.split()))
    return clips


def _synthesised(bench: Bench, known: set[str]) -> list[Clip]:
    sentences = (words_in(line.lower()) for _, line in lines(bench.data / "en/ud-ewt/dev.txt.xz"))
    chosen = [words for words in sentences if 8 <= len(words) <= 16 and known.issuperset(words)][
        :SYNTHESISED
    ]
    clips = [(bench.scratch / f"synthesised-{at}.wav", words) for at, words in enumerate(chosen)]
    for path, words in clips:
        subprocess.run(["flite", "-voice", "rms", "-t", " ".join(words), "-o", path], check=True)
    return clips


def _true_times(aligner: Recogniser, path: Path, words: Sequence[str]) -> list[Timed]:
    aligner.words.set_align_text(" ".join(words))
    return list(aligner._decode(aligner.words, "", 0, read_audio(path)))


def _measure(
    bench: Bench, title: str, clips: Sequence[Clip], common: set[str]
) -> list[list[object]]:
    removed = {
        word for _, words in clips for word in words if len(word) >= SHORTEST_REMOVED
    } - common
    kept = (line for _, line in lines(DICTIONARY) if re.split(r"[( ]", line)[0] not in removed)
    (bench.scratch / "reduced.dict").write_text("\n".join(kept) + "\n")
    recogniser, aligner, model = (
        Recogniser(bench.scratch / "reduced.dict"),
        Recogniser(),
        wfst_p2t.load("en"),
    )
    heard = [
        (*recogniser.recognise(path), _true_times(aligner, path, words)) for path, words in clips
    ]
    rows = []
    for system, settings in SYSTEMS.items():
        wrong, edits, letters = 0, [], 0
        for (_, truth), (words, phones, times) in zip(clips, heard, strict=True):
            result = repair_timed(words, phones, model, settings, ("words", "phones"))
            wrong += Levenshtein.distance([word.text for word in result], truth)
            for true in (each for each in times if each.text in removed):
                # Spaces are ignored, so that merely joining the recogniser's words earns nothing.
                there = (
                    w
                    for w in result
                    if min(w.start + w.duration, true.end) - max(w.start, true.start)
                    > min(w.duration, true.duration) / 2
                )
                edits.append(Levenshtein.distance("".join(word.text for word in there), true.text))
                letters += len(true.text)
        within = (100 * float((np.array(edits) <= most).mean()) for most in range(3))
        rows.append(
            [
                f"{title}, {len(edits)} unknown words",
                system,
                100 * wrong / sum(len(w) for _, w in clips),
                100 * sum(edits) / letters,
                *within,
            ]
        )
    return rows


def run(bench: Bench) -> None:
    common = {
        line.split()[0]
        for number, line in lines(bench.data / "en/frequencywords/en_50k.txt.xz")
        if number <= COMMON
    }
    known = {line.split()[0] for _, line in lines(DICTIONARY)}
    rows = _measure(bench, "recorded", _recorded(), common) + _measure(
        bench, "synthesised", _synthesised(bench, known), common
    )
    heading = [
        "speech",
        "system",
        "word error, %",
        "unknown words' letter error, %",
        "right, %",
        "within 1",
        "within 2",
    ]
    show("Words taken out of the recogniser's lexicon", heading, rows)
