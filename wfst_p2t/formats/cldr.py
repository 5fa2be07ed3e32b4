"""The names of symbols and emoji, from Unicode CLDR's `annotations/*.xml`."""

import html
import re
from collections.abc import Iterator

from wfst_p2t.errors import InputError
from wfst_p2t.formats.text import StrPath, lines

ANNOTATION = re.compile(r'<annotation cp="([^"]+)"([^>]*)>([^<]*)</annotation>')
# CLDR leaves out the selector that makes a sign such as ♀ part of the emoji before it.
JOINED_SIGN = re.compile("\u200d[\u2000-\u2bff](?!\ufe0f)")


def read_annotations(path: StrPath, encoding: str | None = None) -> Iterator[tuple[str, str]]:
    """Each name with its symbol: first the full names, then keywords, the least shared first."""
    found = []
    for number, line in lines(path, encoding):
        if match := ANNOTATION.search(line):
            names = [html.unescape(name).strip() for name in match[3].split("|")]
            rank = 0 if 'type="tts"' in match[2] else len(names)
            symbol = JOINED_SIGN.sub("\\g<0>\ufe0f", html.unescape(match[1]))
            found += [(rank, number, name, symbol) for name in names]
    if not found:
        raise InputError(f"{path} has no <annotation>: give a file of CLDR's common/annotations")
    return ((name, symbol) for _, _, name, symbol in sorted(found))
