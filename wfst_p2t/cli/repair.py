"""`wfst-p2t repair`."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from wfst_p2t.cli.options import add_bundle, add_encoding, number
from wfst_p2t.files import write_file
from wfst_p2t.model import load
from wfst_p2t.speech.repair import repair
from wfst_p2t.speech.report import FORMATS
from wfst_p2t.speech.result import RepairedWord


def add_repairing(parser: argparse.ArgumentParser) -> None:
    add_bundle(parser, "en")
    parser.add_argument(
        "--threshold",
        type=number(0, 1.01, float),
        help="words of lower confidence may be respelt (default: 0.95, or 0.5 for trusted phones)",
    )
    parser.add_argument(
        "--both", action="store_true", help="show the recogniser's words beside the new ones"
    )
    parser.add_argument(
        "--no-merge", action="store_true", help="never join neighbouring doubtful words"
    )
    parser.add_argument("--no-spellcheck", action="store_true", help="use no word list")
    parser.add_argument(
        "--phones-only",
        action="store_true",
        help="ignore how the recogniser's own guess is pronounced",
    )
    parser.add_argument(
        "--trust-phones",
        action="store_true",
        help="spell the phones as they stand, without the model of recognisers' errors",
    )
    parser.add_argument("--format", choices=FORMATS, help="default: by the output's name, or text")
    parser.add_argument("-o", "--output", type=Path, metavar="FILE")


def settings(options: argparse.Namespace) -> dict[str, bool]:
    return {
        "merge": not options.no_merge,
        "spellcheck": not options.no_spellcheck,
        "phones_only": options.phones_only,
        **({"trust_phones": True} if options.trust_phones else {}),
    }


def write(words: Sequence[RepairedWord], options: argparse.Namespace) -> None:
    kind = options.format or (options.output.suffix[1:].lower() if options.output else "")
    text = FORMATS.get(kind, FORMATS["text"])(words, options.both)
    if options.output:
        write_file(options.output, text.encode())
    else:
        print(text, end="")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "words", metavar="WORDS.ctm", help="the recogniser's words, with confidences"
    )
    parser.add_argument(
        "phones", metavar="PHONES.ctm", help="a phone recogniser's output for the same audio"
    )
    add_repairing(parser)
    add_encoding(parser)


def run(options: argparse.Namespace) -> None:
    model = load(options.model)
    write(
        repair(
            model,
            options.words,
            options.phones,
            options.threshold,
            encoding=options.encoding,
            **settings(options),
        ),
        options,
    )
