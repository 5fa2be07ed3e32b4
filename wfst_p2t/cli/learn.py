"""`wfst-p2t learn`."""

import argparse
from collections.abc import Callable

from wfst_p2t.cli.options import add_context, add_model, loaded
from wfst_p2t.errors import InputError
from wfst_p2t.formats.gold import Item, read_gold
from wfst_p2t.formats.text import name_of
from wfst_p2t.model import Model
from wfst_p2t.progress import log, track


def add_choices(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("reading", nargs="?", metavar="READING", help="what was typed")
    parser.add_argument("text", nargs="?", metavar="TEXT", help="what was chosen for it")
    parser.add_argument(
        "-i", "--input", metavar="FILE", help="rows of reading and text; - is standard input"
    )
    add_model(parser)


def configure(parser: argparse.ArgumentParser) -> None:
    add_choices(parser)
    add_context(parser)


def for_each_choice(options: argparse.Namespace, work: Callable[[Model, Item], None]) -> int:
    """A choice that is refused is reported, and the others are still done."""
    if not options.history:
        options.refuse("name the history's file with --history")
    if (options.reading is not None) if options.input else (options.text is None):
        options.refuse("give either a READING and a TEXT, or --input")
    if options.input:
        items = read_gold(options.input, options.encoding)
    else:
        items = [Item(0, options.reading, (options.text,))]
    model, status = loaded(options), 0
    for item in track(items, "choices"):
        try:
            work(model, item)
        except InputError as error:
            log.error("%s%s", f"{name_of(options.input)}:{item.line}: " if item.line else "", error)
            status = 1
    return status


def run(options: argparse.Namespace) -> int:
    def learn(model: Model, item: Item) -> None:
        model.learn(item.typed, item.answers[0], item.context or options.context)

    return for_each_choice(options, learn)
