"""The raw text: read, checked, folded and cut into lines that the segmenter can take."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from wfst_p2t.arrays import Array, code_points
from wfst_p2t.errors import InputError
from wfst_p2t.formats.text import StrPath, files_in, lines, name_of
from wfst_p2t.progress import log, track
from wfst_p2t.words.lexicon.segmenter import is_han
from wfst_p2t.writing.script import sentences

MOST_CHARACTERS = 250_000_000
BLOCK = 500_000
LEAST_NATIVE, LEAST_KANA, MOST_KANA = 0.1, 0.02, 0.1


def _lines(paths: Sequence[StrPath], encoding: str | None) -> Iterator[str]:
    for named in paths:
        for path in files_in([named]):
            started = False
            try:
                for _, line in lines(path, encoding):
                    started = True
                    yield line
            except InputError as error:
                if started or not Path(named).is_dir() or "binary file" not in str(error):
                    raise
                log.warning("%s is not text and is left out", path)


def _check_language(blocks: Sequence[Array], read: int, typing: str, names: str) -> None:
    han = sum(int(is_han(block).sum()) for block in blocks)
    kana = sum(int(((block >= 0x3041) & (block <= 0x30FA)).sum()) for block in blocks)
    language = "Japanese" if typing == "kana" else "Chinese"
    if not read:
        raise InputError(f"{names}: there is no text; the file is empty")
    mixed = kana / max(han + kana, 1)
    if han + kana < LEAST_NATIVE * read or (
        mixed < LEAST_KANA if typing == "kana" else mixed > MOST_KANA
    ):
        raise InputError(
            f"{names}: this is not running {language} text ({han:,} Han characters and "
            f"{kana:,} kana in {read:,}); "
            "check the file and --encoding, or choose another bundle with -m"
        )


def read_raw(paths: Sequence[StrPath], typing: str, encoding: str | None) -> list[Array]:
    """Blocks of whole lines, as code points."""
    blocks: list[Array] = []
    batch: list[str] = []
    read = size = 0

    def flush() -> None:
        if text := "".join(f"{each}\n" for each in sentences("\n".join(batch))):
            codes = code_points(text)
            ends = np.flatnonzero(codes == ord("\n")) + 1
            cuts = np.unique(
                ends[ends.searchsorted(np.arange(2 * BLOCK, len(codes) - BLOCK, BLOCK))]
            )
            blocks.extend(np.split(codes, cuts))
        batch.clear()

    for line in track(_lines(paths, encoding), "reading, lines"):
        batch.append(line)
        read, size = read + len(line), size + len(line)
        if read > MOST_CHARACTERS:
            raise InputError(
                f"the raw text has over {MOST_CHARACTERS:,} characters, which is "
                "the limit: give less"
            )
        if size >= BLOCK:
            flush()
            size = 0
    flush()
    _check_language(blocks, read, typing, ", ".join(map(name_of, paths[:3])))
    return blocks
