"""Writing the data folder: each file whole or not at all, and only if it is out of date."""

import logging
import lzma
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, as_completed
from functools import cache
from pathlib import Path
from typing import NamedTuple

import msgspec
import xxhash

from sources.catalogue import Source
from sources.chinese import NEEDS
from sources.contents import Places, contents, log
from sources.git import UnavailableError
from sources.sentences import bare
from wfst_p2t.files import clear_scratch, replacing, write_file
from wfst_p2t.formats.gold import read_gold
from wfst_p2t.formats.text import lines

STAMPS = ".made"


class Outcome(NamedTuple):
    report: str
    missing: bool = False


def _digest(*parts: bytes) -> bytes:
    return xxhash.xxh3_64_hexdigest(msgspec.msgpack.encode(parts)).encode()


def _texts(path: Path) -> Iterator[str]:
    if path.name == "dev.txt.xz":
        yield from (line for _, line in lines(path))
    elif path.name.endswith((".tsv.xz", ".json.xz")):
        yield from (answer for item in read_gold(path) for answer in item.answers)


@cache
def _development(paths: tuple[Path, ...], _: bytes) -> frozenset[str]:
    return frozenset(bare(text) for path in paths for text in _texts(path))


def _stamp(source: Source, places: Places, development: bytes) -> bytes:
    """It changes with the entry, the code, the files beside the catalogue and what is kept out."""
    own = [places.root / name for name in (source.only, source.without) if name]
    own += (
        path
        for part in source.part
        if not (part.repository or part.package)
        for name in part.paths
        for path in places.root.glob(name)
    )
    files = [*sorted(Path(__file__).parent.glob("*.py")), *own]
    return _digest(msgspec.json.encode(source), development, *(path.read_bytes() for path in files))


def start_worker() -> None:
    """The readers' notes on what they skip are for compiling, which gives them again."""
    logging.getLogger("wfst_p2t").setLevel(logging.ERROR)


def _make(source: Source, places: Places, sets: tuple[Path, ...]) -> Outcome:
    target, record = places.data / source.file, places.data / STAMPS / source.file
    version = _digest(*(path.read_bytes() for path in sets))
    stamp = _stamp(source, places, version)
    if target.exists() and record.exists() and record.read_bytes() == stamp:
        return Outcome("up to date")
    clear_scratch(target.parent)
    count = size = 0
    try:
        for name in NEEDS.get(source.readings, ()):
            if not (places.data / name).exists():
                raise UnavailableError(f"its readings need {name}")
        with replacing(target) as partial, lzma.open(partial, "wb", preset=1) as output:
            for line in contents(source, places, _development(sets, version)):
                output.write(f"{line}\n".encode())
                count, size = count + 1, size + len(line)
            if not count:
                raise UnavailableError("no text was found in its files")
    except UnavailableError as error:
        return Outcome(str(error), missing=True)
    write_file(record, stamp)
    return Outcome(f"{count:,} lines, {size:,} characters")


def _rounds(sources: Sequence[Source]) -> list[list[Source]]:
    """Lexicons, which give readings; development sets; and the text that they are kept out of."""
    rounds: list[list[Source]] = [[], [], []]
    for source in sources:
        rounds[1 if source.is_development else 0 if source.units == "lines" else 2].append(source)
    return rounds


def write_folder(sources: Sequence[Source], places: Places, pool: Executor) -> list[str]:
    """The files that could not be made are returned."""
    missing, done = [], 0
    clear_scratch(places.repositories.downloads)
    for nth, own in enumerate(_rounds(sources)):
        jobs = {}
        for source in own:
            named = (s for s in sources if s.is_kept_out and s.language == source.language)
            sets = filter(Path.exists, (places.data / each.file for each in named if nth == 2))
            jobs[pool.submit(_make, source, places, tuple(sets))] = source.file
        for job in as_completed(jobs):
            done, outcome = done + 1, job.result()
            said = f"{'not made: ' * outcome.missing}{outcome.report}"
            log.info("%d of %d, %s: %s", done, len(sources), jobs[job], said)
            missing += [jobs[job]] * outcome.missing
    return sorted(missing)
