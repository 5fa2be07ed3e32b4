"""Pinyin and zhuyin to Chinese: beside the peers, and the long-distance paper's comparison."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

import wfst_p2t
from benchmarks.common import (
    Bench,
    Run,
    converted,
    errors_removed,
    mean_cer,
    measured,
    ours,
    pooled,
    show,
    speed,
    tokens,
)
from wfst_p2t.decode.cascade import Cascade
from wfst_p2t.decode.windows import nbest
from wfst_p2t.formats.gold import Item

SETS = ("gsd", "pud")
TONELESS, TONAL, ZHUYIN = "hans.pinyin-toneless", "hans.pinyin-tonal", "hant.zhuyin-tonal-tw"
PEERS = {TONELESS: ("libime", "libpinyin"), ZHUYIN: ("libchewing",)}
PATHS = (20, 200)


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


def _rescoring_the_best(alone: wfst_p2t.Model, cascade: Cascade, paths: int, item: Item) -> str:
    """The paper's search: G's best few texts, each scored again with the rescorer."""
    plain, history = alone._search(item.typed, item.context)
    rescored, ends = replace(plain, cascade=cascade), cascade.sentence_ends
    found = (
        rescored.score_path(each.words[:-1], history, ends) for each in nbest(plain, history, paths)
    )
    return plain.writer.text(min(found, key=lambda each: each.cost).words)


def _comparison(bench: Bench, model: wfst_p2t.Model, title: str) -> None:
    files = _files(bench, TONAL)
    alone = model.using(rescore=False)
    systems = [(title, "", partial(converted, alone))]
    for spec in model._bundle.settings.rescorers:
        if spec.kind not in ("merged", "extended"):
            continue
        shares = spec.options.get("lambdas") or [spec.options["lambda"]]
        lambdas, rescored = (
            ", ".join(f"{each:.2f}" for each in shares),
            model.using(rescore=[spec.name]),
        )
        systems.append((spec.name, lambdas, partial(converted, rescored)))
        systems += [
            (
                f"{spec.name}, {paths} best",
                "",
                partial(_rescoring_the_best, alone, rescored._cascade, paths),
            )
            for paths in (PATHS if spec.kind == "extended" else ())
        ]
    rows, plain = [], None
    for name, lambdas, convert in systems:
        runs = [measured(convert, items, tokens) for items in files]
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
    others = {name: bench.gold(f"zh/{name}/dev.tsv.xz") for name in ("everyday", "scp-cn")}
    bench.beside("libime", wfst_p2t.load("zh-hans"), others, tokens)
    _comparison(bench, bench.compiled("long-distance"), "bigram")
    _comparison(bench, wfst_p2t.load("zh-hans"), "trigram, the shipped one")
