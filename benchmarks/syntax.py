"""The comparison of Matsunaga, Yamada and Shikano. The recogniser's errors are simulated."""

import logging
import math
import random
import time
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import islice, product
from typing import NamedTuple

import numpy as np

import wfst_p2t
from benchmarks.common import ROOT, Bench, interval, show
from wfst_p2t.compile.annotate import folded
from wfst_p2t.decode.cascade import Beams, Stretch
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

SIZES, TUNED, TESTED, GENERATED_PER_PHRASE = (5_000, 10_000, 15_000), 3_000, 12_000, 4
RIVALS, NOISE, LEAD = 5, 1.0, 2.5  # the right kana is first at about four positions in five
SEARCHES = {
    "600 wide, as in the paper": Beams(math.inf, math.inf, 600),
    "our beam of 11": Beams.of(11, 11),
}
MOST_DOUBTED = 0.2  # of the tuning phrases
DOUBT_COST = 6.0


class Decoded(NamedTuple):
    """An item for each phrase."""

    right: np.ndarray
    cost: np.ndarray  # over that of the likeliest kana
    seconds: np.ndarray
    kana: np.ndarray


def _phrases(bench: Bench) -> Iterator[Sentence]:
    """From shuffled lines of travel dialogue: words by SudachiPy, phrases by the shipped tagger."""
    bundle = wfst_p2t.load("ja")._bundle
    tagger = PhraseTagger(bundle.array("phrases.tags"), bundle.array("phrases.weights"))
    unit = cache(lambda text: next((w.unit for w in written(text, bundle, engine_named())), UNK))
    texts = [line for _, line in lines(bench.data / "ja/jmultiwoz/text.txt.xz")]
    random.Random(0).shuffle(texts)
    for words in (folded(sudachi().analyse(text)) for text in texts):
        marks = tagger.begins(stream_of([[unit(word.surface) for word in words]]))[1:]
        phrases: list[Sentence] = []
        for word, begins in zip(words, marks, strict=False):
            phrases += [[]] * bool(begins)
            phrases[-1] += [word] * (word.surface not in CLASSES)
        yield from (phrase for phrase in phrases if phrase and all(word.reading for word in phrase))


def _text(phrase: Sentence) -> str:
    return "".join(word.surface for word in phrase)


def _grams(texts: Sequence[str], order: int) -> list[str]:
    return [f"^{text}$"[at : at + order] for text in texts for at in range(len(text) + 3 - order)]


def _coverage(training: Sequence[str], tests: Sequence[str]) -> Iterator[str]:
    made = wfst_p2t.generate(training, GENERATED_PER_PHRASE * len(training))
    for order in (2, 3, 4):
        wanted = _grams(tests, order)
        before, after = (
            100 * sum(map(set(_grams(each, order)).__contains__, wanted)) / len(wanted)
            for each in (training, [*training, *made])
        )
        yield f"{before:.1f} → {after:.1f} ({100 * (after - before) / (100 - before):.0f}%)"


def _heard(phrase: Sentence, rng: random.Random) -> Iterator[list[dict[str, object]]]:
    kana = [row[0] for row in table("kana")]
    for right in "".join(word.reading for word in phrase):
        offered = (right, *rng.sample(kana, RIVALS))
        costs = {each: rng.gauss(-LEAD * (each == right), NOISE) for each in offered}
        yield [{"phoneme": k, "cost": cost - min(costs.values())} for k, cost in costs.items()]


def _decoded(model: wfst_p2t.Model, beams: Beams, phrases: Sequence[Sentence]) -> Decoded:
    """Only the search is timed: reading the lattice is the same for every system."""
    rng, rows = random.Random(0), []
    for phrase in phrases:
        search, history = model._search(list(_heard(phrase, rng)), "")
        search.beams, size = beams, len(search.writer.source)
        window = search.cascade.window(search.writer.source, 0, size)
        started = time.process_time()
        best = search.best(Stretch(window, 0, size, history, search.cascade.sentence_ends))
        seconds = time.process_time() - started
        rows.append((search.writer.text(best.words) == _text(phrase), best.cost, seconds, size))
    return Decoded(*map(np.array, zip(*rows, strict=True)))


def _two_passes(free: Decoded, limited: Decoded, per_kana: float, margin: float) -> Decoded:
    """A costly answer is doubted: the free search runs too, and wins if it is `margin` cheaper."""
    doubted = limited.cost > DOUBT_COST + per_kana * limited.kana
    right = np.where(doubted & (free.cost + margin < limited.cost), free.right, limited.right)
    return limited._replace(right=right, seconds=limited.seconds + doubted * free.seconds)


def _tuned(free: Decoded, limited: Decoded) -> tuple[float, float]:
    least = np.quantile((limited.cost - DOUBT_COST) / limited.kana, 1 - MOST_DOUBTED)
    settings = product(least * np.array([1, 1.1, 1.25, 1.5]), (0.5, 1, 1.5, 2, 3, 4))
    return max(settings, key=lambda each: _two_passes(free, limited, *each).right.sum())


def _compiled(bench: Bench, phrases: Sequence[Sentence]) -> wfst_p2t.Model:
    tagged = (" ".join(f"{word.surface}/{word.reading}" for word in each) for each in phrases)
    (bench.scratch / "phrases.txt").write_text("\n".join(tagged) + "\n", "utf-8")
    recipe, output = ROOT / "build/syntax/characters.toml", bench.scratch / "syntax"
    wfst_p2t.compile_bundle(recipe, output, data=bench.scratch)
    return wfst_p2t.load(output)


def _row(own: Decoded, free: Decoded) -> list[object]:
    gain = interval(
        lambda mine, theirs: 100 * (mine - theirs) / len(own.right), own.right, free.right
    )
    share = round(100 * own.seconds.sum() / free.seconds.sum())
    return [100 * own.right.mean(), gain * (own is not free), 1000 * own.seconds.mean(), share]


def run(bench: Bench) -> None:
    phrases = list(islice(_phrases(bench), max(SIZES) + TUNED + TESTED))
    tuning, tests, texts = phrases[max(SIZES) : -TESTED], phrases[-TESTED:], [*map(_text, phrases)]
    show(
        "Test n-grams covered, %: training text → with generated text (share of the gap closed)",
        ["phrases", "2-grams", "3-grams", "4-grams"],
        [[size, *_coverage(texts[:size], texts[-TESTED:])] for size in SIZES],
    )
    model, rows = _compiled(bench, phrases[: max(SIZES)]), []
    models = model.using(syntax=False), model
    log.setLevel(logging.ERROR)  # each phrase that the acceptor does not admit gives a warning
    for title, beams in SEARCHES.items():
        settings = _tuned(*(_decoded(each, beams, tuning) for each in models))
        free, limited = (_decoded(each, beams, tests) for each in models)
        systems = {
            "every sequence": free,
            "acceptor": limited,
            "acceptor, then every sequence if in doubt": _two_passes(free, limited, *settings),
        }
        rows += [[title, name, *_row(own, free)] for name, own in systems.items()]
    log.setLevel(logging.NOTSET)
    heading = ["search", "system", "phrase accuracy, %", "points gained", "ms a phrase", "time, %"]
    show(f"{len(tests):,} phrases as lattices with simulated errors", heading, rows)
