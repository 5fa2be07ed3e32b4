"""The shipped bundles' credits: python -m sources.credits > wfst_p2t/models/CREDITS.md"""

import sys
from collections.abc import Iterator

from sources.catalogue import SHIPPED, Catalogue, read_catalogue
from wfst_p2t.compile.read_recipe import parsed_recipe
from wfst_p2t.compile.recipe import Source

BUNDLES = (("ja",), ("zh-hans", "zh-hant"), ("nl",), ("en",))
OPENING = """# Credits

The shipped bundles are shared under
[CC BY-SA 4.0](https://creativecommons.org/licenses/by-sa/4.0/). They hold lexicons and statistics
computed from the sources below, and none of their sentences. `wfst-p2t inspect -m NAME` prints the
same credits.

This page is made from `build/sources.toml`. That file has each repository's commit and paths, and
notes where a shipped bundle saw another extract of the same source.
"""


def _addresses(source: Source, catalogue: Catalogue) -> list[str]:
    parts = [part for each in catalogue.source if each.file == source.path for part in each.part]
    names = [source.path or getattr(source, "format", ""), *(part.package for part in parts)]
    found = [*(part.repository for part in parts), *map(catalogue.installed.get, names)]
    return [each for each in found if each]


def _link(address: str) -> str:
    return f"[{address.removeprefix('https://').removeprefix('github.com/')}]({address})"


def _table(names: tuple[str, ...], catalogue: Catalogue) -> Iterator[str]:
    rows: dict[tuple[str, str], list[str]] = {}
    for name in names:
        for source in parsed_recipe(SHIPPED.with_name(f"{name}.toml")).sources():
            own = rows.setdefault((source.credit, source.licence), [])
            own += _addresses(source, catalogue)
    yield f"\n## {' and '.join(names)}\n\n| source | licence | from |\n|---|---|---|\n"
    for (credit, licence), addresses in rows.items():
        links = ", ".join(map(_link, dict.fromkeys(addresses))) or "this repository"
        yield f"| {credit} | {licence} | {links} |\n"


def credits_page() -> str:
    catalogue = read_catalogue(SHIPPED)
    return OPENING + "".join(line for names in BUNDLES for line in _table(names, catalogue))


if __name__ == "__main__":
    sys.stdout.buffer.write(credits_page().encode())
