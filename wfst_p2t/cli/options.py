"""Arguments that several commands share."""

import argparse
import codecs
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from wfst_p2t.decode.options import PUNCTUATION_FORMS
from wfst_p2t.formats.lattices import PhonemeLattice, read_lattices
from wfst_p2t.formats.text import STDIN, name_of, raw_lines, undecodable
from wfst_p2t.fst.choice import ENGINES
from wfst_p2t.input.shuangpin import layouts
from wfst_p2t.model import MOST_CANDIDATES, Model, load
from wfst_p2t.progress import track, warn_of


def number(least: float, most: float, kind: Callable[[str], float] = int) -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            if least <= (value := kind(text)) <= most:
                return value
        except ValueError:
            pass
        raise argparse.ArgumentTypeError(f"{text!r} is not a number from {least:g} to {most:g}")

    return parse


def names(text: str) -> list[str]:
    return [name for name in text.split(",") if name]


def _encoding(name: str) -> str:
    try:
        return codecs.lookup(name).name
    except LookupError:
        raise argparse.ArgumentTypeError(f"unknown encoding {name!r}") from None


def add_encoding(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--encoding", type=_encoding, help="of the files read (default: found out from their bytes)"
    )


def add_count(
    parser: argparse.ArgumentParser, default: int, purpose: str = "candidates to give"
) -> None:
    parser.add_argument(
        "-n",
        "--nbest",
        dest="n",
        type=number(1, MOST_CANDIDATES),
        default=default,
        help=f"{purpose} (default: {default})",
    )


def add_bundle(parser: argparse.ArgumentParser, default: str | None = "ja") -> None:
    purpose = "a shipped bundle's name, or a path" + (f" (default: {default})" if default else "")
    parser.add_argument("-m", "--model", default=default, required=not default, help=purpose)


def add_engine(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--engine", choices=ENGINES, help="what searches (default: native, if it was built)"
    )


def add_typing(group: "argparse._ActionsContainer") -> None:
    group.add_argument(
        "--initials", action="store_true", help="Chinese: an initial alone may stand for a syllable"
    )
    group.add_argument(
        "--shuangpin", choices=layouts(), help="Chinese: two keys a syllable, in this layout"
    )


def add_model(parser: argparse.ArgumentParser) -> None:
    add_bundle(parser)
    add_decoding(parser)


def add_decoding(parser: argparse.ArgumentParser) -> None:
    add_encoding(parser)
    add_engine(parser)
    group = parser.add_argument_group("decoding")
    group.add_argument(
        "--user-dict",
        action="append",
        default=[],
        metavar="FILE",
        help="a user dictionary; may be repeated",
    )
    group.add_argument(
        "--grammar",
        action="append",
        default=[],
        metavar="FILE",
        help="a .fst or .far from readings to words; may be repeated",
    )
    group.add_argument(
        "--history", metavar="FILE", help="use what was learnt in this file; see `learn`"
    )
    group.add_argument("--no-rescore", action="store_true", help="use the n-gram alone")
    group.add_argument(
        "--rescorers",
        type=names,
        metavar="NAME,...",
        help="use these, not the bundle's default ones",
    )
    group.add_argument(
        "--lm", metavar="NAME", help="also rescore with this Hugging Face model, or its folder"
    )
    group.add_argument(
        "--lm-weight", type=number(0, 1000, float), metavar="X", help="that model's weight"
    )
    group.add_argument(
        "--fuzzy",
        type=names,
        default=[],
        metavar="PAIR,...",
        help="Chinese: sounds that may be mistaken, such as z/zh,in/ing, or all",
    )
    add_typing(group)
    group.add_argument(
        "--punctuation",
        choices=PUNCTUATION_FORMS,
        default="typed",
        help="native writes 、。 or ，。 for ASCII marks (default: typed)",
    )
    group.add_argument(
        "--tolerant",
        action="store_true",
        help="allow a wrong, missing or extra phoneme in each word",
    )
    group.add_argument(
        "--error-cost",
        type=number(0.1, 1000, float),
        metavar="NATS",
        help="the same, at this cost (default: 6)",
    )
    group.add_argument(
        "--confusions", metavar="FILE", help="allow these errors: rows of heard, meant, cost"
    )
    group.add_argument(
        "--no-syntax", action="store_true", help="ignore the bundle's phrase acceptor"
    )
    group.add_argument(
        "--beam",
        type=number(0.1, float("inf"), float),
        help="keep paths this close to the best, in nats",
    )
    group.add_argument(
        "--without", type=names, default=[], metavar="SOURCE,...", help="switch word sources off"
    )


def loaded(options: argparse.Namespace, name: str | None = None) -> Model:
    model = load(
        name or options.model,
        rescore=not options.no_rescore and (options.rescorers or True),
        beam=options.beam,
        fuzzy=options.fuzzy == ["all"] or options.fuzzy,
        initials=options.initials,
        tolerant=options.error_cost or options.tolerant,
        confusions=options.confusions,
        syntax=not options.no_syntax,
        engine=options.engine,
        punctuation=options.punctuation,
        shuangpin=options.shuangpin,
        lm=options.lm,
        lm_weight=options.lm_weight,
        history=options.history,
    )
    for path in options.user_dict:
        warn_of(model.add_dictionary(path, options.encoding))
    for path in options.grammar:
        model.add_grammar(path)
    return model.using(without=options.without) if options.without else model


def add_context(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--context", default="", metavar="TEXT", help="the text to the left of each input"
    )


def add_inputs(parser: argparse.ArgumentParser, metavar: str) -> None:
    add_texts(parser, metavar)
    add_lattices(parser)


def add_texts(parser: argparse.ArgumentParser, metavar: str) -> None:
    parser.add_argument(
        "text", nargs="*", metavar=metavar, help="one input each; with none, lines are read"
    )
    parser.add_argument(
        "-i", "--input", metavar="FILE", help="read lines from this file, not from standard input"
    )
    parser.add_argument("--format", choices=("text", "json"), default="text")


def add_lattices(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("phoneme lattices")
    group.add_argument(
        "--lattice",
        metavar="FILE",
        help="read OpenFst, Kaldi, HTK or JSON lattices; - is standard input",
    )
    group.add_argument("--symbols", metavar="FILE", help="the symbol table of their labels")
    group.add_argument(
        "--acoustic-scale",
        type=number(0, 1000, float),
        default=1.0,
        metavar="X",
        help="for Kaldi's and HTK's acoustic costs (default: 1)",
    )


class Line(NamedTuple):
    """One input."""

    where: str
    name: str
    content: str | PhonemeLattice
    problem: str | None = None  # with its bytes


def inputs(options: argparse.Namespace) -> Iterator[Line]:
    if sum(map(bool, (options.text, options.input, options.lattice))) > 1:
        options.refuse("give texts, --input or --lattice, not both")
    if options.lattice:
        lattices = read_lattices(
            options.lattice, options.symbols, options.acoustic_scale, options.encoding
        )
        return (Line("", lattice.name, lattice) for lattice in lattices)
    path = options.input or STDIN
    where = "argument " if options.text else f"{name_of(path)}:"
    texts = options.text or raw_lines(path, options.encoding, metered=False)
    # Answers that scroll by show progress themselves, and a bar would get in their way.
    if options.input and path != STDIN and Path(path).is_file() and not sys.stdout.isatty():
        total = sum(1 for _ in raw_lines(path, options.encoding, metered=False))
        texts = track(texts, "lines", total)
    return (Line(f"{where}{n}: ", text, text, undecodable(text)) for n, text in enumerate(texts, 1))
