"""The search itself: its errors, the engines' agreement, threads, memory and crowded inputs."""

import statistics
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import wfst_p2t
from benchmarks.common import SUITE, Bench, command, mean_cer, ours, pooled, show, speed
from wfst_p2t.bundle.store import shipped
from wfst_p2t.evaluation import Outcome, summary
from wfst_p2t.formats.gold import Item

WIDE_BEAM = 20.0
ROUNDS = 5


def _differing(first: Sequence[Outcome], second: Sequence[Outcome]) -> float:
    return 100 * statistics.mean(a.got != b.got for a, b in zip(first, second, strict=True))


def _search_errors(files: dict[str, list[list[Item]]]) -> None:
    rows = []
    for name, sets in files.items():
        for rescore in (True, False):
            model = wfst_p2t.load(name, rescore=rescore)
            usual, wide = (
                [ours(each, items) for items in sets]
                for each in (model, model.using(beam=WIDE_BEAM))
            )
            title = name if rescore else f"{name} --no-rescore"
            rows.append(
                [title, _differing(pooled(usual), pooled(wide)), mean_cer(usual), mean_cer(wide)]
            )
    show(
        f"Against a beam of {WIDE_BEAM:g}",
        ["bundle", "lines that differ, %", "CER", "CER, wide"],
        rows,
    )


def _lists(files: dict[str, list[list[Item]]]) -> None:
    rows = []
    for name, sets in files.items():
        model, items = wfst_p2t.load(name), [item for items in sets for item in items]
        started = time.process_time()
        lists = [model.nbest(item.typed, 10) for item in items]
        seconds = time.process_time() - started
        outcomes = [
            Outcome.of([c.text for c in found], item.answers)
            for found, item in zip(lists, items, strict=True)
        ]
        started = time.process_time()
        for item in items[::5]:
            model.segments(item.typed)
        segmenting = (time.process_time() - started) / len(items[::5])
        rows.append(
            [
                name,
                100 * summary(outcomes)["oracle_cer"],
                1000 * seconds / len(items),
                1000 * segmenting,
            ]
        )
    show(
        "Ten candidates",
        ["bundle", "CER of the best of them", "nbest, ms a line", "segments, ms a line"],
        rows,
    )


def _engines(suite: list[list[Item]]) -> None:
    models = (wfst_p2t.load("ja", rescore=False, engine=name) for name in ("native", "openfst"))
    native, openfst = ([ours(model, items) for items in suite] for model in models)
    agreement = 100 - _differing(pooled(native), pooled(openfst))
    print(
        f"\nWithout rescorers the engines agree on {agreement:.2f}% of suite lines, and the "
        f"native one is {speed(native) / speed(openfst):.0f} times as fast."
    )


def _thread_speedup(model: wfst_p2t.Model, texts: Sequence[str]) -> float:
    def seconds(threads: int) -> float:
        with ThreadPoolExecutor(threads) as pool:
            started = time.perf_counter()
            list(pool.map(lambda nth: [*map(model.convert, texts[nth::threads])], range(threads)))
            return time.perf_counter() - started

    return statistics.median(seconds(1) / seconds(2) for _ in range(ROUNDS))


def _commands(texts: dict[str, list[str]]) -> None:
    thousand = {
        name: "\n".join(lines[:: len(lines) // 1000][:1000]) for name, lines in texts.items()
    }
    warm = sorted(command("convert", "きょうはいいてんきですね") for _ in range(ROUNDS))[
        ROUNDS // 2
    ]
    rows = [
        ("one short line", *warm),
        *(
            (f"1,000 lines, {name}", *command("convert", "-m", name, stdin=lines))
            for name, lines in thousand.items()
        ),
        (
            "100,000 × s with --initials",
            *command("convert", "-m", "zh-hans", "--initials", stdin="s" * 100_000),
        ),
        ("-n 10000 on 240 kana", *command("convert", "-n", 10_000, "".join(texts["ja"])[:240])),
    ]
    show("Whole commands", ["command", "seconds", "MiB"], rows)


def run(bench: Bench) -> None:
    files = {
        "ja": [bench.gold(f"ja/{name}/dev.tsv.xz") for name in SUITE],
        "zh-hans": [
            bench.gold(f"zh/{name}/dev.hans.pinyin-toneless.tsv.xz") for name in ("gsd", "pud")
        ],
    }
    texts = {name: [item.typed for items in sets for item in items] for name, sets in files.items()}
    _search_errors(files)
    _lists(files)
    _engines(files["ja"])
    rows = [(name, _thread_speedup(wfst_p2t.load(name), lines)) for name, lines in texts.items()]
    show("Two threads on one model", ["bundle", "times as fast as one"], rows)
    _commands(texts)
    sizes = (wfst_p2t.load(name)._bundle.manifest.files.values() for name in shipped())
    show(
        "Unpacked, MB",
        shipped(),
        [[round(sum(file.size for file in each) / 1e6) for each in sizes]],
    )
