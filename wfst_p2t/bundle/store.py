"""Finding a bundle by name or path, and saving one safely."""

import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from wfst_p2t.bundle.cache import make_room, note_origin
from wfst_p2t.bundle.files import Files
from wfst_p2t.bundle.folder import Bundle, write_folder
from wfst_p2t.bundle.manifest import FORMAT, MANIFEST, Manifest
from wfst_p2t.bundle.migration import format_1_parts, migrated
from wfst_p2t.bundle.packing import SUFFIX, check_envelope, pack, unpack
from wfst_p2t.errors import BundleError, Error
from wfst_p2t.files import cache_folder, clear_scratch, replacing, scratch_path, write_file
from wfst_p2t.formats.text import StrPath
from wfst_p2t.parts import Parts
from wfst_p2t.progress import log

SHIPPED = Path(__file__).parent.parent / "models"


def shipped() -> list[str]:
    return sorted(path.stem for path in SHIPPED.glob(f"*{SUFFIX}"))


def _cached(origin: Path, key: str, contents: Callable[[], tuple[Manifest, Parts]]) -> Bundle:
    """A bundle whose folder is kept in the cache. `contents` is called only to write that."""
    folder = cache_folder() / f"v{FORMAT}-{key}"
    if os.path.isdir(folder):  # noqa: PTH112 - it is false, not an error, where access is denied
        with suppress(BundleError):
            return Bundle(Files(folder))
        shutil.rmtree(folder, ignore_errors=True)  # only a cache: write it again
    manifest, parts = migrated(*contents())
    try:
        make_room(folder, origin)
        # Of two processes that write at once, the second finds the first's folder and keeps it.
        with replacing(folder, keep_existing=True) as partial:
            write_folder(partial, manifest, parts)
            note_origin(partial, origin)
    except Error as error:
        log.warning("%s; set WFST_P2T_CACHE to a folder that you can write, to load faster", error)
        with opened(manifest, parts) as bundle:
            return bundle
    return Bundle(Files(folder))


def _open_packed(path: Path) -> Bundle:
    def unpacked() -> tuple[Manifest, Parts]:
        log.info("unpacking %s, once", path.name)
        return unpack(path.read_bytes(), path)

    try:
        with path.open("rb") as file:
            checksum = check_envelope(file, path)
        return _cached(path, checksum, unpacked)
    except OSError as error:
        raise BundleError(f"cannot read {path}: {error.strerror}") from None


def _open_folder(path: Path) -> Bundle:
    files = Files(path)

    def converted() -> tuple[Manifest, Parts]:
        log.info("converting %s from format %d, once", path.name, files.manifest.format)
        return files.manifest, format_1_parts(files)

    current = files.manifest.format == FORMAT
    return Bundle(files) if current else _cached(path, files.manifest.checksum, converted)


def locate(model: StrPath) -> Path:
    """A shipped bundle's name wins over a path that is spelt the same; write ./ja for the path."""
    path = SHIPPED / f"{model}{SUFFIX}" if model in shipped() else Path(model).absolute()
    with suppress(OSError, ValueError):
        if model and path.exists():
            return path
    raise BundleError(
        f"there is no bundle {model}: give a bundle's path, or one of {', '.join(shipped())}"
    )


def open_bundle(model: StrPath) -> Bundle:
    path = locate(model)
    return _open_folder(path) if path.is_dir() else _open_packed(path)


def check_target(path: Path) -> None:
    """Refuse, before any long work, to replace what is not a bundle."""
    try:
        if path.suffix == SUFFIX:
            taken = path.is_dir()
        elif path.is_dir():
            names = [file.name for file in path.iterdir()]
            ours = all(
                name.endswith((".fst", ".npy", ".syms")) or name == MANIFEST for name in names
            )
            taken = bool(names) and not (ours and MANIFEST in names)
        else:
            taken = path.exists()
        path.absolute().parent.mkdir(parents=True, exist_ok=True)
        clear_scratch(path.resolve().parent)
    except OSError as error:
        raise Error(f"cannot write {path}: {error.strerror}") from None
    if taken:
        raise Error(
            f"{path} exists and is not just a bundle: choose another output, or move it away"
        )


def save_bundle(path: Path, manifest: Manifest, parts: Parts) -> None:
    """Write a folder, or one packed file if the name ends in `.p2t`."""
    check_target(path)
    log.info("writing %s", path)
    if path.suffix == SUFFIX:
        write_file(path, pack(manifest, parts))
        return
    with replacing(path) as partial:
        write_folder(partial, manifest, parts)


@contextmanager
def opened(manifest: Manifest, parts: Parts) -> Iterator[Bundle]:
    """A bundle that is still being built, written out for a while so that it can be used."""
    clear_scratch(temporary := Path(tempfile.gettempdir()), "wfst_p2t")
    with scratch_path(temporary / "wfst_p2t") as scratch:
        scratch.mkdir(mode=0o700)
        write_folder(scratch / "bundle", manifest, parts)
        yield Bundle(Files(scratch / "bundle"))
