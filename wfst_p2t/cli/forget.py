"""`wfst-p2t forget`."""

import argparse

from wfst_p2t.cli.learn import add_choices, for_each_choice
from wfst_p2t.errors import InputError
from wfst_p2t.formats.gold import Item
from wfst_p2t.model import Model


def configure(parser: argparse.ArgumentParser) -> None:
    add_choices(parser)


def _forget(model: Model, item: Item) -> None:
    if not model.forget(item.typed, item.answers[0]):
        raise InputError(f"{item.answers[0]!r} was never learnt for {item.typed!r}")


def run(options: argparse.Namespace) -> int:
    return for_each_choice(options, _forget)
