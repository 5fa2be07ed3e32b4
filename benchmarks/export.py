"""How often the shortest path through the exported T, L and G is the search's answer."""

import re
import time

import pynini

import wfst_p2t
from benchmarks.common import SUITE, Bench, show


def run(bench: Bench) -> None:
    ja, rows = wfst_p2t.load("ja", rescore=False), []
    fsts = ja.automata()
    for name in SUITE:
        items = bench.gold(f"ja/{name}/dev.tsv.xz")
        lines = [item.typed for item in items if re.fullmatch("[ぁ-ゖァ-ヺー]+", item.typed)]
        started, same = time.process_time(), 0
        for line in lines:
            lattice = pynini.accep(line, token_type="utf8") @ fsts["T"] @ fsts["L"] @ fsts["G"]
            words = pynini.shortestpath(lattice).string(fsts["G"].output_symbols())
            same += words.replace(" ", "") == ja.convert(line)
        rows.append([name, len(lines), same, time.process_time() - started])
    totals = [sum(column) for column in [*zip(*rows, strict=True)][1:]]
    show(
        "The exported automata against --no-rescore, on lines of kana alone",
        ["set", "lines", "the same answer, %", "seconds a line"],
        [[name, n, 100 * same / n, s / n] for name, n, same, s in [*rows, ["all", *totals]] if n],
    )
