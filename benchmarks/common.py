"""What the benchmarks share: options, running us and the peers, tables, and intervals."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

import numpy as np
import xxhash

import wfst_p2t
from wfst_p2t.evaluation import Outcome, summary
from wfst_p2t.formats.gold import Item, read_gold

ROOT = Path(__file__).parent.parent
SUITE = ("ajimee", "wac", "ud_gsd", "anthy", "jsut")
RESAMPLES = 2000


@dataclass(frozen=True)
class Run:
    """One system on one file."""

    outcomes: list[Outcome]
    seconds: float  # of CPU, without loading
    size: int  # kana, syllables or words

    def __getitem__(self, figure: str) -> float:
        return 100 * summary(self.outcomes)[figure]


def speed(runs: Sequence[Run]) -> float:
    return sum(run.size for run in runs) / max(sum(run.seconds for run in runs), 1e-9)


def mean_cer(runs: Sequence[Run]) -> float:
    return float(np.mean([run["cer"] for run in runs]))


def pooled(runs: Sequence[Run]) -> list[Outcome]:
    return [outcome for run in runs for outcome in run.outcomes]


def measured(
    convert: Callable[[Item], str], items: Sequence[Item], size: Callable[[str], int] = len
) -> Run:
    started = time.process_time()
    texts = [convert(item) for item in items]
    return _run(items, texts, time.process_time() - started, size)


def converted(model: wfst_p2t.Model, item: Item) -> str:
    return model.convert(item.typed, item.context)


def ours(model: wfst_p2t.Model, items: Sequence[Item], size: Callable[[str], int] = len) -> Run:
    return measured(partial(converted, model), items, size)


def _run(
    items: Sequence[Item], texts: Sequence[str], seconds: float, size: Callable[[str], int]
) -> Run:
    outcomes = [Outcome.of([text], item.answers) for text, item in zip(texts, items, strict=True)]
    return Run(outcomes, seconds, sum(size(item.typed) for item in items))


def tokens(text: str) -> int:
    return len(text.split())


def interval(figure: Callable[..., np.ndarray], *columns: Sequence[float]) -> str:
    """A figure made from the columns' sums, with a 95% interval from resampling their rows."""
    table, rng = np.array(columns, float), np.random.default_rng(0)
    size = table.shape[1]
    sums = [table[:, rng.integers(size, size=size)].sum(axis=1) for _ in range(RESAMPLES)]
    low, high = np.percentile(figure(*np.transpose(sums)), [2.5, 97.5])
    return f"{figure(*table.sum(axis=1)):.1f} ({low:.1f} to {high:.1f})"


def share_removed(before: Sequence[float], after: Sequence[float]) -> str:
    return interval(lambda old, new: 100 * (1 - new / np.maximum(old, 1)), before, after)


def errors_removed(before: Sequence[Outcome], after: Sequence[Outcome]) -> str:
    """The share of edits that went away, with a paired bootstrap 95% interval."""
    return share_removed(*([outcome.edits for outcome in each] for each in (before, after)))


def show(title: str, heading: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """A Markdown table."""
    print(f"\n### {title}\n")
    for row in (heading, ["---"] * len(heading), *rows):
        cells = (
            f"{c:,.2f}" if isinstance(c, float) else f"{c:,}" if isinstance(c, int) else str(c)
            for c in row
        )
        print(f"| {' | '.join(cells)} |", flush=True)


def command(*arguments: object, stdin: str = "") -> tuple[float, int]:
    """Run `wfst-p2t`; give its seconds and its peak MiB."""
    line = ["/usr/bin/time", "-f", "%e %M", sys.executable, "-m", "wfst_p2t", *map(str, arguments)]
    done = subprocess.run(line, input=stdin.encode(), capture_output=True, check=False)
    if done.returncode:
        sys.exit(done.stderr.decode())
    seconds, kib = done.stderr.split()[-2:]
    return float(seconds), int(kib) // 1024


@cache
def _code_version() -> str:
    files = [
        *(ROOT / "wfst_p2t").rglob("*.py"),
        *(ROOT / "wfst_p2t" / "fst" / "kernel").iterdir(),
        *(ROOT / "grammars").iterdir(),
        *(ROOT / "build").rglob("*.toml"),
    ]
    return xxhash.xxh3_64_hexdigest(b"".join(path.read_bytes() for path in sorted(files)))


@dataclass(frozen=True)
class Bench:
    data: Path
    peers: Path
    peer_python: str
    scratch: Path

    def gold(self, name: str) -> list[Item]:
        return read_gold(self.data / name)

    def peer(
        self,
        name: str,
        items: Sequence[Item],
        size: Callable[[str], int] = len,
        train: Path | None = None,
    ) -> Run:
        line = [
            self.peer_python,
            os.fspath(self.peers / "peer.py"),
            name,
            *(["--train", os.fspath(train)] if train else []),
        ]
        typed = "".join(f"{item.typed}\n" for item in items)
        done = subprocess.run(line, input=typed, capture_output=True, encoding="utf-8", check=False)
        if done.returncode:
            sys.exit(
                f"{done.stderr}\n{name} did not run: see `peer.py --install` and --peer-python"
            )
        seconds = json.loads(done.stderr.splitlines()[-1])["decode_cpu_s"]
        return _run(items, done.stdout.split("\n")[:-1], seconds, size)

    def in_turns(
        self,
        models: Mapping[str, wfst_p2t.Model],
        peers: Sequence[str],
        sets: Sequence[list[Item]],
        size: Callable[[str], int] = len,
    ) -> dict[str, list[Run]]:
        """Each system on each set. They take turns, so that a slow minute slows them all."""
        runs: dict[str, list[Run]] = {name: [] for name in (*models, *peers)}
        for items in sets:
            for name, model in models.items():
                runs[name].append(ours(model, items, size))
            for name in peers:
                runs[name].append(self.peer(name, items, size))
        return runs

    def beside(
        self,
        peer: str,
        model: wfst_p2t.Model,
        sets: Mapping[str, list[Item]],
        size: Callable[[str], int] = len,
    ) -> None:
        """A table with a row for each set."""
        rows = []
        for name, items in sets.items():
            runs = ours(model, items, size), self.peer(peer, items, size)
            figures = [f"{run['sentence_accuracy']:.1f} / {run['cer']:.2f}" for run in runs]
            rows.append([name, *figures, runs[0]["cer"] / runs[1]["cer"]])
        show(
            f"Other text beside {peer}: accuracy / CER, %",
            ["set", "wfst_p2t", peer, "× its CER"],
            rows,
        )

    def compiled(self, recipe: str) -> wfst_p2t.Model:
        """A recipe's bundle, built again whenever the code or a recipe has changed."""
        output = self.scratch / _code_version() / recipe.replace("/", "-")
        if not output.exists():
            command(
                "compile",
                ROOT / "build" / f"{recipe}.toml",
                "--data",
                self.data,
                "-o",
                output,
                "--work",
                self.scratch / "work",
            )
        return wfst_p2t.load(output)
