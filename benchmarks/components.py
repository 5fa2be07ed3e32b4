"""What each part of the cascade adds, and how batches scale."""

import time
from collections.abc import Sequence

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
    ]
    show("Dictionaries and processes", ["measure", "figure"], rows)


def run(bench: Bench) -> None:
    suite = [bench.gold(f"ja/{name}/dev.tsv.xz") for name in SUITE]
    _time(suite)
    _ablation("ja", suite, ["katakana", "numbers"])
    _ablation(
        "zh-hans",
        [bench.gold(f"zh/{name}/dev.hans.pinyin-toneless.tsv.xz") for name in ("gsd", "pud")],
        [],
    )
