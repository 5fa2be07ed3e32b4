"""The lines of one file of the data folder."""

import logging
import re
import zlib
from collections.abc import Callable, Container, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from zipfile import BadZipFile

from sources import chinese, extractors, japanese
from sources.catalogue import Part, Source
from sources.documents import files, texts
from sources.git import Repositories
from sources.sentences import clauses, fingerprint, is_among, sentences
from wfst_p2t.formats.annotated import read_conllu, read_knp
from wfst_p2t.formats.chinese import converter

EXTRACTORS: dict[str, Callable[[str, Part], Iterable[str]]] = {
    "text": lambda text, _: text.removesuffix("\n").split("\n"),
    "json": lambda text, part: extractors.from_json(text, part.fields, part.unless),
    "csv": lambda text, part: extractors.from_table(text, part.fields, tabs=False),
    "tsv": lambda text, part: extractors.from_table(text, part.fields, tabs=True),
    "markdown": lambda text, _: extractors.from_markdown(text),
    "html": lambda text, _: extractors.from_html(text),
    "po": lambda text, _: extractors.from_po(text),
    "aozora": lambda text, _: extractors.from_aozora(text),
    "wikiextractor": lambda text, _: extractors.from_wikiextractor(text),
    "knp": lambda text, _: japanese.from_treebank(text, read_knp),
    "conllu": lambda text, _: japanese.from_treebank(text, read_conllu),
    "jsut": lambda text, _: japanese.from_jsut(text),
    "ajimee": lambda text, _: japanese.from_ajimee(text),
    "ajimee-json": lambda text, _: japanese.from_ajimee_with_context(text),
}
log = logging.getLogger("sources")
UNSPACED = ("ja", "zh")
FULL_STOPS = tuple("。！？.!?")


@dataclass(frozen=True)
class Places:
    root: Path  # the catalogue's folder
    data: Path
    repositories: Repositories


def _extracted(part: Part, path: str, data: bytes) -> list[str]:
    if part.format == "postal":
        return japanese.from_postal(data)
    found = [
        each for text in texts(part, path, data) for each in EXTRACTORS[part.format](text, part)
    ]
    return [p for each in found for p in extractors.from_html(each)] if part.markup else found


def _paragraphs(source: Source, places: Places) -> Iterator[str]:
    for part in source.part:
        failed = []
        for path, data in files(part, places.root, places.repositories, bool(source.characters)):
            try:
                yield from _extracted(part, path, data)
            except (ValueError, LookupError, OSError, EOFError, BadZipFile, zlib.error):
                failed.append(path)
        if failed:
            problem = "%s: %d files are not %s, and were skipped, such as %s"
            log.warning(problem, source.file, len(failed), part.format, failed[0])


def _units(
    source: Source, paragraphs: Iterable[str], convert: Callable[[str], str]
) -> Iterator[str]:
    """Each sentence or clause, once."""
    cut = clauses if source.units == "clauses" else sentences
    seen = set()
    for line in (line for each in paragraphs for line in each.split("\n") if line.strip()):
        for unit in map(convert, cut(line) if source.language in UNSPACED else [line.strip()]):
            unfinished = source.full_stop and not unit.rstrip("」』）”)").endswith(FULL_STOPS)
            if unit not in seen and not unfinished:
                seen.add(unit)
                yield unit


def _listed(line: str, fingerprints: Container[str]) -> bool:
    return any(fingerprint(cell) in fingerprints for cell in line.split("\t"))


def _with_reading(text: str, source: Source, data: Path) -> str:
    if source.readings == "kana":
        return f"{japanese.analysed_reading(text)}\t{text}"
    return f"{chinese.reading(text, source.readings, data)}\t{text}" if source.readings else text


def contents(source: Source, places: Places, development: Container[str]) -> Iterator[str]:
    """`development` has the bare texts that no sentence for training may be."""
    only, without = (
        set((places.root / name).read_text("ascii").split()) if name else set()
        for name in (source.only, source.without)
    )
    paragraphs, size = _paragraphs(source, places), 0
    convert = str.lower if source.convert == "lower" else converter(source.convert)
    whole = source.units == "lines"
    for line in map(convert, paragraphs) if whole else _units(source, paragraphs, convert):
        if (only and not _listed(line, only)) or (without and _listed(line, without)):
            continue
        if source.drop and re.search(source.drop, line):
            continue
        if whole or source.is_development or not is_among(line, development):
            yield _with_reading(line, source, places.data)
            size += len(line)
            if 0 < source.characters <= size:
                return
