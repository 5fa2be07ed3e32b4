"""Progress of long work: a bar on a terminal, or else lines on the `wfst_p2t` logger."""

import logging
import time
from collections.abc import Callable, Iterable, Iterator, Sequence, Sized
from contextlib import contextmanager
from typing import TypeVar

T = TypeVar("T")
log = logging.getLogger("wfst_p2t")
SECONDS_BETWEEN_REPORTS, SECONDS_BEFORE_A_BAR = 5, 0.3
MOST_WARNINGS = 100


class Terminal:
    """Set by the command line. A program that imports the library only ever gets log lines."""

    draws_bars = False


def _time_left(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < 120 else f"{seconds / 60:.0f} min"


@contextmanager
def meter(what: str, total: int | None = None, unit: str = "") -> Iterator[Callable[[int], object]]:
    """Gives a function to call with each amount that is done. Quick work shows nothing."""
    started = reported = time.monotonic()
    done, bar = 0, None

    def advance(amount: int) -> None:
        nonlocal done, reported, bar
        done += amount
        if bar is not None:
            bar.update(amount)
        elif Terminal.draws_bars and time.monotonic() - started > SECONDS_BEFORE_A_BAR:
            from tqdm import tqdm  # slow to import

            bar = tqdm(
                desc=what,
                total=total,
                initial=done,
                unit=unit,
                unit_scale=bool(unit),
                leave=False,
                dynamic_ncols=True,
            )
        elif (now := time.monotonic()) - reported > SECONDS_BETWEEN_REPORTS:
            left = total and done and _time_left((now - started) * max(total - done, 0) / done)
            count = f"{done:,} of {total:,} {unit}" if total else f"{done:,} {unit}"
            log.info("%s: %s%s", what, count.strip(), f", {left} left" if left else "")
            reported = now

    try:
        yield advance
    finally:
        if bar is not None:
            bar.close()


def track(items: Iterable[T], what: str, total: int | None = None) -> Iterator[T]:
    """Yield the items, and show how many are done."""
    with meter(what, len(items) if isinstance(items, Sized) else total) as advance:
        for item in items:
            yield item
            advance(1)


def warn_of(problems: Sequence[str]) -> None:
    for problem in problems[:MOST_WARNINGS]:
        log.warning("%s", problem)
    if len(problems) > MOST_WARNINGS:
        log.warning("and %d more like these", len(problems) - MOST_WARNINGS)


@contextmanager
def each_warning_once() -> Iterator[None]:
    """For work that reads a file several times."""
    seen: set[str] = set()

    def is_new(record: logging.LogRecord) -> bool:
        size = len(seen)
        seen.add(record.getMessage())
        return record.levelno < logging.WARNING or len(seen) > size

    log.addFilter(is_new)
    try:
        yield
    finally:
        log.removeFilter(is_new)
