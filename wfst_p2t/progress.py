"""Progress of long work, on the `wfst_p2t` logger."""

import logging
import time
from collections.abc import Iterable, Iterator, Sequence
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
