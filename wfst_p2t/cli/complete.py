"""`wfst-p2t complete`."""

import argparse

from wfst_p2t.cli.options import Line, add_context, add_count, add_model, add_texts, inputs, loaded
from wfst_p2t.cli.output import answer, answer_lines, print_answers
from wfst_p2t.model import Model


def configure(parser: argparse.ArgumentParser) -> None:
    add_texts(parser, "PREFIX")
    add_count(parser, 5, "completions to give")
    add_context(parser)
    add_model(parser)
    parser.set_defaults(lattice=None)


def _completed(model: Model, options: argparse.Namespace, line: Line) -> str:
    found = model.complete(str(line.content), options.n, options.context)
    return answer_lines(line.name, found, options.n, options.format)


def run(options: argparse.Namespace) -> int:
    lines, model = inputs(options), loaded(options)
    return print_answers(answer(_completed, model, options, line) for line in lines)
