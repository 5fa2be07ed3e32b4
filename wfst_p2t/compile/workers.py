"""Running the same job on many shards: here, in processes or on Dask, never twice."""

import pickle
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    wait,
)
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import xxhash

from wfst_p2t.errors import Error, require
from wfst_p2t.files import write_file
from wfst_p2t.parallel import process_pool
from wfst_p2t.progress import log, track

Job = Callable[..., bytes]
RETRIES = 3
DIGEST = 16
SCHEDULER_TIMEOUT, WORKER_TIMEOUT = 10, 60  # seconds


def is_whole(path: Path) -> bool:
    data = path.read_bytes() if path.is_file() else b""
    return data[-DIGEST:] == xxhash.xxh3_128_digest(memoryview(data)[:-DIGEST])


def result(path: Path) -> bytes:
    return path.read_bytes()[:-DIGEST]


def _save(path: Path, data: bytes) -> None:
    write_file(path, data + xxhash.xxh3_128_digest(data))


@dataclass
class Workers:
    """Each result is a file in `folder`, named by a hash of its job, inputs and `version`."""

    folder: Path
    jobs: int = 1
    scheduler: str | None = None
    memory: int = 1 << 30  # bytes that counting may use

    @contextmanager
    def _executor(self) -> Iterator[tuple[Executor, int]]:
        with ExitStack() as stack:
            if self.scheduler is None:
                yield stack.enter_context(process_pool(self.jobs)), self.jobs
                return
            distributed = require("distributed", "dask")
            try:
                client = distributed.Client(
                    self.scheduler, timeout=SCHEDULER_TIMEOUT, set_as_default=False
                )
            except (OSError, ValueError) as error:
                raise Error(f"no Dask scheduler answers at {self.scheduler}: {error}") from None
            stack.enter_context(client)
            self._await_workers(client)
            try:
                yield client.get_executor(pure=False), max(sum(client.nthreads().values()), 2)
            except distributed.KilledWorker:
                raise Error(
                    f"Dask's workers at {self.scheduler} keep dying: give each more memory or "
                    "fewer threads, and install the same wfst_p2t there"
                ) from None
            except CancelledError:
                raise Error(
                    f"the Dask scheduler at {self.scheduler} went away: run again"
                ) from None

    def _await_workers(self, client: Any) -> None:
        if client.nthreads():
            return
        log.warning(
            "the Dask scheduler at %s has no workers; waiting %d s for `dask worker %s`",
            self.scheduler,
            WORKER_TIMEOUT,
            self.scheduler,
        )
        try:
            client.wait_for_workers(1, WORKER_TIMEOUT)
        except TimeoutError:
            raise Error(
                f"the Dask scheduler at {self.scheduler} has no workers: start one"
            ) from None

    def map(
        self, job: Job, shards: Callable[[], Iterable[tuple[Any, ...]]], version: str, what: str
    ) -> list[Path]:
        """The result file of `job(*arguments)` for each shard's arguments, in order."""
        for _ in range(RETRIES):
            try:
                return self._map(job, track(shards(), f"{what}, shards"), version)
            except BrokenExecutor:  # a process was killed; what it finished is on disk
                continue
        raise Error(f"{what}: worker processes keep dying; try a smaller --jobs or --memory")

    def _map(self, job: Job, shards: Iterable[tuple[Any, ...]], version: str) -> list[Path]:
        paths: list[Path] = []
        running: dict[Future[bytes], Path] = {}
        executor, width = None, 0

        def drain(most: int) -> None:
            while len(running) > most:
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    _save(running.pop(future), future.result())

        with ExitStack() as stack:
            for arguments in shards:
                digest = xxhash.xxh3_128_hexdigest(pickle.dumps((version, arguments)))
                paths.append(path := self.folder / f"{job.__name__}-{digest}")
                if is_whole(path):
                    continue
                if self.scheduler is None and (self.jobs == 1 or len(paths) == 1):
                    _save(path, job(*arguments))  # a corpus of one shard needs no processes
                    continue
                if executor is None:
                    executor, width = stack.enter_context(self._executor())
                running[executor.submit(job, *arguments)] = path
                drain(width)
            drain(0)
        return paths
