"""`wfst-p2t transcribe`."""

import argparse

from wfst_p2t.cli.repair import add_repairing, settings, write
from wfst_p2t.model import load
from wfst_p2t.speech.recogniser import transcribe


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "audio",
        nargs="+",
        metavar="AUDIO.wav",
        help="English speech, at any rate and in any number of channels",
    )
    parser.add_argument(
        "--dictionary",
        metavar="FILE",
        help="the word recogniser's pronunciations, in place of its own",
    )
    add_repairing(parser)


def run(options: argparse.Namespace) -> None:
    model = load(options.model)
    each = (
        transcribe(
            model, path, options.threshold, dictionary=options.dictionary, **settings(options)
        )
        for path in options.audio
    )
    write([word for words in each for word in words], options)
