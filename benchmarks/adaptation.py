"""Learning from raw text: the shipped bundle on statutes, and the paper's comparison."""

import wfst_p2t
from benchmarks.common import SUITE, Bench, command, errors_removed, mean_cer, ours, show, speed
from wfst_p2t.formats.text import lines

TARGETS = ("law", "kyoto_wiki")
SYSTEMS = {"D": "D", "D′": "D-prime", "S′": "S-prime"}
SHARES = {"1/100": "S-prime-hundredth", "1/10": "S-prime-tenth", "all": "S-prime"}


def _shipped(bench: Bench) -> None:
    law, raw = bench.gold("ja/law/dev.silver.tsv.xz"), bench.data / "ja/law/text.txt.xz"
    suite = [bench.gold(f"ja/{name}/dev.tsv.xz") for name in SUITE]
    tenth = bench.scratch / "law-tenth.txt"
    tenth.write_text(
        "".join(f"{line}\n" for number, line in lines(raw) if number % 10 == 0), "utf-8"
    )
    rows = []
    for name, text in (("ja", None), ("adapted on a tenth", tenth), ("adapted on all", raw)):
        cost = command("adapt", text, "-o", bench.scratch / "law") if text else ("", "")
        model = wfst_p2t.load(bench.scratch / "law" if text else "ja")
        result, mozc = ours(model, law), bench.peer("mozc", law)
        general = mean_cer([ours(model, items) for items in suite])
        rows.append([name, result["cer"], general, *cost, speed([result]) / speed([mozc])])
    rows.append(["mozc", mozc["cer"], "", "", "", 1.0])
    heading = ["bundle", "law CER", "suite CER", "seconds to adapt", "MiB", "speed × Mozc"]
    show("The shipped bundle, adapted on statutes", heading, rows)


def run(bench: Bench) -> None:
    _shipped(bench)
    general, systems, shares = bench.gold("ja/wac/dev.tsv.xz"), [], []
    for target in TARGETS:
        items = bench.gold(f"ja/{target}/dev.silver.tsv.xz")
        recipes = {"B": "B"} | {
            name: f"{target}-{recipe}" for name, recipe in (SYSTEMS | SHARES).items()
        }
        previous = None
        for name, recipe in recipes.items():
            model = bench.compiled(f"vocabulary/{recipe}")
            runs = ours(model, items), ours(model, general)
            figures = [f"{each['lcs_precision']:.2f} / {each['lcs_recall']:.2f}" for each in runs]
            if name in SHARES:
                shares.append([target, name, figures[0], runs[0]["cer"]])
                continue
            gain = errors_removed(previous.outcomes, runs[0].outcomes) if previous else ""
            systems.append([target, name, *figures, runs[0]["cer"], gain])
            previous = runs[0]
    heading = [
        "raw text",
        "system",
        "target P / R",
        "wac P / R",
        "target CER",
        "errors removed from the row above, %",
    ]
    show("The four systems", heading, systems)
    show(
        "S′ by the amount of raw text", ["raw text", "share", "target P / R", "target CER"], shares
    )
