"""Rescoring with a pretrained model: the errors that it removes, and the time that it takes."""

import time
from collections.abc import Sequence

import numpy as np
import torch

import wfst_p2t
from benchmarks.chinese import SETS, TONELESS
from benchmarks.common import SUITE, Bench, Run, errors_removed, mean_cer, ours, pooled, show, speed
from wfst_p2t.formats.gold import Item

MASKED, CHINESE_ONLY = "FacebookAI/xlm-roberta-base", "google-bert/bert-base-chinese"


def _figures(runs: Sequence[Run]) -> str:
    return f"{np.mean([run['sentence_accuracy'] for run in runs]):.1f} / {mean_cer(runs):.2f}"


def compare(
    bundle: str, name: str, sets: Sequence[tuple[str, list[Item]]], weight: float | None = None
) -> None:
    torch.set_num_threads(1)  # so that CPU time is the time that a line takes on one core
    plain, started = wfst_p2t.load(bundle), time.process_time()
    model = plain.using(lm=name, lm_weight=weight)
    loading = time.process_time() - started
    before, after = (
        [ours(each, items, lambda _: 1) for _, items in sets] for each in (plain, model)
    )
    groups = [(title, slice(nth, nth + 1)) for nth, (title, _) in enumerate(sets)]
    rows = [
        [
            title,
            _figures(before[own]),
            _figures(after[own]),
            errors_removed(pooled(before[own]), pooled(after[own])),
            1 / speed(after[own]),
        ]
        for title, own in [*groups, *[("all", slice(None))] * (len(sets) > 1)]
    ]
    heading = ["set", "without", "with", "errors removed, %", "seconds a line"]
    show(f"{bundle} with {name}, loaded in {loading:.0f} s: accuracy / CER, %", heading, rows)


def japanese(bench: Bench) -> None:
    compare("ja", MASKED, [(name, bench.gold(f"ja/{name}/dev.tsv.xz")) for name in SUITE])
    compare("ja", MASKED, [("ajimee with its context", bench.gold("ja/ajimee/dev.json.xz"))])


def chinese(bench: Bench, name: str = MASKED, weight: float | None = None) -> None:
    sets = [(each, bench.gold(f"zh/{each}/dev.{TONELESS}.tsv.xz")) for each in SETS]
    compare("zh-hans", name, sets, weight)


def chinese_only(bench: Bench) -> None:
    chinese(bench, CHINESE_ONLY, weight=0.7)


def run(bench: Bench) -> None:
    japanese(bench)
    chinese(bench)
    chinese_only(bench)
