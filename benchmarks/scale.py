"""The rates of annotating and counting, and what they imply for ten billion characters."""

import tempfile
import time
import tracemalloc
from collections.abc import Iterator
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np

from benchmarks.common import Bench, show
from wfst_p2t.arrays import Ragged
from wfst_p2t.compile.annotate import annotate, batches, passages, unbatched
from wfst_p2t.compile.counting import Marked, count_in_parts
from wfst_p2t.compile.recipe import Corpus
from wfst_p2t.compile.shards import Shard
from wfst_p2t.compile.workers import Workers
from wfst_p2t.ngram.estimate_letters import bracketed

MEMORY, BIG = 128, 10**10
TEXT = Corpus(path="ja/aozora/text.txt.xz")


def _streams(bench: Bench, shards: int) -> Iterator[Marked]:
    """Each character stands for a word, so that counting can be timed without annotating."""
    for batch in islice(batches(passages(TEXT, bench.data)), shards):
        yield bracketed(Ragged.of_texts([each.text for each in unbatched(batch)])), None


def _count(bench: Bench, shards: int) -> tuple[float, float, int, float]:
    """Words, seconds, peak MiB, and bytes on disk for a word."""
    with tempfile.TemporaryDirectory(dir=bench.scratch) as folder:
        workers, started = Workers(Path(folder), memory=MEMORY << 20), time.process_time()
        tracemalloc.start()
        words = sum(
            counts.sum()
            for _, counts in count_in_parts(workers, partial(_streams, bench, shards), [(2, 1, 0)])
        )
        peak = tracemalloc.get_traced_memory()[1] >> 20
        tracemalloc.stop()
        return (
            words,
            time.process_time() - started,
            peak,
            sum(p.stat().st_size for p in Path(folder).iterdir()) / words,
        )


def run(bench: Bench) -> None:
    counted = [_count(bench, shards) for shards in (5, 50)]
    rows = [
        [int(words), seconds, seconds / counted[0][1], peak] for words, seconds, peak, _ in counted
    ]
    show(
        f"Counting trigrams with --memory {MEMORY}",
        ["words", "CPU seconds", "× the first", "peak MiB"],
        rows,
    )

    batch, started = next(batches(passages(TEXT, bench.data))), time.process_time()
    (path := bench.scratch / "shard").write_bytes((data := annotate(batch, "sudachi")) + bytes(16))
    size, seconds = sum(len(each.text) for each in unbatched(batch)), time.process_time() - started
    words = BIG * np.count_nonzero(Shard.read(path).tokens >= 0) / size
    rows = [
        [
            "annotating with SudachiPy",
            f"{size / seconds:,.0f} characters",
            BIG / size * seconds / 3600,
            BIG * len(data) / size / 1e9,
        ],
        [
            "counting trigrams",
            f"{counted[1][0] / counted[1][1]:,.0f} words",
            words * counted[1][1] / counted[1][0] / 3600,
            words * counted[1][3] / 1e9,
        ],
    ]
    show(
        "Ten billion characters, extrapolated",
        ["stage", "measured, a CPU second", "core hours", "GB of shards"],
        rows,
    )
