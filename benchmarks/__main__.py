"""Print our figures beside the peers': python -m benchmarks --data DIR [NAME ...]"""

import argparse
import importlib
import sys
from pathlib import Path

from benchmarks.common import ROOT, Bench
from wfst_p2t import Error

NAMES = (
    "japanese",
    "search",
    "export",
    "lm",
    "lm-weights",
    "adaptation",
    "learning",
    "chinese",
    "chart",
    "long-distance",
    "bunsetsu",
    "syntax",
    "spelling",
    "audio",
    "components",
    "scale",
)

parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
parser.add_argument("names", nargs="*", metavar="NAME", help=f"{', '.join(NAMES)} (default: all)")
parser.add_argument("--data", type=Path, required=True, help="the corpora and evaluation sets")
parser.add_argument("--peers", type=Path, default=ROOT / "benchmarks", help="where peer.py is")
parser.add_argument("--peer-python", default=sys.executable, help="the Python that has the peers")
parser.add_argument("--scratch", type=Path, default=ROOT / "build" / "out", help="for bundles")
options = parser.parse_args()
if unknown := set(options.names) - set(NAMES):
    parser.error(f"there is no benchmark {unknown.pop()}")
options.scratch.mkdir(parents=True, exist_ok=True)
bench = Bench(options.data.resolve(), options.peers, options.peer_python, options.scratch.resolve())
for name in options.names or NAMES:
    print(f"\n## {name.capitalize()}")
    try:
        importlib.import_module(f"benchmarks.{name.replace('-', '_')}").run(bench)
    except Error as error:
        sys.exit(f"{error} (see docs/rebuilding.md)")
