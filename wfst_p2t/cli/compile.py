"""`wfst-p2t compile`."""

import argparse
from pathlib import Path

from wfst_p2t.building import compile_bundle
from wfst_p2t.bundle.store import open_bundle
from wfst_p2t.cli.options import number
from wfst_p2t.cli.output import table
from wfst_p2t.inspect.summary import summary
from wfst_p2t.parallel import core_count


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("recipe", metavar="RECIPE", help="a TOML file; see docs/recipes.md")
    parser.add_argument(
        "-o",
        "--output",
        required=True,
        metavar="BUNDLE",
        help="a folder, or NAME.p2t for one packed file",
    )
    parser.add_argument(
        "--data", metavar="DIR", help="where the recipe's paths start (default: its folder)"
    )
    parser.add_argument(
        "--work", metavar="DIR", help="keep annotated and counted shards here for later builds"
    )
    parser.add_argument(
        "-j",
        "--jobs",
        type=number(1, 1024),
        default=min(core_count(), 8),
        help="processes that annotate and count",
    )
    parser.add_argument(
        "--memory",
        type=number(64, 1 << 30),
        default=1024,
        metavar="MIB",
        help="the most that counting may use (default: 1024)",
    )
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="run the shards on this Dask scheduler"
    )
    parser.add_argument(
        "--skip-missing",
        action="store_true",
        help="go on without a corpus, lexicon or prior that is not there",
    )


def run(options: argparse.Namespace) -> None:
    compile_bundle(
        options.recipe,
        options.output,
        options.data,
        work=options.work,
        jobs=options.jobs,
        memory=options.memory,
        scheduler=options.scheduler,
        skip_missing=options.skip_missing,
    )
    print(*map(table, summary(open_bundle(Path(options.output)))), sep="\n\n")
