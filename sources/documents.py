"""The files that a part names, as text."""

import gzip
import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from importlib.metadata import PackageNotFoundError, distribution
from pathlib import Path, PurePosixPath

import xxhash

from sources.catalogue import Part
from sources.git import Repositories, UnavailableError

File = tuple[str, bytes]


def _chosen(part: Part, paths: Iterable[str], shuffled: bool) -> list[str]:
    wanted = re.compile("|".join(f"(?:{each})" for each in part.paths))
    found = sorted(filter(wanted.fullmatch, paths))
    if not found:
        raise UnavailableError(f"no file under 4 MiB matches {part.paths}")
    return sorted(found, key=lambda p: xxhash.xxh3_64_intdigest(p.encode())) if shuffled else found


def _committed(part: Part, repositories: Repositories, shuffled: bool) -> Iterator[File]:
    commit = repositories.commit(part.repository, part.commit)
    blobs = commit.files()
    paths = _chosen(part, blobs, shuffled)
    if part.listed_in:
        if part.listed_in not in blobs:
            raise UnavailableError(f"there is no file {part.listed_in}")
        (listing,) = commit.read([blobs[part.listed_in]])
        names = set((listing or b"").decode().split())
        paths = [path for path in paths if PurePosixPath(path).stem in names]
    contents = commit.read(blobs[path] for path in paths)
    return ((path, data) for path, data in zip(paths, contents, strict=True) if data is not None)


def files(part: Part, root: Path, repositories: Repositories, shuffled: bool) -> Iterator[File]:
    """By name, or in a shuffled order that is always the same."""
    if part.repository:
        return _committed(part, repositories, shuffled)
    if part.package:
        try:
            package = distribution(part.package)  # which is not imported
        except PackageNotFoundError:
            raise UnavailableError(f"pip install {part.package}") from None
        root, paths = Path(str(package.locate_file(""))), [*map(str, package.files or ())]
    else:
        folders = {root / each.split("/")[0] for each in part.paths}
        paths = [p.relative_to(root).as_posix() for folder in folders for p in folder.rglob("*")]
    return ((path, (root / path).read_bytes()) for path in _chosen(part, paths, shuffled))


def _unpacked(path: str, data: bytes) -> list[bytes]:
    if path.endswith(".zip"):
        archive = zipfile.ZipFile(io.BytesIO(data))
        return [archive.read(name) for name in archive.namelist()]
    return [gzip.decompress(data) if path.endswith(".gz") else data]


def texts(part: Part, path: str, data: bytes) -> Iterator[str]:
    """Those of a file that `keep` and `skip` let through, after `edits`."""
    for member in _unpacked(path, data):
        text = member.decode(part.encoding, "replace").replace("\r\n", "\n")
        if re.search(part.keep, text) and not (part.skip and re.search(part.skip, text)):
            for pattern, replacement in part.edits:
                text = re.sub(pattern, replacement, text, flags=re.MULTILINE)
            yield text
