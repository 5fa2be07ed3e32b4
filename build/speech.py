"""Synthesise English sentences and recognise them: training pairs for repairing transcripts.

    python build/speech.py --data DATA -o DATA/en/speech

It needs Debian's flite, and `pip install ".[audio]" piper-tts huggingface-hub`.
"""

import argparse
import random
import re
import subprocess
import tempfile
import wave
from collections.abc import Callable, Collection, Iterator, Sequence
from pathlib import Path

import pocketsphinx
from tqdm import tqdm

from wfst_p2t.files import write_file
from wfst_p2t.formats.ctm import Timed, by_channel, ctm_text, read_ctm
from wfst_p2t.formats.nonspeech import spoken_phone
from wfst_p2t.formats.text import lines
from wfst_p2t.speech.recogniser import Recogniser
from wfst_p2t.writing.words import words_in

DICTIONARY = Path(pocketsphinx.get_model_path("en-us/cmudict-en-us.dict"))
VOICES = ("awb", "slt", "kal16", "en_US-ljspeech-medium", "en_US-john-medium")
FILES = ("text", "words.ctm", "phones.ctm")
SHORTEST_UNKNOWN, COMMON = 6, 300  # letters; and how many words are never taken out
Sentence = Sequence[str]


def speaker(voice: str) -> Callable[[Sentence, Path], None]:
    """Flite, or Piper for a name such as en_US-john-medium. Neither adds random noise."""
    if "-" not in voice:

        def flite(words: Sentence, path: Path) -> None:
            subprocess.run(
                ["flite", "-voice", voice, "-t", " ".join(words), "-o", path], check=True
            )

        return flite
    from huggingface_hub import hf_hub_download
    from piper import PiperVoice, SynthesisConfig

    name = f"{voice[:2]}/{voice.replace('-', '/')}/{voice}.onnx"
    files = (hf_hub_download("rhasspy/piper-voices", name + end) for end in ("", ".json"))
    model, steady = PiperVoice.load(*files), SynthesisConfig(noise_scale=0, noise_w_scale=0)

    def piper(words: Sentence, path: Path) -> None:
        with wave.open(str(path), "wb") as file:
            model.synthesize_wav(" ".join(words) + ".", file, steady)

    return piper


def sentences(path: Path) -> list[Sentence]:
    """Those of 8 to 16 words that the recogniser's dictionary has, in lower case."""
    known = {line.split()[0] for _, line in lines(DICTIONARY)}
    found = (words_in(line.lower()) for _, line in lines(path))
    return [words for words in found if 8 <= len(words) <= 16 and known.issuperset(words)]


def rare_words(said: Sequence[Sentence], data: Path) -> set[str]:
    ranked = lines(data / "en/frequencywords/en_50k.txt.xz")
    common = {line.split()[0] for number, line in ranked if number <= COMMON}
    return {word for words in said for word in words if len(word) >= SHORTEST_UNKNOWN} - common


def recogniser_without(unknown: Collection[str]) -> Recogniser:
    kept = (line for _, line in lines(DICTIONARY) if re.split("[( ]", line)[0] not in unknown)
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "words.dict").write_text("\n".join(kept) + "\n")
        return Recogniser(path)


def recognised(
    voice: str, said: Sequence[Sentence], unknown: Collection[str]
) -> Iterator[tuple[str, list[Timed], list[Timed]]]:
    """Each sentence twice: as channel 1 without the unknown words, and as channel 2 with them."""
    speak, reduced, whole = speaker(voice), recogniser_without(unknown), Recogniser()
    with tempfile.TemporaryDirectory() as folder:
        for nth, sentence in enumerate(tqdm(said, voice, mininterval=10)):
            speak(sentence, path := Path(folder) / f"{voice}-{nth}.wav")
            words, phones = reduced.recognise(path)
            words += (word._replace(channel="2") for word in whole.recognise(path, phones=False)[0])
            phones += [phone._replace(channel="2") for phone in phones]
            yield f"{path.stem} {' '.join(sentence)}\n", words, phones


def write(folder: Path, texts: Sequence[str]) -> None:
    for name, text in zip(FILES, texts, strict=True):
        write_file(folder / name, text.encode())


def write_other_forms(folder: Path) -> None:
    """The sentences alone, for `exclude`; and with their phones, for `[[p2g.pairs]]`."""
    said = dict(line.split(" ", 1) for _, line in lines(folder / "text"))
    phones = by_channel(read_ctm(folder / "phones.ctm"))
    heard = (filter(spoken_phone, (p.text for p in phones[name, "1"])) for name in said)
    pairs = (f"{text}\t{' '.join(own)}\n" for text, own in zip(said.values(), heard, strict=True))
    write_file(folder / "sentences.txt", "".join(f"{text}\n" for text in said.values()).encode())
    write_file(folder / "pairs.tsv", "".join(pairs).encode())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.split("\n")[0])
    parser.add_argument("--data", type=Path, required=True, help="the corpora")
    parser.add_argument("-o", "--output", type=Path, required=True, help="a folder")
    parser.add_argument("--sentences", type=int, default=60, help="for each voice")
    options = parser.parse_args()
    available = sentences(options.data / "en/enwiki/enwiki2014.txt.xz")
    chosen = random.Random(0).sample(available, options.sentences * len(VOICES))
    folders = [options.output / f"{voice}-{options.sentences}" for voice in VOICES]
    for nth, (voice, folder) in enumerate(zip(VOICES, folders, strict=True)):
        if not (folder / FILES[-1]).exists():  # a stopped run goes on with the next voice
            said = chosen[nth :: len(VOICES)]
            found = recognised(voice, said, rare_words(said, options.data))
            text, *timed = zip(*found, strict=True)
            write(folder, ["".join(text), *("".join(map(ctm_text, each)) for each in timed)])
    write(options.output, ["".join((f / name).read_text() for f in folders) for name in FILES])
    write_other_forms(options.output)


if __name__ == "__main__":
    main()
