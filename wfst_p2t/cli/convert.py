"""`wfst-p2t convert`."""

import argparse
from functools import partial

from wfst_p2t.cli.options import (
    Line,
    add_context,
    add_count,
    add_inputs,
    add_model,
    inputs,
    loaded,
    number,
)
from wfst_p2t.cli.output import answer, answer_lines, one_line, print_answers
from wfst_p2t.model import Model
from wfst_p2t.parallel import ordered_map

SEGMENT_CANDIDATES = 5


def configure(parser: argparse.ArgumentParser) -> None:
    add_inputs(parser, "TEXT")
    add_count(parser, 1)
    add_context(parser)
    parser.add_argument(
        "--segments", action="store_true", help="cut the answer into phrases; -n is for each phrase"
    )
    parser.add_argument(
        "-j",
        "--jobs",
        type=number(0, 1024),
        default=1,
        help="processes, or 0 for one a core; lines then go in batches",
    )
    add_model(parser)


def _segmented(model: Model, options: argparse.Namespace, line: Line) -> str:
    json = options.format == "json"
    n = SEGMENT_CANDIDATES if json and options.n == 1 else options.n
    segments = model.segments(line.content, n, options.context)
    if json:
        return answer_lines(
            line.name, model.nbest(line.content, 1, options.context), 1, "json", segments=segments
        )
    if n == 1:
        return one_line("|".join(segment.text for segment in segments))
    return "".join(
        one_line("\t".join([s.reading, *(c.text for c in s.candidates)])) + "\n" for s in segments
    )


def _converted(model: Model, options: argparse.Namespace, line: Line) -> str:
    if options.segments:
        return _segmented(model, options, line)
    if options.n == 1 and options.format == "text":
        return one_line(model.convert(line.content, options.context))
    return answer_lines(
        line.name, model.nbest(line.content, options.n, options.context), options.n, options.format
    )


def run(options: argparse.Namespace) -> int:
    lines, model = inputs(options), loaded(options)
    del options.refuse, options.run  # workers are sent the options
    return print_answers(
        ordered_map(
            partial(answer, _converted, model, options), lines, model._jobs(options.jobs or None)
        )
    )
