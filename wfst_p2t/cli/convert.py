"""`wfst-p2t convert`."""

import argparse

from wfst_p2t.cli.options import add_count, add_inputs, add_model, inputs, loaded
from wfst_p2t.cli.output import answer_lines, one_line
from wfst_p2t.errors import InputError
from wfst_p2t.model import Model
from wfst_p2t.progress import log


def configure(parser: argparse.ArgumentParser) -> None:
    add_inputs(parser, "TEXT")
    add_count(parser, 1)
    parser.add_argument(
        "--context", default="", metavar="TEXT", help="the text to the left of each input"
    )
    add_model(parser)


def _answer(
    model: Model, options: argparse.Namespace, text: str, problem: str | None
) -> tuple[str, str | None]:
    """What to print for one input, and what was wrong with it."""
    try:
        if problem:
            raise InputError(problem)
        if options.n == 1 and options.format == "text":
            return one_line(model.convert(text, options.context)), None
        return answer_lines(
            text, model.nbest(text, options.n, options.context), options.n, options.format
        ), None
    except InputError as error:
        return answer_lines(text, [], options.n, options.format, error=str(error)), str(error)


def run(options: argparse.Namespace) -> int:
    lines, model, status = inputs(options), loaded(options), 0
    for where, text, fault in lines:
        answer, problem = _answer(model, options, text, fault)
        print(answer, flush=True)
        if problem:
            log.error("%s: %s", where, problem)
            status = 1
    return status
