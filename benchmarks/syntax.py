"""Generated syntax on phrases of statutes. The recogniser's errors are simulated."""

import logging
import random
import time
from collections.abc import Iterator, Sequence
from itertools import islice

import wfst_p2t
from benchmarks.common import Bench, show
from wfst_p2t.compile.annotate import folded
from wfst_p2t.decode.context import written
from wfst_p2t.formats.annotated import Sentence
from wfst_p2t.formats.sudachi import sudachi
from wfst_p2t.formats.text import lines
from wfst_p2t.fst.choice import engine_named
from wfst_p2t.ngram.model import UNK, stream_of
from wfst_p2t.progress import log
from wfst_p2t.rescore.bunsetsu.tagger import PhraseTagger
from wfst_p2t.writing.script import CLASSES
from wfst_p2t.writing.tables import table

SIZES, TESTED, GENERATED_PER_PHRASE = (5_000, 10_000, 15_000), 500, 40
RIVALS, NOISE, LEAD = 5, 1.0, 2.5  # the right kana is first at about four positions in five


def _phrases(bench: Bench) -> Iterator[Sentence]:
    """From every 100th sentence: words by SudachiPy, phrases by the shipped tagger."""
    bundle = wfst_p2t.load("ja")._bundle
    tagger = PhraseTagger(bundle.array("phrases.tags"), bundle.array("phrases.weights"))
    for _, line in islice(lines(bench.data / "ja/law/text.txt.xz"), 0, None, 100):
        words = folded(sudachi().analyse(line))
        units = [
            next((each.unit for each in written(word.surface, bundle, engine_named())), UNK)
            for word in words
        ]
        phrases: list[Sentence] = []
        for word, begins in zip(words, tagger.begins(stream_of([units]))[1:], strict=False):
            phrases += [[]] * bool(begins)
            phrases[-1] += [word] * (word.surface not in CLASSES)
        yield from (phrase for phrase in phrases if phrase and all(word.reading for word in phrase))


def _text(phrase: Sentence) -> str:
    return "".join(word.surface for word in phrase)


def _grams(texts: Sequence[str], order: int) -> list[str]:
    return [f"^{text}$"[at : at + order] for text in texts for at in range(len(text) + 3 - order)]


def _heard(phrase: Sentence, rng: random.Random) -> list[list[dict[str, object]]]:
    kana = [row[0] for row in table("kana")]
    return [
        [
            {"phoneme": each, "cost": rng.gauss(5 - LEAD * (each == right), NOISE)}
            for each in (right, *rng.sample(kana, RIVALS))
        ]
        for right in "".join(word.reading for word in phrase)
    ]


def _decoded(model: wfst_p2t.Model, tests: Sequence[Sentence]) -> tuple[float, float, int]:
    """Phrase accuracy, milliseconds a phrase, and how often the acceptor admitted nothing."""
    rng, fallbacks = random.Random(0), set()
    lattices, right = [_heard(phrase, rng) for phrase in tests], 0

    def note(record: logging.LogRecord) -> bool:
        fallbacks.add(at)
        return False

    log.addFilter(note)
    started = time.process_time()
    for at, lattice in enumerate(lattices):
        right += model.convert(lattice) == _text(tests[at])
    log.removeFilter(note)
    return (
        100 * right / len(tests),
        1000 * (time.process_time() - started) / len(tests),
        len(fallbacks),
    )


def run(bench: Bench) -> None:
    phrases = list(islice(_phrases(bench), max(SIZES) + 4 * TESTED))
    tests, coverage, search = phrases[max(SIZES) :: 4], [], []
    for size in SIZES:
        texts = [*map(_text, phrases[:size])]
        made, row = wfst_p2t.generate(texts, GENERATED_PER_PHRASE * size), [size]
        for order in (2, 3, 4):
            wanted = _grams([*map(_text, tests)], order)
            before, after = (
                100 * sum(map(set(_grams(each, order)).__contains__, wanted)) / len(wanted)
                for each in (texts, texts + made)
            )
            row.append(
                f"{before:.1f} → {after:.1f} ({100 * (after - before) / (100 - before):.0f}%)"
            )
        coverage.append(row)
        (bench.scratch / "phrases.txt").write_text(
            "".join(" ".join(f"{w.surface}/{w.reading}" for w in p) + "\n" for p in phrases[:size]),
            "utf-8",
        )
        for order in (None, 2, 3, 4):
            recipe = (
                'language = "ja"\n[[corpus]]\npath = "phrases.txt"\nformat = "tagged"\n[syntax]\n'
                f"order = {order or 2}\ngenerate = {GENERATED_PER_PHRASE * size}\n"
            )
            (bench.scratch / "syntax.toml").write_text(recipe)
            wfst_p2t.compile_bundle(bench.scratch / "syntax.toml", bench.scratch / "syntax")
            search.append(
                [
                    size,
                    f"{order}-gram" if order else "none",
                    *_decoded(wfst_p2t.load(bench.scratch / "syntax", syntax=bool(order)), tests),
                ]
            )
    show(
        "Test n-grams covered, %: training text → with generated text (share of the gap closed)",
        ["phrases", "2-grams", "3-grams", "4-grams"],
        coverage,
    )
    show(
        f"{len(tests)} phrases as lattices with simulated errors",
        ["phrases", "acceptor", "phrase accuracy, %", "ms a phrase", "fallbacks"],
        search,
    )
