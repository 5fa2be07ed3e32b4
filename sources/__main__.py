"""Download the public sources with git, and write the folder that --data takes."""

import argparse
import logging
import shutil
import sys
from concurrent.futures import BrokenExecutor
from pathlib import Path

from sources.catalogue import SHIPPED, read_catalogue
from wfst_p2t.errors import Error, require
from wfst_p2t.parallel import core_count, process_pool

log = logging.getLogger("sources")
EXTRAS = {
    "sources": ("cmarkgfm", "polib", "selectolax"),
    "ja": ("sudachipy",),
    "zh": ("opencc", "pypinyin"),
}


def _options(arguments: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser("python -m sources", description=__doc__)
    parser.add_argument("data", type=Path, metavar="DATA", help="the folder to write")
    parser.add_argument("languages", nargs="*", metavar="LANGUAGE", help="ja, zh, nl or en (all)")
    parser.add_argument(
        "--mirrors",
        default="",
        metavar="PATH",
        help="read local git repositories, such as 'mirrors/{owner}/{name}.git', and download none",
    )
    parser.add_argument("--catalogue", type=Path, default=SHIPPED, help="the list of sources")
    parser.add_argument("-j", "--jobs", type=int, default=min(core_count(), 8), help="processes")
    options = parser.parse_intermixed_args(arguments)
    if options.jobs < 1:
        parser.error("--jobs must be at least 1")
    if options.mirrors and "{name}" not in options.mirrors:
        parser.error("--mirrors needs {name}, which stands for each repository's name")
    return options


def _run(options: argparse.Namespace) -> None:
    for extra, modules in EXTRAS.items():
        for module in modules:
            require(module, extra)
    if not shutil.which("git"):
        raise Error("git is not installed: install it, and run this again")
    from sources.contents import Places
    from sources.folder import start_worker, write_folder
    from sources.git import Repositories

    sources = read_catalogue(options.catalogue).source
    if unknown := set(options.languages) - (known := {each.language for each in sources}):
        raise Error(f"there is no language {min(unknown)}: choose from {', '.join(sorted(known))}")
    sources = [each for each in sources if each.language in (options.languages or known)]
    repositories = Repositories(options.data / ".downloads", options.mirrors)
    with process_pool(
        options.jobs, start_worker, method="fork" if sys.platform == "linux" else "spawn"
    ) as pool:
        places = Places(options.catalogue.parent, options.data, repositories)
        missing = write_folder(sources, places, pool)
    if len(missing) == len(sources):
        raise Error("no source could be had: check the network, or --mirrors")
    if missing:
        log.warning(
            "not made: %s. Run this again to retry them, or compile with --skip-missing.",
            ", ".join(missing),
        )


def main(arguments: list[str] | None = None) -> int:
    logging.basicConfig(format="%(message)s")
    log.setLevel(logging.INFO)
    try:
        _run(_options(arguments))
    except (Error, OSError) as error:
        log.error("%s", error)
        return 1
    except BrokenExecutor:
        log.error("a process was killed, perhaps for want of memory: run this again with --jobs 1")
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
