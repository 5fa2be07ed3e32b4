"""The one place where bytes become lines of text."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import sys
import unicodedata
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from os import PathLike
from pathlib import Path
from typing import Any

from wfst_p2t.errors import InputError, bad_line
from wfst_p2t.formats.encoding import NAME_IT, detect
from wfst_p2t.progress import meter

StrPath = str | PathLike[str]
STDIN = "-"
BLOCK = 1 << 20
COMPRESSED: dict[bytes, Any] = {
    rb"\x1f\x8b": gzip.open,
    rb"\xfd7zXZ": lzma.open,
    rb"BZh[1-9](1AY|\x17rE)": bz2.open,
}
LINE_END = re.compile("\r\r\n|\r\n|\n|\r")
UNDECODED = re.compile("[\udc00-\udcff]")
DECOMPOSED = re.compile("[A-Za-zう-ほゝウ-ヲヽ][\u0300-\u036f\u3099\u309a]+")


def _keep_bytes(error: UnicodeError) -> tuple[str, int]:
    """Mark bad bytes where they stand, so that the error can name the line."""
    assert isinstance(error, UnicodeDecodeError)
    return "".join(chr(0xDC00 + b) for b in error.object[error.start : error.end]), error.end


codecs.register_error("wfst_p2t", _keep_bytes)


def name_of(path: StrPath) -> str:
    return "standard input" if path == STDIN else str(path)


def blocks(path: StrPath, metered: bool = True) -> Iterator[bytes]:
    """A file's bytes, decompressed. From a pipe they come as soon as they are written."""
    try:
        with ExitStack() as stack:
            raw: Any = (
                sys.stdin.buffer if path == STDIN else stack.enter_context(Path(path).open("rb"))
            )
            stream = raw if hasattr(raw, "peek") else io.BufferedReader(raw)
            read = stream.read1
            for magic, opener in COMPRESSED.items():
                if re.match(magic, stream.peek(8)):
                    read = stack.enter_context(opener(stream)).read
                    break
            size = (
                os.fstat(raw.fileno()).st_size
                if metered and path != STDIN and raw.seekable()
                else 0
            )
            advance, done = stack.enter_context(meter(f"reading {Path(path).name}", size, "B")), 0
            while block := read(BLOCK):
                yield block
                if size:  # of the file as it is stored, whose end is known
                    advance(raw.tell() - done)
                    done = raw.tell()
    except (EOFError, lzma.LZMAError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(
            f"{name_of(path)} is truncated or damaged ({error}): copy it again"
        ) from None
    except OSError as error:
        raise InputError(f"cannot read {name_of(path)}: {error.strerror or error}") from None


def _decoder(encoding: str) -> codecs.IncrementalDecoder:
    try:
        b"".decode(encoding), "a".encode(encoding)
        return codecs.getincrementaldecoder(encoding)("wfst_p2t")
    except (LookupError, UnicodeError):
        raise InputError(f"unknown encoding {encoding!r}: try utf-8, cp932 or gb18030") from None


def _texts(data: Iterable[bytes], name: str, encoding: str | None) -> Iterator[str]:
    decoder = _decoder(encoding) if encoding else None
    held = b""
    try:
        for block in data:
            held += block
            if decoder is None:
                if len(held) < BLOCK and not re.search(b"[\r\n]", held):
                    continue  # too little to judge by, and no line is being held up
                found = detect(held, name)
                decoder = _decoder(found) if found else None
            yield decoder.decode(held) if decoder else held.decode()
            held = b""
        decoder = decoder or _decoder(detect(held + b"\n" * (b"\0" not in held), name) or "utf-8")
        yield decoder.decode(held, final=True)
    except UnicodeError as error:
        raise InputError(f"{name}: {error}; {NAME_IT}") from None


def raw_lines(path: StrPath, encoding: str | None = None, metered: bool = True) -> Iterator[str]:
    """Every line as it stands. Check each with `undecodable`."""
    return _split(_texts(blocks(path, metered), name_of(path), encoding))


def _split(texts: Iterable[str]) -> Iterator[str]:
    pending: list[str] = []
    after_return = False
    for text in filter(None, texts):
        *ended, rest = LINE_END.split(text.removeprefix("\n") if after_return else text)
        after_return = text.endswith("\r")
        for part in ended:
            yield "".join([*pending, part]).lstrip("\ufeff")
            pending = []
        pending.append(rest)
    if last := "".join(pending).lstrip("\ufeff").removesuffix("\x1a"):
        yield last


def undecodable(line: str) -> str | None:
    """What is wrong, if the line held bytes that its encoding does not allow."""
    if found := UNDECODED.search(line):
        byte = ord(found[0]) & 0xFF
        return f"byte 0x{byte:02X} is not valid here; mend it, or {NAME_IT}"
    return None


def composed(text: str) -> str:
    """Join split accents and voicing marks. Full NFC would also replace some kanji."""
    return DECOMPOSED.sub(lambda found: unicodedata.normalize("NFC", found[0]), text)


def lines(
    path: StrPath, encoding: str | None = None, blank: bool = False
) -> Iterator[tuple[int, str]]:
    """Numbered lines, without the blank ones unless `blank` is set."""
    checked = enumerate(_checked(raw_lines(path, encoding), name_of(path)), 1)
    return ((number, line) for number, line in checked if blank or line.strip())


def lines_of(data: bytes, name: str, encoding: str | None = None) -> list[str]:
    """Every line of bytes that were already read."""
    return list(_checked(raw_lines_of(data, name, encoding), name))


def raw_lines_of(data: bytes, name: str, encoding: str | None = None) -> Iterator[str]:
    return _split(_texts([data], name, encoding))


def _checked(raw: Iterable[str], name: str) -> Iterator[str]:
    for number, line in enumerate(raw, 1):
        if problem := undecodable(line):
            raise bad_line(name, number, problem)
        yield composed(line)


def fields(line: str) -> list[str]:
    """Split at ASCII white space only: U+3000 and its like are text in these formats."""
    return [field for field in line.replace("\t", " ").split(" ") if field]


def files_in(paths: Iterable[StrPath]) -> Iterator[StrPath]:
    """The files named, and those in the folders named, except hidden ones."""
    for path in paths:
        if path != STDIN and (folder := Path(path)).is_dir():
            for file in sorted(folder.rglob("*")):
                hidden = any(part.startswith(".") for part in file.relative_to(folder).parts)
                if file.is_file() and not hidden:
                    yield file
        else:
            yield path


def line_with(path: StrPath, encoding: str | None, text: str) -> int:
    """The number of the first line that has the text, in any case; or 0."""
    wanted = text.casefold()
    return next((n for n, line in lines(path, encoding) if wanted in line.casefold()), 0)
