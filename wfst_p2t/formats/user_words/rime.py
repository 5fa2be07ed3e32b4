"""Rime's `*.dict.yaml`, with the tables that it imports, and its `custom_phrase.txt`."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from wfst_p2t.errors import bad_line
from wfst_p2t.formats.table import Line, quantity
from wfst_p2t.formats.user_words.rows import Problem, UserWord

USUAL_COLUMNS = ("text", "code", "weight")
LONGEST_HEADER = 2000  # lines
HEADER_START = re.compile(r"---|(name|version|sort|columns|import_tables|use_preset_vocabulary):")


def _header_end(lines: Sequence[Line]) -> int | None:
    """The index of the `...`, or second `---`, that closes a YAML header."""
    content = [at for at, (_, line) in enumerate(lines[:LONGEST_HEADER]) if line[0] not in "#%"]
    if not content or not HEADER_START.match(lines[content[0]][1]):
        return None
    return next(
        (at for at in content[1:] if re.fullmatch(r"(\.\.\.|---)\s*(#.*)?", lines[at][1])), None
    )


def is_rime(lines: Sequence[Line], name: str) -> bool:
    marked = any(line.startswith(("# Rime", "#@/")) for _, line in lines[:20])
    return marked or "custom_phrase" in Path(name).name or _header_end(lines) is not None


def _header(lines: Sequence[Line], name: str) -> dict[Any, Any]:
    import yaml  # slow to import

    try:  # this loader makes only strings, lists and dicts
        found = yaml.load("\n".join(line.expandtabs(2) for _, line in lines), yaml.BaseLoader)
    except (yaml.YAMLError, RecursionError, ValueError, OverflowError) as error:
        at = min(getattr(getattr(error, "problem_mark", None), "line", 0), len(lines) - 1)
        problem = getattr(error, "problem", None) or "it cannot be parsed"
        raise bad_line(name, lines[at][0], f"the header is not valid YAML: {problem}") from None
    return found if isinstance(found, dict) else {}


def _names(
    header: dict[Any, Any], key: str, lines: Sequence[Line], name: str
) -> tuple[int, list[str]]:
    """A list in the header, and the number of its line."""
    line = next((number for number, text in lines if key in text), 1)
    listed = header.get(key) or []
    if not isinstance(listed, list) or not all(isinstance(each, str) for each in listed):
        raise bad_line(name, line, f"{key} must be a list of names")
    return line, listed


def imported_tables(lines: Sequence[Line], path: Path) -> Iterator[Path | Problem]:
    """They must lie in the file's own folder, or below it."""
    header = lines[: _header_end(lines) or 0]
    line, names = _names(_header(header, str(path)), "import_tables", header, str(path))
    folder = path.absolute().parent
    for name in names:
        try:
            table = folder / f"{name}.dict.yaml"
            found = table.resolve().is_relative_to(folder.resolve()) and table.is_file()
        except (OSError, ValueError, RuntimeError):
            found = False
        yield (
            table
            if found
            else Problem(
                line, f"the imported table {name[:60]!r} is not beside this file: put it there"
            )
        )


def read_rime(lines: Sequence[Line], name: str) -> Iterator[UserWord | Problem]:
    end = _header_end(lines)
    header, body = (lines[:end], lines[end + 1 :]) if end is not None else (lines[:0], lines)
    columns = _names(_header(header, name), "columns", header, name)[1] or USUAL_COLUMNS
    comments = True
    for number, line in body:
        if comments and line.startswith("#"):
            comments = line.strip() != "# no comment"
            continue
        row = [cell.strip(" ") for cell in line.split("\t")]
        if snapshot := re.match(r"c=-?(\d+) ", row[-1]):  # of a user database, with the code first
            row = [*row[1::-1], snapshot[1]]
        cells = dict(zip(columns, row, strict=False))
        if (weight := quantity(cells.get("weight") or "1")) is None or not cells.get("text"):
            yield Problem(number, f"expected {', '.join(columns)}, between tabs")
        else:
            yield UserWord(cells.get("code", ""), cells["text"], "", weight + 0.01, number)
