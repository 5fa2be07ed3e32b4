"""`wfst-p2t export`."""

import argparse
from collections.abc import Iterator
from pathlib import Path

from wfst_p2t.bundle.manifest import MANIFEST
from wfst_p2t.cli.options import add_bundle, add_typing, names
from wfst_p2t.errors import Error
from wfst_p2t.files import clear_scratch, scratch_path
from wfst_p2t.inspect.automata import arpa
from wfst_p2t.model import Model, load
from wfst_p2t.progress import log


def configure(parser: argparse.ArgumentParser) -> None:
    add_bundle(parser)
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="DIR", help="the folder to write in"
    )
    parser.add_argument(
        "--without",
        type=names,
        default=[],
        metavar="SOURCE,...",
        help="leave word sources out of L",
    )
    add_typing(parser)


def _files(model: Model) -> Iterator[tuple[str, bytes]]:
    log.info("building the automata")
    fsts = model.automata()
    for table in (fsts["T"].input_symbols(), *(fsts[name].output_symbols() for name in "TLG")):
        rows = "".join(f"{symbol}\t{label}\n" for label, symbol in table)
        yield f"{table.name()}.syms", rows.encode()
    yield from ((f"{name}.fst", fst.write_to_string()) for name, fst in fsts.items())
    log.info("writing G as ARPA")
    yield "G.arpa", arpa(model._bundle, "G")


def run(options: argparse.Namespace) -> None:
    folder = options.output
    if (folder / MANIFEST).exists():
        raise Error(
            f"{folder} is a bundle, which has files of the same names: choose another folder"
        )
    model = load(
        options.model,
        without=options.without,
        initials=options.initials,
        shuangpin=options.shuangpin,
    )
    try:
        folder.mkdir(parents=True, exist_ok=True)
        clear_scratch(folder, "export")
        # No file replaces an earlier export's until all are written.
        with scratch_path(folder / "export") as scratch:
            scratch.mkdir()
            for name, data in _files(model):
                (scratch / name).write_bytes(data)
            for file in sorted(scratch.iterdir()):
                print(file.replace(folder / file.name))
    except OSError as error:
        raise Error(f"cannot write {folder}: {error.strerror}") from None
