"""`wfst-p2t inspect`."""

import argparse
import importlib.util
import sys
from pathlib import Path
from typing import Any

from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.cli.options import add_count, add_model, loaded
from wfst_p2t.cli.output import one_line, table
from wfst_p2t.errors import InputError
from wfst_p2t.files import write_file
from wfst_p2t.inspect.automata import arpa, automaton, builders
from wfst_p2t.inspect.explain import Account, Verdict
from wfst_p2t.inspect.export import FORMATS, exported
from wfst_p2t.inspect.summary import summary
from wfst_p2t.inspect.trace import Trace
from wfst_p2t.model import Model
from wfst_p2t.serial import json_line


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "text", nargs="?", metavar="TEXT", help="an input; with none, the bundle is shown"
    )
    parser.add_argument(
        "--stage", metavar="NAME", help="write out this stage, or this automaton of the bundle"
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="FILE",
        help="a .fst, .txt, .dot or .svg file; .arpa for a stored n-gram",
    )
    parser.add_argument(
        "--context", default="", metavar="TEXT", help="the text to the left of the input"
    )
    parser.add_argument("--expect", metavar="TEXT", help="say why this text was not the answer")
    parser.add_argument(
        "--format", choices=("text", "json"), default="text", help="of the explanation"
    )
    add_count(parser, 3, "paths to explain")
    add_model(parser)


def _describe(bundle: Bundle) -> None:
    manifest = bundle.manifest
    print(
        f"{manifest.name}: format {manifest.format}, "
        f"{manifest.licence or 'no licence stated'}\n{bundle.folder}\n"
    )
    print(*map(table, summary(bundle)), sep="\n\n", end="\n\n")
    print(
        table(
            [
                ("built from", "credit", "licence"),
                *((s.name, s.credit, s.licence) for s in manifest.sources),
            ]
        )
    )


def _costs(account: Account) -> str:
    names = list(account.steps[0].rescorers) if account.steps else []
    rows: list[list[Any]] = [
        [
            s.surface,
            s.reading,
            s.source,
            s.pronunciation,
            s.ngram,
            s.order,
            *s.rescorers.values(),
            s.cost,
        ]
        for s in account.steps
    ]
    heading = ["word", "reading", "source", "pronunciation", "n-gram", "order", *names, "cost"]
    totals = [
        "" if name in heading[:3] or name == "order" else sum(map(float, column))
        for name, column in zip(heading, zip(*rows, strict=True), strict=False)
    ]
    return (
        f"{one_line(account.text)}\n"
        f"{table([heading, *rows, *[['total', *totals[1:]]] * bool(rows)])}\n"
    )


def _verdict(verdict: Verdict) -> str:
    sentence = f"{verdict.outcome}: {one_line(verdict.summary)}"
    rows = [
        (
            d.answer,
            d.answer_cost,
            d.expected,
            d.expected_cost,
            d.extra,
            max(d.models, key=lambda n: abs(d.models[n]), default=""),
        )
        for d in verdict.differences
    ]
    heading = ("answer", "cost", "expected", "cost", "extra", "mostly from")
    return f"{sentence}\n\n{table([heading, *rows])}" if rows else sentence


def _explain(model: Model, options: argparse.Namespace) -> None:
    found = model.explain(options.text, options.n, options.context, expect=options.expect)
    if options.format == "json":
        print(json_line(found))
        return
    for rank, account in enumerate(found.candidates, 1):
        print(f"{rank}. {_costs(account)}")
    if importlib.util.find_spec("pynini"):  # the costs can be shown without it, but not the stages
        trace = model.trace(options.text, options.context)
        rows = [
            (name, fst.num_states(), sum(map(fst.num_arcs, fst.states())))
            for name, fst in trace.items()
        ]
        print(table([("stage", "states", "arcs"), *rows]))
    if found.expected:
        print(f"\n{_verdict(found.expected)}")


def _stage(trace: Trace, name: str, kind: str) -> bytes:
    if name not in trace:
        raise InputError(f"there is no stage {name!r}: choose from {', '.join(trace)}")
    return trace.svg(name).encode() if kind == "svg" else exported(trace[name], kind)


def run(options: argparse.Namespace) -> None:
    kind = options.output.suffix[1:].lower() if options.output else "txt"
    if kind not in FORMATS and not (kind == "arpa" and options.text is None):
        options.refuse(f"the output's name must end in .{', .'.join(FORMATS)}")
    if options.text is None and options.output and not options.stage:
        options.refuse("--output needs a TEXT or a --stage")
    if options.text is None and options.expect is not None:
        options.refuse("--expect needs a TEXT")
    model = loaded(options)
    bundle = model._bundle
    if not options.stage and not options.output:
        if options.text is None:
            _describe(bundle)
            return
        _explain(model, options)
        return
    if kind == "arpa":
        data = arpa(bundle, options.stage)
    elif options.text is None or options.stage in builders(bundle):
        data = exported(automaton(bundle, options.stage), kind)
    else:
        data = _stage(model.trace(options.text, options.context), options.stage or "scored", kind)
    if options.output:
        write_file(options.output, data)
    else:
        sys.stdout.write(data.decode())
