"""Choosing an engine."""

from functools import cache

from wfst_p2t.errors import Error, InputError
from wfst_p2t.fst import native
from wfst_p2t.fst.engine import Engine
from wfst_p2t.progress import log

ENGINES = ("native", "openfst")
NOT_BUILT = "the native kernel is not built"
REMEDY = "install a C++17 compiler, then install wfst_p2t again"


@cache
def _warn_once() -> None:
    log.warning("%s, so the slower openfst engine is used: %s", NOT_BUILT, REMEDY)


def engine_named(name: str | None = None) -> Engine:
    """By default the native engine, if it was built."""
    if name is not None and name not in ENGINES:
        raise InputError(f"there is no engine {name!r}: choose from {', '.join(ENGINES)}")
    if name != "openfst":
        if native.kernel:
            return native
        if name:
            raise Error(f"{NOT_BUILT}: {REMEDY}")
        _warn_once()
    from wfst_p2t.fst.openfst import lattice  # it needs pynini

    return lattice
