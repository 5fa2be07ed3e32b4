"""Progress of long work, on the `wfst_p2t` logger."""

import logging
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

T = TypeVar("T")
log = logging.getLogger("wfst_p2t")
SECONDS_BETWEEN_REPORTS = 5
MOST_WARNINGS = 100


def track(items: Iterable[T], what: str, total: int | None = None) -> Iterator[T]:
    """Yield the items, and say every few seconds how many are done."""
    reported = time.monotonic()
    for done, item in enumerate(items, 1):
        yield item
        if time.monotonic() - reported > SECONDS_BETWEEN_REPORTS:
            log.info("%s: %d%s", what, done, f" of {total}" if total else "")
            reported = time.monotonic()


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
