"""Access to the rule tables in `grammars/`."""

import re
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parent.parent
# A wheel carries the tables inside the package; a checkout keeps them beside it.
FOLDER = _PACKAGE / "grammars" if (_PACKAGE / "grammars").is_dir() else _PACKAGE.parent / "grammars"


@cache
def table(name: str) -> list[list[str]]:
    """The rows of a table. Lines that start with `#` are comments; `U+XXXX` is that character."""
    text = (FOLDER / f"{name}.tsv").read_text("utf-8")
    return [
        [
            re.sub(r"U\+(\w{4})", lambda code: chr(int(code[1], 16)), cell)
            for cell in line.split("\t")
        ]
        for line in text.split("\n")
        if line and not line.startswith("#")
    ]
