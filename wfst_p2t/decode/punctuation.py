"""ASCII marks in their native forms, such as 、 for a comma."""

from collections.abc import Collection

from wfst_p2t.decode.candidates import PASSTHROUGH, PUNCTUATION, Writer
from wfst_p2t.decode.cascade import Words
from wfst_p2t.fst.graph import Word
from wfst_p2t.words.lexicon.entries import SILENT


def native_starts(writer: Writer, words: Words) -> set[int]:
    """Where the marks begin that have a native form. Those inside Latin text or a time do not."""
    words = [word for word in words if word.source != SILENT]
    typed = [
        writer.source.copy(word.start, word.end) if word.source == PASSTHROUGH else ""
        for word in words
    ]
    marks = [at for at, text in enumerate(typed) if _is_mark(writer, text)]
    if not marks:
        return set()
    # The nearest word on each side that is no mark or space. A converted one is "".
    solid = [not text or any(map(str.isalnum, text)) for text in typed]
    before, after = _nearest(typed, solid), _nearest(typed[::-1], solid[::-1])[::-1]
    if all(typed) and any(text.isascii() and text.isalpha() for text in typed):
        return set()
    return {words[at].start for at in marks if not (before[at] and after[at])}


def _is_mark(writer: Writer, text: str) -> bool:
    return not any(map(str.isalnum, text)) and writer.native(text) != text


def _nearest(typed: list[str], solid: list[bool]) -> list[bool]:
    """For each word, whether the last solid one before it is copied ASCII."""
    found, last = [], False
    for text, is_solid in zip(typed, solid, strict=True):
        found.append(last)
        last = bool(text) and text.isascii() if is_solid else last
    return found


def punctuated(words: Words, starts: Collection[int]) -> list[Word]:
    return [
        word._replace(source=PUNCTUATION)
        if word.source == PASSTHROUGH and word.start in starts
        else word
        for word in words
    ]
