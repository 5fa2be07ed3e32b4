"""Learning from choices: the errors that it removes, its speed, and what completion saves."""

import re
import time
from collections.abc import Sequence
from itertools import islice
from pathlib import Path

import numpy as np

import wfst_p2t
from benchmarks.common import SUITE, Bench, errors_removed, mean_cer, measured, ours, show, speed
from wfst_p2t.files import replacing
from wfst_p2t.formats.gold import Item
from wfst_p2t.formats.sudachi import sudachi
from wfst_p2t.formats.text import lines
from wfst_p2t.writing.script import NATIVE

PHRASES, SHOWN = 100_000, 5
CLAUSE = re.compile(f"[{NATIVE}]{{4,20}}")


def replay(bench: Bench) -> None:
    """Each line is converted and then learnt."""
    plain, rows = wfst_p2t.load("ja"), []
    suite = [bench.gold(f"ja/{name}/dev.tsv.xz") for name in SUITE]
    usual = mean_cer([ours(plain, items) for items in suite])
    for name in ("law", "kyoto_wiki"):
        model, items = plain.using(), bench.gold(f"ja/{name}/dev.silver.tsv.xz")

        def convert_and_learn(item: Item, model: wfst_p2t.Model = model) -> str:
            text = model.convert(item.typed)
            model.learn(item.typed, item.answers[0])
            return text

        measured(convert_and_learn, items[: len(items) // 2])
        later = items[len(items) // 2 :]
        before, after = ours(plain, later), measured(convert_and_learn, later)
        removed = errors_removed(before.outcomes, after.outcomes)
        general = mean_cer([ours(model, each) for each in suite])
        rows.append(
            [
                name,
                before["cer"],
                after["cer"],
                removed,
                general,
                general / usual,
                1000 * after.seconds / len(later),
            ]
        )
    heading = [
        "set",
        "CER without",
        "with",
        "errors removed, %",
        "suite CER",
        "× without",
        "ms a line",
    ]
    show("Replaying a set: its second half, and the suite afterwards", heading, rows)


def large_history(bench: Bench) -> Path:
    """Distinct clauses of chat, read by Sudachi."""
    path = bench.scratch / f"history-{PHRASES}.db"
    if not path.exists():
        text = (line for _, line in lines(bench.data / "ja/realpersonachat/text.txt.xz"))
        clauses = dict.fromkeys(clause for line in text for clause in CLAUSE.findall(line))
        read = (
            (clause, [word.reading for word in sudachi().analyse(clause)]) for clause in clauses
        )
        with replacing(path) as partial:
            model = wfst_p2t.load("ja", history=partial)
            for clause, readings in islice((each for each in read if all(each[1])), PHRASES):
                model.learn("".join(readings), clause)
            model._history._store._own.close()
    return path


def _typed(model: wfst_p2t.Model, item: Item, times: list[float]) -> int:
    """The keys that a line takes, if a completion that fits is picked with one key."""
    reading, text, keys, done, typed = item.typed, item.answers[0], 0, "", 0
    while typed < len(reading):
        keys, typed, started = keys + 1, typed + 1, time.perf_counter()
        found = model.complete(reading[:typed], SHOWN, done)
        times.append(time.perf_counter() - started)
        said = (("".join(token.reading for token in each.tokens), each.text) for each in found)
        fitting = [(r, t) for r, t in said if reading.startswith(r) and text.startswith(done + t)]
        best = max(fitting, key=lambda each: len(each[0]), default=("", ""))
        if len(best[0]) > typed + 1:
            reading, done, keys, typed = reading[len(best[0]) :], done + best[1], keys + 1, 0
    return keys


def _completion(model: wfst_p2t.Model, items: Sequence[Item]) -> list[float]:
    times: list[float] = []
    keys = sum(_typed(model, item, times) for item in items)
    saved = 100 - 100 * keys / sum(len(item.typed) for item in items)
    return [saved, *(1000 * np.percentile(times, [50, 99])).tolist()]


def scale(bench: Bench) -> None:
    path, rows = large_history(bench), []
    suite = [bench.gold(f"ja/{name}/dev.tsv.xz") for name in SUITE]
    sets = {name: bench.gold(f"ja/{name}/dev.tsv.xz")[:300] for name in ("everyday", "anthy")}
    models, loading = {}, {}
    for title, history in (("none", None), ("none", None), (f"{PHRASES:,} phrases", path)):
        started = time.perf_counter()
        (model := wfst_p2t.load("ja", history=history)).convert("あめ")
        models[title], loading[title] = model, time.perf_counter() - started
    runs = [[ours(model, items) for model in models.values()] for items in suite * 2]
    speeds = [speed(each) for each in zip(*runs, strict=True)]
    figures = [
        [title, loading[title], round(own), own / speeds[0]]
        for title, own in zip(models, speeds, strict=True)
    ]
    show("A large history", ["history", "seconds to load", "kana/s", "× without"], figures)
    for title, model in models.items():
        rows += [[title, name, *_completion(model, items)] for name, items in sets.items()]
    heading = ["history", "set", "keystrokes saved, %", "median ms", "99th percentile"]
    show(f"Completion, from a list of {SHOWN}", heading, rows)


def run(bench: Bench) -> None:
    replay(bench)
    scale(bench)
