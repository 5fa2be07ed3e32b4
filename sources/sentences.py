"""Cutting paragraphs into clean sentences, and recognising those of the development sets."""

import re
import unicodedata
from collections.abc import Container, Iterator

import xxhash

from wfst_p2t.writing.script import HAN, NATIVE

WIDE = f"{NATIVE}、。「」『』・，．！？：；（）“”《》…〜～—―"
SPACE_BESIDE_WIDE = re.compile(rf"(?<=[{WIDE}])\s+|\s+(?=[{WIDE}])")
EMPTY_BRACKETS = re.compile(r"[（(][\s、，,；;：:]*[）)]|「」|《》")
SENTENCE = re.compile("[^。！？]+[。！？]*[」』）”]*")
SPEECH = re.compile("^[「『“]([^「『“]*)[」』”]$")
QUOTES = (("「", "」"), ("『", "』"), ("“", "”"))
MARKUP = re.compile(r"https?:|www\.|\w@\w|[<>{}\[\]|\\$#*=_█■※\ufffd\ud800-\udfff\x00-\x1f]")
NOT_WIDE = re.compile(f"[^{WIDE}]+")
CLAUSE = re.compile(r"\w+")
ALL_HAN = re.compile(f"[{HAN}]{{2,}}")
LEAST_WIDE, LONGEST = 0.6, 400  # a share of its characters; characters
# A shorter clause, such as 另一方面, is in any text, so it says nothing of where it came from.
TELLING_CLAUSE = 10


def _unquoted(sentence: str) -> str:
    """Without the quotes around speech, even where the speech has several sentences."""
    for opening, closing in QUOTES:
        extra = sentence.count(opening) - sentence.count(closing)
        if extra:
            sentence = (
                sentence.removeprefix(opening) if extra > 0 else sentence.removesuffix(closing)
            )
    return SPEECH.sub(r"\1", sentence)


def sentences(paragraph: str) -> Iterator[str]:
    """Those of Japanese or Chinese that have no markup or address, and little of another script."""
    text = EMPTY_BRACKETS.sub("", SPACE_BESIDE_WIDE.sub("", paragraph.strip()))
    for sentence in map(_unquoted, SENTENCE.findall(text)):
        wide = len(NOT_WIDE.sub("", sentence)) >= LEAST_WIDE * len(sentence)
        if wide and 1 < len(sentence) <= LONGEST and not MARKUP.search(sentence):
            yield sentence


def clauses(paragraph: str) -> Iterator[str]:
    """Each run of two or more Chinese characters."""
    return (found[0] for found in ALL_HAN.finditer(paragraph))


def _words(text: str) -> list[str]:
    return CLAUSE.findall(unicodedata.normalize("NFKC", text).casefold())


def bare(text: str) -> str:
    """Without regard to width, case, spaces or punctuation."""
    return "".join(_words(text))


def is_among(sentence: str, development: Container[str]) -> bool:
    """Whether it, or a long clause of it, is one of those bare texts."""
    parts = _words(sentence)
    telling = (part for part in parts if len(part) >= TELLING_CLAUSE)
    return "".join(parts) in development or any(part in development for part in telling)


def fingerprint(text: str) -> str:
    """Names a sentence or word of a development set, which we may not commit."""
    return xxhash.xxh3_64_hexdigest(unicodedata.normalize("NFKC", text).encode())[:10]
