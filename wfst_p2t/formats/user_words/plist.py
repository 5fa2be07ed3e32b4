"""The property list that macOS exports from its user dictionary and text replacements."""

import re
from collections.abc import Iterator

from wfst_p2t.errors import InputError
from wfst_p2t.formats.text import composed
from wfst_p2t.formats.user_words.rows import Problem, UserWord


def is_plist(data: bytes) -> bool:
    return bool(re.match(rb"bplist0|(\xef\xbb\xbf)?\s*<(\?xml|!DOCTYPE plist|plist)", data[:200]))


def read_plist(data: bytes, name: str) -> Iterator[UserWord | Problem]:
    import plistlib  # slow to import

    binary = data.startswith(b"bplist")
    try:
        items = plistlib.loads(data, fmt=plistlib.FMT_BINARY if binary else plistlib.FMT_XML)
    except Exception as error:  # plistlib passes on whatever its parsers raise
        raise InputError(
            f"{name} is not a valid property list ({error}): export it again"
        ) from None
    if not isinstance(items, list):
        raise InputError(f"{name} must be a list of entries, each with a shortcut and a phrase")
    lines = [n for n, line in enumerate(data.splitlines(), 1) for _ in range(line.count(b"<dict>"))]
    for nth, item in enumerate(items):
        line = lines[nth] if len(lines) == len(items) else nth + 1
        entry = item if isinstance(item, dict) else {}
        reading, word = (
            entry.get("shortcut", entry.get("replace")),
            entry.get("phrase", entry.get("with")),
        )
        if isinstance(reading, str) and isinstance(word, str) and reading:
            yield UserWord(composed(reading), composed(word), line=line)
        else:
            yield Problem(line, "expected an entry with a shortcut and a phrase")
