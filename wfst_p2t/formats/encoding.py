"""Finding out a file's encoding from its bytes."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager

from wfst_p2t.errors import InputError

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
NAME_IT = "name its encoding with --encoding"
SAMPLE = 1 << 16
DECLARED = re.compile(rb"-\*-.*coding: *(euc-jp|euc-jis-2004|utf-8|cp932|shift_jis)", re.I)
CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1f]")
# Each legacy encoding, with the standard and the byte ranges that hold its everyday characters.
JAPANESE = ("euc_jp", ((0xA1A1, 0xA5F6), (0xB0A1, 0xCFD3)))
EVERYDAY = {
    "cp932": JAPANESE,
    "euc_jis_2004": JAPANESE,
    "gb18030": ("gb2312", ((0xA1A1, 0xA3FE), (0xA8A1, 0xA8E9), (0xB0A1, 0xD7F9))),
    "cp950": ("big5", ((0xA140, 0xA3BF), (0xA440, 0xC67E))),
}
WESTERN = re.compile("(?<![^\x00-\x7f])[À-ÿ‘’“”–—…€°«»§\xa0]{1,2}(?![^\x00-\x7f])")
HALF_WIDTH_WORD = re.compile("(?:[ｶ-ﾄﾊ-ﾎｳ]ﾞ|[ﾊ-ﾎ]ﾟ|[ｷｼﾁﾆﾋﾐﾘ][ｬｭｮ]|[ｦｯ-ﾝ]){3,}")
PLAUSIBLE, MARGIN = 0.6, 0.08


def _decoded(sample: bytes, encoding: str, errors: str = "strict") -> str | None:
    try:
        return codecs.getincrementaldecoder(encoding)(errors).decode(sample)
    except UnicodeError:
        return None


def _plausibility(text: str, encoding: str) -> float:
    """The share of the text's non-ASCII characters that are common in this encoding."""
    foreign = [char for char in text if not char.isascii()]
    if encoding == "cp1252":
        return sum(map(len, WESTERN.findall(text))) / max(len(foreign), 1)
    standard, blocks = EVERYDAY[encoding]
    codes = [int.from_bytes(char.encode(standard, "ignore")) for char in foreign]
    common = float(sum(any(low <= code <= high for low, high in blocks) for code in codes))
    if encoding == "cp932":  # other encodings' bytes often read as half-width kana too
        common += 0.7 * sum(map(len, HALF_WIDTH_WORD.findall(text)))
    if encoding == "cp950" and all(code & 0x80 for code in codes):
        common *= 0.8  # in real Big5, two second bytes in five are below 128
    return common / max(len(foreign), 1)


def _bare_utf16(sample: bytes) -> str | None:
    """UTF-16 without a mark shows in NULs, or in kana, whose high byte is always 0x30."""
    for encoding, high in (("utf-16-le", sample[1::2]), ("utf-16-be", sample[::2])):
        text = _decoded(sample, encoding)
        if text and len(sample) % 2 == 0 and not CONTROL.search(text):
            lines = "\n" in text or "\r" in text
            if lines or (high.count(0) + high.count(0x30)) * 2 > len(high):
                return encoding
    return None


def detect(sample: bytes, name: str) -> str | None:
    """The encoding, or None while the bytes are plain ASCII."""
    for mark, encoding in MARKS:
        if sample.startswith(mark):
            return encoding
    if b"\0" in sample[:SAMPLE] and (wide := _bare_utf16(sample[:SAMPLE])):
        return wide
    if len(CONTROL.findall(sample[:SAMPLE].decode("latin-1"))) > 2 + min(len(sample), SAMPLE) / 50:
        raise InputError(f"{name} is a binary file, not text: export it as plain text first")
    if not (first := re.search(rb"[\x80-\xff]", sample)):
        return None
    declared = DECLARED.search(sample[:200])
    sample = sample[max(first.start() - 1, 0) :][:SAMPLE]
    lenient = _decoded(sample, "utf-8", "replace") or ""
    faults = lenient.count("\ufffd") - sample.count("\ufffd".encode())
    if faults * 3 < sum(not char.isascii() for char in lenient):
        return "utf-8"
    if declared and _decoded(sample, label := declared[1].decode().lower()) is not None:
        return {"euc-jp": "euc_jis_2004", "shift_jis": "cp932"}.get(label, label)
    return _legacy(sample, name)


def _legacy(sample: bytes, name: str) -> str:
    texts = {encoding: _decoded(sample, encoding) for encoding in (*EVERYDAY, "cp1252")}
    scores = {encoding: _plausibility(text, encoding) for encoding, text in texts.items() if text}
    best = max(scores.values(), default=0)
    likely = [encoding for encoding, score in scores.items() if score > best - MARGIN]
    if best >= PLAUSIBLE and len(likely) == 1:
        return likely[0]
    guess = f"could be {' or '.join(likely)}" if best >= PLAUSIBLE else "is not UTF-8"
    raise InputError(f"{name}: the text {guess}; {NAME_IT}")


@contextmanager
def remedy(advice: str) -> Iterator[None]:
    """For files that `--encoding` does not reach: errors give this advice in its place."""
    try:
        yield
    except InputError as error:
        error.args = (str(error).replace(NAME_IT, advice),)
        raise
