"""`wfst-p2t spell`."""

import argparse
from typing import get_args

from wfst_p2t.cli.options import (
    Line,
    add_bundle,
    add_count,
    add_encoding,
    add_engine,
    add_inputs,
    inputs,
    number,
)
from wfst_p2t.cli.output import answer, answer_lines, print_answers
from wfst_p2t.model import Model, load
from wfst_p2t.words.p2g.speller import Method


def configure(parser: argparse.ArgumentParser) -> None:
    add_inputs(parser, "PHONES")
    add_bundle(parser, None)
    add_count(parser, 1, "spellings to give")
    add_encoding(parser)
    add_engine(parser)
    parser.add_argument("--no-spellcheck", action="store_true", help="use no word list")
    parser.add_argument(
        "--method",
        choices=get_args(Method),
        help="which model spells (default: neural, or joint without a network or the checker)",
    )
    parser.add_argument(
        "-k",
        type=number(1, 100),
        default=1,
        help="the nearest distances that vote in ib1 (default: 1)",
    )


def _spelt(model: Model, options: argparse.Namespace, line: Line) -> str:
    settings = {"spellcheck": not options.no_spellcheck, "method": options.method, "k": options.k}
    if options.n == 1 and options.format == "text":
        return model.spell(line.content, **settings)
    return answer_lines(
        line.name, model.spellings(line.content, options.n, **settings), options.n, options.format
    )


def run(options: argparse.Namespace) -> int:
    lines, model = inputs(options), load(options.model, engine=options.engine)
    model.spell(
        "", method=options.method
    )  # a bundle that cannot spell is refused once, not on every line
    return print_answers(answer(_spelt, model, options, line) for line in lines)
