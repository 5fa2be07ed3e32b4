"""Pinyin and zhuyin to Chinese: beside the peers, and the long-distance paper's comparison."""

import copy
import re
from dataclasses import replace

import msgspec
import numpy as np

import wfst_p2t
from benchmarks.common import (
    Bench,
    Run,
    command,
    errors_removed,
    mean_cer,
    ours,
    pooled,
    show,
    speed,
    tokens,
)
from wfst_p2t.bundle.manifest import Rescoring
from wfst_p2t.formats.gold import Item

SETS = ("gsd", "pud")
TONELESS, TONAL, ZHUYIN = "hans.pinyin-toneless", "hans.pinyin-tonal", "hant.zhuyin-tonal-tw"
PEERS = {TONELESS: ("libime", "libpinyin"), ZHUYIN: ("libchewing",)}
PATHS = (1, 20, 200, 400)


def _files(bench: Bench, spelling: str) -> list[list[Item]]:
    if spelling == "hant.pinyin-toneless":
        toned = _files(bench, "hant.pinyin-tonal")
        return [
            [item._replace(typed=re.sub("[1-5]", "", item.typed)) for item in items]
            for items in toned
        ]
    return [bench.gold(f"zh/{name}/dev.{spelling}.tsv.xz") for name in SETS]


def _beside_peers(bench: Bench) -> None:
    rows = []
    for spelling in (TONELESS, TONAL, "hant.pinyin-toneless", "hant.pinyin-tonal", ZHUYIN):
        model = wfst_p2t.load(f"zh-{spelling[:4]}")
        runs: dict[str, list[Run]] = {name: [] for name in ("wfst_p2t", *PEERS.get(spelling, ()))}
        for items in _files(bench, spelling):
            for name, results in runs.items():
                results.append(
                    ours(model, items, tokens)
                    if name == "wfst_p2t"
                    else bench.peer(name, items, tokens)
                )
        for name, each in runs.items():
            figures = [f"{run['sentence_accuracy']:.1f} / {run['cer']:.2f}" for run in each]
            rows.append([spelling, name, *figures, mean_cer(each), round(speed(each))])
    show("Clause accuracy / CER, %", ["input", "system", *SETS, "mean CER", "syllables/s"], rows)
    seconds, mib = command("convert", "-m", "zh-hans", "--initials", "s" * 1000)
    print(f"\nA line of 1,000 s with --initials takes {seconds:.1f} s and {mib} MiB.")


def with_rescorer(model: wfst_p2t.Model, spec: Rescoring) -> wfst_p2t.Model:
    """The same tables, searched with one rescorer's settings changed."""
    bundle = copy.copy(model._bundle)
    bundle.settings = msgspec.structs.replace(bundle.settings, rescorers=[spec])
    return wfst_p2t.Model(bundle, replace(model._options, rescore=[spec.name]), model._origin)


def _comparison(bench: Bench, model: wfst_p2t.Model, title: str) -> None:
    files = _files(bench, TONAL)
    systems = [(title, "", model.using(rescore=False))]
    for spec in model._bundle.settings.rescorers:
        if spec.kind == "merged":
            systems.append(
                (spec.name, f"{spec.options['lambda']:.2f}", model.using(rescore=[spec.name]))
            )
        if spec.kind != "extended":
            continue
        lambdas = ", ".join(f"{each:.2f}" for each in spec.options["lambdas"])
        for paths in PATHS:
            changed = copy.deepcopy(spec)
            changed.options["paths"] = paths
            systems.append((f"extended, N = {paths}", lambdas, with_rescorer(model, changed)))
    rows, plain = [], None
    for name, lambdas, system in systems:
        runs = [ours(system, items, tokens) for items in files]
        accuracy = 100 - float(
            np.average([run["cer"] for run in runs], weights=[run.size for run in runs])
        )
        rows.append(
            [
                name,
                lambdas,
                accuracy,
                errors_removed(plain, pooled(runs)) if plain else "",
                round(speed(runs)),
            ]
        )
        plain = plain or pooled(runs)
    heading = ["model", "λ", "character accuracy, %", "errors removed, %", "syllables/s"]
    show(f"Tonal pinyin, on a {title}", heading, rows)


def run(bench: Bench) -> None:
    _beside_peers(bench)
    _comparison(bench, bench.compiled("long-distance"), "bigram")
    _comparison(bench, wfst_p2t.load("zh-hans"), "trigram, the shipped one")
