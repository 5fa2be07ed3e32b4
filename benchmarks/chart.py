"""Draws docs/accuracy.svg: errors against speed, from the runs of `japanese` and `chinese`."""

from collections.abc import Mapping

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, StrMethodFormatter

from benchmarks import chinese, japanese
from benchmarks.common import ROOT, Bench, Run, mean_cer, speed

CHART = ROOT / "docs" / "accuracy.svg"
OURS, PEERS = "#0b62a4", "#666666"


def _panel(axes: Axes, title: str, unit: str, systems: Mapping[str, list[Run]]) -> None:
    for name, runs in systems.items():
        colour, point = OURS if "wfst_p2t" in name else PEERS, (speed(runs), mean_cer(runs))
        axes.plot(*point, "o" if colour == OURS else "s", color=colour)
        label, rise = name.removeprefix("wfst_p2t "), -14 if name == "wfst_p2t" else 7
        axes.annotate(
            label, point, (0, rise), textcoords="offset points", ha="center", color=colour
        )
    axes.set(title=title, xscale="log", xlabel=f"{unit} a second (right is faster)")
    axes.margins(x=0.25)
    axes.set_ylim(0, 1.2 * max(map(mean_cer, systems.values())))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.spines[["top", "right"]].set_visible(False)


def run(bench: Bench) -> None:
    figure = Figure((9, 3.6), layout="constrained")
    left, right = figure.subplots(1, 2)
    _panel(left, "Kana to Japanese", "kana", japanese.suite(bench))
    _panel(right, "Pinyin to Chinese", "syllables", chinese.compared(bench, chinese.TONELESS))
    left.set_ylabel("character errors, % (lower is better)")
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "chart"}):
        figure.savefig(CHART, metadata={"Date": None, "Creator": None})
    print(f"\nDrew {CHART.relative_to(ROOT)}.")
