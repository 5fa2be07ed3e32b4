"""What each part of the cascade adds, where the time goes, and how batches scale."""

import linecache
import re
import signal
import time
from collections.abc import Sequence
from types import FrameType

import wfst_p2t
from benchmarks.common import (
    SUITE,
    Bench,
    errors_removed,
    mean_cer,
    ours,
    pooled,
    show,
    speed,
    tokens,
)
from wfst_p2t.formats.gold import Item

OPENFST_CALL = re.compile(r"pywrapfst\.|\.(prune|rmepsilon)\(")
SKK = "/usr/share/skk/SKK-JISYO.L"  # Debian's skkdic


def _ablation(name: str, files: Sequence[list[Item]], sources: Sequence[str]) -> None:
    model = wfst_p2t.load(name)
    systems = {"G alone": model.using(rescore=False), "default": model}
    systems |= {f"G + {each}": model.using(rescore=[each]) for each in model.rescorers}
    systems |= {f"default without {each}": model.using(without=[each]) for each in sources}
    runs = {
        title: [ours(each, items, len if name == "ja" else tokens) for items in files]
        for title, each in systems.items()
    }
    rows = [
        [title, mean_cer(each), errors_removed(pooled(runs["G alone"]), pooled(each))]
        for title, each in runs.items()
    ]
    rows = [
        [*row, speed(each) / speed(runs["default"])]
        for row, each in zip(rows, runs.values(), strict=True)
    ]
    show(
        f"Components of {name}",
        ["system", "mean CER", "errors removed from G alone, %", "speed × default"],
        rows,
    )


def _inside_openfst(model: wfst_p2t.Model, texts: Sequence[str]) -> float:
    """By sampling: a signal is handled as soon as the call that it interrupted returns."""
    samples = []

    def sample(_: int, frame: FrameType | None) -> None:
        samples.append(
            bool(
                OPENFST_CALL.search(
                    linecache.getline(frame.f_code.co_filename, frame.f_lineno or 0)
                )
            )
        )

    signal.signal(signal.SIGPROF, sample)
    signal.setitimer(signal.ITIMER_PROF, 0.004, 0.004)
    for text in texts:
        model.convert(text)
    signal.setitimer(signal.ITIMER_PROF, 0)
    return 100 * sum(samples) / len(samples)


def _time(suite: Sequence[list[Item]]) -> None:
    ja, texts = wfst_p2t.load("ja"), [item.typed for items in suite for item in items]
    seconds = []
    for jobs in (1, 2):
        started = time.perf_counter()
        ja.convert_many(texts * 2, jobs)
        seconds.append(time.perf_counter() - started)
    started = time.perf_counter()
    (mine := ja.using()).add_dictionary(SKK)
    mine.convert("あ")
    rows = [
        ("loading SKK-JISYO.L and converting once, seconds", time.perf_counter() - started),
        ("two jobs, times as fast as one", seconds[0] / seconds[1]),
        ("time inside OpenFst, default, %", _inside_openfst(ja, texts)),
        ("time inside OpenFst, --no-rescore, %", _inside_openfst(ja.using(rescore=False), texts)),
    ]
    show("Where the time goes", ["measure", "figure"], rows)


def run(bench: Bench) -> None:
    suite = [bench.gold(f"ja/{name}/dev.tsv.xz") for name in SUITE]
    _time(suite)
    _ablation("ja", suite, ["katakana", "numbers"])
    _ablation(
        "zh-hans",
        [bench.gold(f"zh/{name}/dev.hans.pinyin-toneless.tsv.xz") for name in ("gsd", "pud")],
        [],
    )
