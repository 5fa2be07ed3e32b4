"""Output that appears whole or not at all."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import platformdirs

from wfst_p2t.errors import Error

AT_FDCWD, RENAME_EXCHANGE = -100, 2


def cache_folder() -> Path:
    return Path(os.environ.get("WFST_P2T_CACHE") or platformdirs.user_cache_dir("wfst_p2t"))


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path, ignore_errors=True)
    else:
        with suppress(OSError):
            path.unlink()


def _swap_folders(new: Path, old: Path) -> None:
    """In one step on Linux. Elsewhere the old folder is, for an instant, under another name."""
    import ctypes  # slow to import

    with suppress(AttributeError, OSError, TypeError):
        exchange = ctypes.CDLL(None).renameat2
        if exchange(AT_FDCWD, bytes(new), AT_FDCWD, bytes(old), RENAME_EXCHANGE) == 0:
            return
    aside = old.rename(new.with_suffix(".old"))
    new.rename(old)
    aside.rename(new)


@contextmanager
def replacing(target: Path, keep_existing: bool = False) -> Iterator[Path]:
    """A path to write a file or folder at; it becomes `target` if the block succeeds."""
    if target.exists() and not (target.is_file() or target.is_dir()):
        yield target  # a device or a pipe, such as /dev/stdout
        return
    place = target.resolve()
    partial = place.with_name(f".{place.name}.{os.urandom(4).hex()}.partial")
    try:
        place.parent.mkdir(parents=True, exist_ok=True)
        yield partial
        try:
            partial.replace(place)
        except OSError:
            if not (partial.is_dir() and place.is_dir()):
                raise
            if not keep_existing:
                _swap_folders(partial, place)
    except OSError as error:
        raise Error(f"cannot write {target}: {error.strerror or error}") from None
    finally:
        _remove(partial)


def write_file(target: Path, data: bytes) -> None:
    with replacing(target) as partial:
        partial.write_bytes(data)
