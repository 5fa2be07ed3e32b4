"""`wfst-p2t generate`."""

import argparse
from pathlib import Path

from wfst_p2t.building import generate
from wfst_p2t.cli.options import add_encoding, number
from wfst_p2t.errors import InputError
from wfst_p2t.files import write_file
from wfst_p2t.formats.text import STDIN, fields, files_in, lines, name_of
from wfst_p2t.progress import log


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "phrases",
        nargs="*",
        default=[STDIN],
        metavar="PHRASES",
        help="files of phrases, between spaces or on lines of their own",
    )
    parser.add_argument(
        "-n",
        "--max",
        "--limit",
        dest="most",
        type=number(0, 10**7),
        default=10_000,
        help="the most to make (default: 10000)",
    )
    parser.add_argument("-o", "--output", type=Path, metavar="FILE")
    add_encoding(parser)


def run(options: argparse.Namespace) -> None:
    read = (line for path in files_in(options.phrases) for _, line in lines(path, options.encoding))
    if not (phrases := [phrase for line in read for phrase in fields(line) if phrase != "|"]):
        raise InputError(f"{name_of(options.phrases[0])} has no phrases: write one on each line")
    made = generate(phrases, options.most)
    log.info("%d new phrases from %d", len(made), len(phrases))
    text = "".join(f"{phrase}\n" for phrase in made)
    if options.output:
        write_file(options.output, text.encode())
    else:
        print(text, end="")
