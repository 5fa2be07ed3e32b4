"""`wfst-p2t adapt`."""

import argparse

from wfst_p2t.building import adapt
from wfst_p2t.cli.options import add_bundle, add_encoding, number
from wfst_p2t.cli.output import table

SHOWN = 30


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "raw",
        nargs="+",
        metavar="RAW_TEXT",
        help="text files or folders; the new bundle will hold their text",
    )
    parser.add_argument(
        "-o",
        "--output",
        required=True,
        metavar="BUNDLE",
        help="a folder, or NAME.p2t for one packed file",
    )
    add_bundle(parser)
    add_encoding(parser)
    parser.add_argument(
        "--weight",
        type=number(0.001, 0.999, float),
        help="the raw text's share of the language model",
    )
    parser.add_argument(
        "--readings",
        choices=("weighted", "uniform"),
        default="weighted",
        help="how likely each reading of a character is",
    )
    parser.add_argument("--characters", metavar="FILE", help="more readings of single characters")


def run(options: argparse.Namespace) -> None:
    words = adapt(
        options.model,
        options.raw,
        options.output,
        weight=options.weight,
        readings=options.readings,
        characters=options.characters,
        encoding=options.encoding,
    )
    if words:
        print(
            table(
                [
                    ("new word", "likeliest reading", "count"),
                    *((w.surface, w.reading, w.count) for w in words[:SHOWN]),
                ]
            )
        )
