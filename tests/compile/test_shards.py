"""However the shards are run, the bundle has the same bytes."""

import os
import random
import signal
import socket
import subprocess
import sys
import threading
import time
from collections import Counter
from contextlib import contextmanager

import numpy as np
import pytest
from support import random_stream, write

import wfst_p2t
from wfst_p2t.compile import annotate
from wfst_p2t.compile.counting import count_in_parts
from wfst_p2t.compile.workers import Workers, result
from wfst_p2t.ngram.model import windows

RECIPE = (
    'language = "ja"\n[[corpus]]\npath = "a.txt"\nformat = "tagged"\n'
    '[[rescorer]]\nkind = "merged"\n'
)


@pytest.fixture
def compiled(tmp_path, monkeypatch):
    rng = random.Random(0)
    words = [f"{chr(0x4E00 + n)}/{''.join(rng.choices('かきくけこ', k=2))}" for n in range(60)]
    write(tmp_path, "a.txt", "\n".join(" ".join(rng.choices(words, k=8)) for _ in range(600)))
    monkeypatch.setattr(annotate, "SHARD_CHARACTERS", 5000)

    def compiled(name, **options):
        wfst_p2t.compile_bundle(write(tmp_path, "r.toml", RECIPE), tmp_path / name, **options)
        return {path.name: path.read_bytes() for path in (tmp_path / name).iterdir()}

    return compiled


def test_counts_merged_in_parts_equal_plain_counting(tmp_path):
    streams = [random_stream(seed, 200, 30) for seed in range(4)]
    parts = list(
        count_in_parts(
            Workers(tmp_path, memory=20_000), lambda: ((s, None) for s in streams), [(2, 1, 0)]
        )
    )
    found = [
        (tuple(row), count)
        for rows, counts in parts
        for row, count in zip(rows.tolist(), counts, strict=True)
    ]
    assert sorted(found) == sorted(
        Counter(map(tuple, windows(np.concatenate(streams), 3).tolist())).items()
    )
    assert max(rows.nbytes for rows, _ in parts) < 20_000 / 4


def test_processes_and_a_resumed_build(compiled, tmp_path):
    expected = compiled("one", work=tmp_path / "work")
    assert compiled("two", jobs=2, memory=64) == expected
    lost, damaged, *kept = sorted((tmp_path / "work").iterdir())
    lost.unlink(), damaged.write_bytes(damaged.read_bytes()[:-9])
    times = [path.stat().st_mtime_ns for path in kept]
    assert compiled("three", work=tmp_path / "work") == expected
    assert len(kept) > 20 and [path.stat().st_mtime_ns for path in kept] == times


def test_dask_with_a_worker_killed_midway(compiled, tmp_path):
    distributed = pytest.importorskip("distributed")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address, dask = f"tcp://127.0.0.1:{port}", [sys.executable, "-m", "dask"]
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    commands = [
        ["scheduler", "--port", str(port), *local],
        *[["worker", address, "--nthreads", "2", "--no-nanny", *local]] * 2,
    ]
    processes = [
        subprocess.Popen([*dask, *each], cwd=tmp_path, stderr=subprocess.DEVNULL)
        for each in commands
    ]

    def kill_midway():
        for _ in range(6000):
            if len(list((tmp_path / "work").glob("*"))) >= 5:
                return os.kill(processes[1].pid, signal.SIGKILL)
            time.sleep(0.01)
        return None

    try:
        with distributed.Client(address, timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
        threading.Thread(target=kill_midway, daemon=True).start()
        assert compiled("dask", scheduler=address, work=tmp_path / "work") == compiled("local")
        assert processes[1].poll() == -signal.SIGKILL
    finally:
        for process in processes:
            process.kill()
            process.wait()


@contextmanager
def cluster(workers):
    """As Dask's defaults start them: a nanny, and several threads for each worker."""
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with distributed.LocalCluster(n_workers=workers, threads_per_worker=4, **local) as made:
        yield made.scheduler_address


def test_sudachi_on_a_worker_with_several_threads(tmp_path):
    pytest.importorskip("sudachidict_core")
    texts = [[annotate.Passage(f"今日は{n}時から雨が降るらしい。" * 20)] * 100 for n in range(8)]
    shards = [(batch, "sudachi") for each in texts for batch in annotate.batches(each)]
    with cluster(1) as address:
        paths = Workers(tmp_path, 1, address).map(annotate.annotate, lambda: shards, "", "text")
    assert [*map(result, paths)] == [annotate.annotate(*shard) for shard in shards]


def test_a_job_that_kills_dasks_workers_is_our_error(tmp_path):
    with (
        pytest.importorskip("dask").config.set({"distributed.scheduler.allowed-failures": 0}),
        cluster(1) as address,
        pytest.raises(wfst_p2t.Error, match="keep dying"),
    ):
        Workers(tmp_path, 1, address).map(os._exit, lambda: [(1,)], "", "text")


def test_a_scheduler_without_workers_is_reported(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr("wfst_p2t.compile.workers.WORKER_TIMEOUT", 1)
    with cluster(0) as address, pytest.raises(wfst_p2t.Error, match="has no workers: start one"):
        Workers(tmp_path, 1, address).map(bytes, lambda: [(1,)], "", "text")
    assert "waiting 1 s for `dask worker" in caplog.text
