"""`wfst-p2t evaluate`."""

import argparse
from pathlib import Path

from wfst_p2t.cli.options import add_count, add_model, loaded
from wfst_p2t.cli.output import one_line, table
from wfst_p2t.errors import InputError, bad_line
from wfst_p2t.evaluation import Outcome, perplexity, summary
from wfst_p2t.files import write_file
from wfst_p2t.formats.gold import read_gold
from wfst_p2t.progress import track
from wfst_p2t.serial import json_line

SHOWN_ERRORS = 10
TITLES = {
    "sentence_accuracy": "sentence accuracy",
    "cer": "CER",
    "lcs_precision": "LCS precision",
    "lcs_recall": "LCS recall",
    "oracle_accuracy": "{n}-best oracle accuracy",
    "oracle_cer": "{n}-best oracle CER",
    "unknown_word_rate": "unknown words",
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "gold", metavar="GOLD.tsv", help="rows of: input, expected text, other accepted texts"
    )
    add_count(parser, 10, "candidates that the oracle may choose from")
    parser.add_argument(
        "--errors", type=Path, metavar="FILE", help="write every error here, as a table"
    )
    parser.add_argument("--format", choices=("text", "json"), default="text")
    add_model(parser)


def run(options: argparse.Namespace) -> None:
    items, model = read_gold(options.gold, options.encoding), loaded(options)
    outcomes = []
    for item in track(items, "lines", len(items)):
        try:
            candidates = model.nbest(item.typed, options.n, item.context)
        except InputError as error:
            raise bad_line(options.gold, item.line, str(error)) from None
        outcomes.append(Outcome.of([candidate.text for candidate in candidates], item.answers))
    figures = summary(outcomes) | perplexity(
        model._bundle, model._engine, [item.answers[0] for item in items]
    )
    errors = [
        {"line": item.line, "input": item.typed, "expected": outcome.expected, "got": outcome.got}
        for item, outcome in zip(items, outcomes, strict=True)
        if outcome.edits
    ]
    if options.errors:
        rows = [
            "line\tinput\texpected\tgot",
            *("\t".join(map(str, error.values())) for error in errors),
        ]
        write_file(
            options.errors,
            "".join(f"{one_line(row)}\n" for row in rows).encode(errors="backslashreplace"),
        )
    if options.format == "json":
        print(json_line(figures | {"n": options.n, "errors": errors}))
        return
    rates = [
        (f"{title.format(n=options.n)}, %", 100 * figures[key]) for key, title in TITLES.items()
    ]
    perplexities = [
        ("perplexity, a word", figures["perplexity"]),
        ("perplexity, a character", figures["character_perplexity"]),
    ]
    print(table([("lines", len(items)), *rates, *perplexities]))
    for each in [] if options.errors else errors[:SHOWN_ERRORS]:
        print("\nline {line}: {input}\n  expected {expected}\n  got      {got}".format(**each))
    if len(errors) > SHOWN_ERRORS and not options.errors:
        print(f"\nand {len(errors) - SHOWN_ERRORS} more errors; --errors FILE lists them all")
