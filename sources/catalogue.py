"""The list of sources, as in `build/sources.toml`. `docs/rebuilding.md` describes each key."""

import re
import tomllib
from pathlib import Path, PurePosixPath
from typing import Annotated, Literal

import msgspec
from msgspec import Meta

from wfst_p2t.errors import InputError
from wfst_p2t.formats.text import lines

SHIPPED = Path(__file__).parent.parent / "build" / "sources.toml"
Format = Literal[
    "text", "json", "csv", "tsv", "markdown", "html", "po", "aozora", "wikiextractor",
    "knp", "conllu", "jsut", "ajimee", "ajimee-json", "postal",
]  # fmt: skip
Readings = Literal["", "kana", "pinyin-toneless", "pinyin-tonal", "zhuyin-tonal-tw"]


class Table(msgspec.Struct, forbid_unknown_fields=True, kw_only=True):
    pass


class Part(Table, kw_only=True):
    """Files of one repository, of an installed package, or beside the catalogue."""

    paths: Annotated[list[str], Meta(min_length=1)]
    repository: Annotated[str, Meta(pattern=r"^((https|file)://.+/.+)?$")] = ""
    commit: Annotated[str, Meta(pattern="^([0-9a-f]{40})?$")] = ""
    package: str = ""
    listed_in: str = ""
    encoding: str = "utf-8-sig"
    keep: str = ""
    skip: str = ""
    edits: list[tuple[str, str]] = []
    format: Format = "text"
    fields: list[str] = []
    unless: dict[str, str] = {}
    markup: Literal["", "html"] = ""


class Source(Table, kw_only=True):
    """A file of the data folder."""

    file: str
    credit: str
    licence: str
    part: Annotated[list[Part], Meta(min_length=1)]
    units: Literal["sentences", "clauses", "lines"] = "sentences"
    full_stop: bool = False
    drop: str = ""
    convert: Literal["", "lower", "t2s", "tw2s"] = ""
    characters: Annotated[int, Meta(ge=0)] = 0
    only: str = ""
    without: str = ""
    readings: Readings = ""

    @property
    def language(self) -> str:
        return PurePosixPath(self.file).parts[0]

    @property
    def is_development(self) -> bool:
        return PurePosixPath(self.file).name.startswith("dev.")

    @property
    def is_kept_out(self) -> bool:
        """Of the running text. Recipes hold out a part of `tune`, to set their weights on."""
        return PurePosixPath(self.file).name.startswith(("dev.", "tune."))


class Catalogue(Table):
    source: list[Source]
    installed: dict[str, str] = {}  # the address of each path or format that a package supplies


def _problem(source: Source) -> str | None:
    if not re.fullmatch(r"(\w[\w.-]*/)+\w[\w.-]*\.xz", source.file):
        return "`file` must be like ja/news/text.txt.xz"
    for part in source.part:
        if bool(part.repository) != bool(part.commit):
            return "a `repository` and its `commit` go together"
        if part.format in ("json", "csv", "tsv") and not part.fields:
            return f"{part.format} needs `fields`"
        edited = (pattern for pattern, _ in part.edits)
        for pattern in (*part.paths, part.keep, part.skip, *edited, source.drop):
            try:
                re.compile(pattern)
            except re.error as error:
                return f"{pattern!r} is not a regular expression: {error}"
    return None


def read_catalogue(path: Path) -> Catalogue:
    text = "\n".join(line for _, line in lines(path, blank=True))
    try:
        catalogue = msgspec.convert(tomllib.loads(text), Catalogue)
    except (tomllib.TOMLDecodeError, msgspec.ValidationError) as error:
        raise InputError(f"{path}: {error} (see docs/rebuilding.md)") from None
    files = [source.file for source in catalogue.source]
    for source in catalogue.source:
        if problem := "it is listed twice" * (files.count(source.file) > 1) or _problem(source):
            raise InputError(f"{path}: {source.file}: {problem}")
    return catalogue
