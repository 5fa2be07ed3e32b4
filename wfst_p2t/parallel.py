"""Worker processes that do not outlive their parent."""

import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import chain, islice
from typing import TYPE_CHECKING, Any, Literal, TypeVar

from wfst_p2t.errors import Error, InputError

if TYPE_CHECKING:  # slow to import, and one job needs none of it
    from concurrent.futures import Future, ProcessPoolExecutor

A = TypeVar("A")
B = TypeVar("B")
CHUNK = 50
_work: list[Callable[[Any], Any]] = []  # in a worker, what it does to each item


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _exit_with_parent() -> None:
    import multiprocessing

    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _start(setup: Callable[..., None] | None, arguments: tuple[Any, ...]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent reports an interrupt, once
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    if setup:
        setup(*arguments)


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A process that starts meanwhile inherits this, so Ctrl-C cannot catch it while it imports."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextmanager
def process_pool(
    jobs: int,
    setup: Callable[..., None] | None = None,
    *arguments: Any,
    method: Literal["spawn", "fork"] = "spawn",
) -> Iterator["ProcessPoolExecutor"]:
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor

    class Pool(ProcessPoolExecutor):
        def submit(self, *arguments: Any, **options: Any) -> Any:
            with _interrupts_held():
                return super().submit(*arguments, **options)

    with Pool(jobs, multiprocessing.get_context(method), _start, (setup, arguments)) as pool:
        try:
            yield pool
        except KeyboardInterrupt:  # leaving the pool would wait for the running jobs
            for process in list(pool._processes.values()):
                process.kill()
            raise


def _install(work: Callable[[Any], Any]) -> None:
    _work[:] = [work]


def _run(chunk: list[Any]) -> list[Any]:
    return [_work[0](item) for item in chunk]


def ordered_map(work: Callable[[A], B], items: Iterable[A], jobs: int) -> Iterator[B]:
    """`map`, in several processes, reading only a little ahead."""
    if jobs < 1:
        raise InputError(f"jobs must be at least 1, not {jobs}")
    items = iter(items)
    if jobs == 1 or len(first := list(islice(items, CHUNK + 1))) <= CHUNK:
        yield from map(work, items if jobs == 1 else first)
        return
    from concurrent.futures import BrokenExecutor

    yield work(first.pop(0))  # so that what is prepared on first use is prepared once
    chunks = chain([first], iter(lambda: list(islice(items, CHUNK)), []))
    running: deque[Future[list[B]]] = deque()
    # Forked workers share the loaded automata; elsewhere each loads its own.
    with process_pool(
        jobs, _install, work, method="fork" if sys.platform == "linux" else "spawn"
    ) as pool:
        try:
            for chunk in chunks:
                running.append(pool.submit(_run, chunk))
                while running and (running[0].done() or len(running) > 4 * jobs):
                    yield from running.popleft().result()
            while running:
                yield from running.popleft().result()
        except BrokenExecutor:
            raise Error(
                "a worker process was killed, perhaps for want of memory: use fewer jobs"
            ) from None
