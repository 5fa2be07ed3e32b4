"""Keeping the cache small: an unpacked bundle stays for as long as what it was made from does."""

import os
import re
import time
from contextlib import suppress
from pathlib import Path

from wfst_p2t.bundle.manifest import FORMAT
from wfst_p2t.files import DAY, clear_scratch, remove

ORIGIN = "origin"  # a file in each folder, with the path of its bundle
UNPACKED = re.compile(r"v(\d+)-[0-9a-f]{32}")
WORK, WORK_KEPT = re.compile("work-[0-9a-f]{16}"), 30 * DAY  # a killed build's shards


def _is_stale(entry: Path, replaced: bytes) -> bool:
    if WORK.fullmatch(entry.name):
        return time.time() - entry.stat().st_mtime > WORK_KEPT
    if not (found := UNPACKED.fullmatch(entry.name)) or int(found[1]) > FORMAT:
        return False
    note = entry / ORIGIN
    origin = note.read_bytes() if note.exists() else b""
    return origin == replaced or not os.path.exists(origin)  # noqa: PTH110 - it takes bytes


def make_room(folder: Path, origin: Path) -> None:
    """Before a new folder is written, remove those whose bundles have changed or gone."""
    clear_scratch(folder.parent)
    with suppress(OSError):
        for entry in list(folder.parent.iterdir()):
            with suppress(OSError):
                if entry != folder and _is_stale(entry, os.fsencode(origin)):
                    remove(entry)


def note_origin(folder: Path, origin: Path) -> None:
    (folder / ORIGIN).write_bytes(os.fsencode(origin))
