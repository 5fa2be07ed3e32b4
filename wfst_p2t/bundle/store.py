"""Finding a bundle by name or path, and saving one safely."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from wfst_p2t.bundle.folder import Bundle, write_folder
from wfst_p2t.bundle.manifest import FORMAT, MANIFEST, Manifest
from wfst_p2t.bundle.packing import DIGEST, SUFFIX, check_envelope, pack, unpack
from wfst_p2t.bundle.parts import Parts
from wfst_p2t.errors import BundleError, Error
from wfst_p2t.files import cache_folder, replacing, write_file
from wfst_p2t.formats.text import StrPath
from wfst_p2t.progress import log

SHIPPED = Path(__file__).parent.parent / "models"


def shipped() -> list[str]:
    return sorted(path.stem for path in SHIPPED.glob(f"*{SUFFIX}"))


def _open_packed(path: Path) -> Bundle:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise BundleError(f"cannot read {path}: {error.strerror}") from None
    check_envelope(data, path)
    folder = cache_folder() / f"v{FORMAT}-{data[-DIGEST:].hex()}"
    if folder.is_dir():
        del data
        with suppress(BundleError):
            return Bundle(folder)
        data = path.read_bytes()
        shutil.rmtree(folder, ignore_errors=True)  # only a cache: unpack it again
    log.info("unpacking %s, once", path.name)
    manifest, parts = unpack(data, path)
    try:
        # Of two processes that unpack at once, the second finds the first's folder and keeps it.
        with replacing(folder, keep_existing=True) as partial:
            write_folder(partial, manifest, parts)
    except Error as error:
        raise BundleError(f"{error}; set WFST_P2T_CACHE to a folder that you can write") from None
    return Bundle(folder)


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
    return Bundle(path) if path.is_dir() else _open_packed(path)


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
    with tempfile.TemporaryDirectory(prefix="wfst_p2t-") as scratch:
        write_folder(Path(scratch) / "bundle", manifest, parts)
        yield Bundle(Path(scratch) / "bundle")
