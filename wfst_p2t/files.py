"""Output that appears whole or not at all."""

import os
import re
import shutil
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

import platformdirs

from wfst_p2t.errors import Error

DAY = 24 * 3600
AT_FDCWD, RENAME_EXCHANGE = -100, 2


def cache_folder() -> Path:
    return Path(os.environ.get("WFST_P2T_CACHE") or platformdirs.user_cache_dir("wfst_p2t"))


def remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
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


def _lock(file: BinaryIO) -> bool | None:
    """Whether it is now ours until we close it or die; None where files cannot be locked."""
    try:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    except (ImportError, OSError):
        return None
    return True


@contextmanager
def scratch_path(beside: Path) -> Iterator[Path]:
    """A hidden path that is removed afterwards or, after a kill, by `clear_scratch`."""
    partial = beside.with_name(f".{beside.name}.{os.urandom(4).hex()}.partial")
    lock = partial.with_suffix(".lock")
    try:
        with lock.open("xb") as file:
            _lock(file)
            try:
                yield partial
            finally:
                remove(partial)
    finally:
        remove(lock)


def clear_scratch(folder: Path, name: str = ".+") -> None:
    """Remove what killed processes left in a folder, beside the names that match a pattern."""
    with suppress(OSError):
        for path in list(folder.iterdir()):
            if not re.fullmatch(rf"\.{name}\.[0-9a-f]{{8}}\.(partial|lock)", path.name):
                continue
            with suppress(OSError), ExitStack() as stack:
                lock, age = path.with_suffix(".lock"), time.time() - path.lstat().st_mtime
                if path == lock and age < 1 and not path.with_suffix(".partial").exists():
                    continue  # its maker may be about to lock it
                ours = _lock(stack.enter_context(lock.open("r+b"))) if lock.exists() else True
                if ours or (ours is None and age > DAY):
                    remove(path.with_suffix(".partial"))
                    remove(lock)


@contextmanager
def replacing(target: Path, keep_existing: bool = False) -> Iterator[Path]:
    """A path to write a file or folder at; it becomes `target` if the block succeeds."""
    if target.exists() and not (target.is_file() or target.is_dir()):
        yield target  # a device or a pipe, such as /dev/stdout
        return
    place = target.resolve()
    try:
        place.parent.mkdir(parents=True, exist_ok=True)
        with scratch_path(place) as partial:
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


def write_file(target: Path, data: bytes) -> None:
    with replacing(target) as partial:
        partial.write_bytes(data)
