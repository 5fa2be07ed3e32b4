"""URLs, mail addresses and file names in a line of typed text."""

import re
from collections.abc import Iterator
from functools import cache

from wfst_p2t.writing.tables import table

Span = tuple[int, int]
# The limits on repeats keep a search linear in the line's length.
URL = r"(?:https?|ftps?|file|ssh|wss?)://|www\.(?=[a-z0-9-]{1,63}\.)"
IN_URL = r"[\w\-.~:/?#@!$&*+,;=%()']*[\w/#=]"
MAIL = r"(?<![\w.+-])[\w.+-]{1,64}@(?:[a-z0-9-]{1,63}\.){1,8}"
NAME = re.compile(r"(?<![\w.-])[\w-][\w.-]{0,80}", re.ASCII)


@cache
def endings() -> dict[str, list[str]]:
    """Of each kind, the longest first."""
    return {kind: sorted(names.split(), key=len)[::-1] for kind, names in table("addresses")}


@cache
def name_endings() -> frozenset[str]:
    return frozenset(each for kind in endings().values() for each in kind)


def addresses(text: str) -> list[Span]:
    """What is never converted. A mail address ends with its domain, so that romaji may follow."""
    if "@" not in text and "://" not in text and "www." not in text:
        return []
    domain = "|".join(endings()["domain"])
    pattern = rf"(?:{URL}){IN_URL}|{MAIL}(?:{domain}|[a-z]+)"
    return [found.span() for found in re.finditer(pattern, text, re.ASCII | re.IGNORECASE)]


def dotted_names(text: str) -> Iterator[tuple[int, int, int]]:
    """The start, last dot and end of what may be the name of a file or a host."""
    for name in NAME.finditer(text) if "." in text else ():
        for dot in (at for at in range(*name.span()) if text[at] == "."):
            rest = text[dot + 1 : name.end()].lower()
            for ending in sorted(filter(rest.startswith, name_endings())):
                yield name.start(), dot, dot + 1 + len(ending)
