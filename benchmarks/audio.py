"""Repairing PocketSphinx's transcript when some words are taken out of its lexicon."""

import importlib.util
import random
import re
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import msgspec
import numpy as np
from rapidfuzz.distance import Levenshtein

import wfst_p2t
from benchmarks.common import ROOT, Bench, interval, share_removed, show
from wfst_p2t.files import write_file
from wfst_p2t.formats.ctm import Timed
from wfst_p2t.formats.text import lines
from wfst_p2t.speech.recogniser import Recogniser, read_audio
from wfst_p2t.speech.repair import repair_timed
from wfst_p2t.speech.result import RepairedWord, Settings

_spec = importlib.util.spec_from_file_location("speech", ROOT / "build" / "speech.py")
_spec.loader.exec_module(speech := importlib.util.module_from_spec(_spec))

RECORDINGS = Path("/usr/share/pocketsphinx/test/data")  # Debian's pocketsphinx-testdata
VOICE = "rms"  # one of Flite's that the bundle was not trained on
SENTENCES, UNLISTED_WORDS = 195, 120
CARRIERS = ("they call it {} now", "we went to see {} again", "this is {} speaking")
Clip = tuple[Path, Sequence[str]]


class Heard(NamedTuple):
    truth: list[str]
    unknown: list[Timed]  # of those words, by forced alignment
    words: list[Timed]
    all_known: list[Timed]  # the words, when none is taken out of the lexicon
    phones: list[Timed]


def _recorded() -> Iterator[Clip]:
    for name in ("librivox/transcription", "cards/cards.transcription"):
        for text, clip in re.findall(r"<s> (.*) </s> \((.*)\)", (RECORDINGS / name).read_text()):
            yield (RECORDINGS / name).with_name(f"{clip}.wav"), text.split()


def _spoken(bench: Bench, sentences: Sequence[Sequence[str]]) -> Iterator[Clip]:
    for words in sentences:
        speech.speaker(VOICE)(words, path := bench.scratch / "spoken.wav")
        yield path, words


def _unlisted(bench: Bench, model: wfst_p2t.Model) -> list[str]:
    """Development words that the bundle has neither listed nor trained on."""
    listed = set(model._bundle.lexicon.surfaces.texts())
    known = {line.split()[0] for _, line in lines(speech.DICTIONARY)}
    words = {line.split("\t")[0] for _, line in lines(bench.data / "en/cmudict/dev.tsv.xz")}
    wanted = sorted(
        w for w in (words & known) - listed if w.isalpha() and len(w) >= speech.SHORTEST_UNKNOWN
    )
    return random.Random(0).sample(wanted, UNLISTED_WORDS)


def _recognised(
    bench: Bench, name: str, clips: Iterator[Clip], unknown: Collection[str]
) -> list[Heard]:
    """It is slow, and so it is kept."""
    if not (kept := bench.scratch / f"heard-{name}.json").exists():
        reduced, whole, found = speech.recogniser_without(unknown), Recogniser(), []
        aligner = Recogniser().words
        for path, said in clips:
            aligner.set_align_text(" ".join(said))
            times = list(Recogniser._decode(aligner, "", 0, read_audio(path)))
            words, phones = reduced.recognise(path)
            all_known, _ = whole.recognise(path, phones=False)
            found.append(
                Heard(list(said), [w for w in times if w.text in unknown], words, all_known, phones)
            )
        write_file(kept, msgspec.json.encode(found))
    return msgspec.json.decode(kept.read_bytes(), type=list[Heard])


def _written_over(true: Timed, result: Sequence[RepairedWord]) -> str:
    """Without spaces, so that merely joining the recogniser's words earns nothing."""
    return "".join(
        word.text
        for word in result
        if min(word.start + word.duration, true.end) - max(word.start, true.start)
        > min(word.duration, true.duration) / 2
    )


def _errors(model: wfst_p2t.Model, settings: Settings, clip: Heard) -> list[int]:
    """Letter edits in unknown words; how many are right; word edits, with and without them."""
    results = [
        repair_timed(words, clip.phones, model, settings, ("words", "phones"))
        for words in (clip.words, clip.all_known)
    ]
    edits = [Levenshtein.distance(_written_over(w, results[0]), w.text) for w in clip.unknown]
    wrong = (Levenshtein.distance([word.text for word in each], clip.truth) for each in results)
    return [sum(edits), edits.count(0), *wrong]


def _compare(
    title: str, clips: Sequence[Heard], systems: dict[str, tuple[wfst_p2t.Model, Settings]]
) -> None:
    unknown, sizes = [w.text for c in clips for w in c.unknown], [len(c.truth) for c in clips]
    rows, plain = [], None
    for name, system in systems.items():
        letters, right, *wrong = own = np.array([_errors(*system, clip) for clip in clips]).T
        rates = [f"{100 * each.sum() / sum(sizes):.1f}" for each in wrong]
        if plain is not None:
            rates = [
                f"{rate}; {interval(lambda more, size: 100 * more / size, each - before, sizes)}"
                for rate, each, before in zip(rates, wrong, plain[2:], strict=True)
            ]
        fewer = "" if plain is None else share_removed(plain[0], letters)
        shares = 100 * letters.sum() / len("".join(unknown)), 100 * right.sum() / len(unknown)
        rows.append([name, shares[0], fewer, shares[1], *rates])
        plain = own if plain is None else plain
    heading = [
        "letter error, %",
        "fewer, %",
        "right, %",
        "word error, %; change",
        "the same, all known",
    ]
    show(f"{title}: {len(unknown)} unknown words among {sum(sizes):,}", ["system", *heading], rows)


def test_sets(bench: Bench) -> Iterator[tuple[str, list[Heard]]]:
    sentences = speech.sentences(bench.data / "en/ud-ewt/dev.txt.xz")[:SENTENCES]
    rare = speech.rare_words(sentences, bench.data)
    yield "Another voice", _recognised(bench, "voice", _spoken(bench, sentences), rare)
    rare = speech.rare_words([words for _, words in _recorded()], bench.data)
    yield "Real recordings", _recognised(bench, "recorded", _recorded(), rare)
    words = _unlisted(bench, wfst_p2t.load("en"))
    sentences = [CARRIERS[nth % len(CARRIERS)].format(w).split() for nth, w in enumerate(words)]
    yield "Words in no list", _recognised(bench, "unlisted", _spoken(bench, sentences), set(words))


def run(bench: Bench) -> None:
    en, direct = wfst_p2t.load("en"), bench.compiled("recognised-pairs")
    systems = {
        "the recogniser": (en, Settings(threshold=0)),
        "clean P2G, both recognisers": (en, Settings(trust_phones=True)),
        "clean P2G, phones only": (en, Settings(phones_only=True, trust_phones=True)),
        "P2G trained on the pairs, phones only": (direct, Settings(phones_only=True)),
        "model of errors, no word list": (en, Settings(spellcheck=False, trust_phones=False)),
        "model of errors (default)": (en, Settings(trust_phones=False)),
    }
    for title, clips in test_sets(bench):
        _compare(title, clips, systems)
