"""Choosing a command, running it, and reporting its errors."""

import argparse
import gc
import importlib
import io
import logging
import os
import signal
import sys
import time
from collections.abc import Sequence

from wfst_p2t.errors import Error, UsageError
from wfst_p2t.formats.text import undecodable
from wfst_p2t.progress import Terminal, log

COMMANDS = {
    "convert": "turn readings into text",
    "complete": "finish the beginning of a reading, or suggest the next word",
    "learn": "remember a choice in a history",
    "forget": "take a choice out of a history",
    "spell": "spell single words from their phones",
    "compile": "build a bundle from a recipe",
    "adapt": "learn a domain's words from raw text",
    "evaluate": "measure accuracy against expected answers",
    "generate": "make new phrases by cutting and joining known ones",
    "inspect": "look inside a bundle, or at how it converts a text",
    "export": "write T, L, G and the other automata as OpenFst files",
    "serve": "a local page, a JSON API and servers for input methods",
    "repair": "respell the doubtful words of a recogniser's transcript",
    "transcribe": "recognise English speech and repair the result",
}
ERASE_LINE = "\r\x1b[K"  # a bar may stand on it
QUICK = (
    "convert",
    "complete",
    "learn",
    "forget",
    "spell",
    "inspect",
)  # commands that multiply no matrices


class _Messages(logging.Formatter):
    started = time.time()

    def format(self, record: logging.LogRecord) -> str:
        return ERASE_LINE * Terminal.draws_bars + self._line(record)

    def _line(self, record: logging.LogRecord) -> str:
        if record.levelno >= logging.WARNING:
            return f"wfst-p2t: {record.getMessage()}"
        return f"[{record.created - self.started:4.0f} s] {record.getMessage()}"


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version  # slow to import

        print(f"wfst-p2t {version('wfst-p2t')}")
        parser.exit()


def _parse(arguments: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        "wfst-p2t", description="Phonemes to text, with weighted transducers."
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, purpose in COMMANDS.items():
        command = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        if arguments and arguments[0] == name:  # only the chosen one is imported
            if name in QUICK:  # numpy spends much of its import on starting OpenBLAS's threads
                os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
            module = importlib.import_module(f"{__package__}.{name}")
            module.configure(command)
            command.set_defaults(run=module.run, refuse=command.error)
            if "--" in arguments:
                return command.parse_args(arguments[1:])
            return command.parse_intermixed_args(arguments[1:])
    return parser.parse_args(arguments)


def _as_typed(argument: str) -> str:
    """In an ASCII locale, UTF-8 text arrives undecoded. A file's name must stay as it came."""
    if sys.getfilesystemencoding() == "utf-8" or os.path.lexists(argument):
        return argument
    return (
        os.fsencode(argument).decode("utf-8", "surrogateescape")
        if undecodable(argument)
        else argument
    )


def _parse_own_arguments() -> argparse.Namespace:
    """Parsing imports the command. What that creates lives for good, so the collector skips it."""
    gc.disable()
    try:
        return _parse([*map(_as_typed, sys.argv[1:])])
    finally:
        gc.freeze()
        gc.enable()
        if callable(signal.getsignal(signal.SIGINT)):
            signal.signal(signal.SIGINT, signal.default_int_handler)


def run(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(_Messages())
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    Terminal.draws_bars = sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
    try:
        options = _parse_own_arguments() if arguments is None else _parse(arguments)
        status = int(options.run(options) or 0)
        sys.stdout.flush()
        return status
    except BrokenPipeError:  # the reader has seen enough, as `head` does
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (Error, OSError, UnicodeEncodeError) as error:
        log.error("%s", error)
        return 2 if isinstance(error, UsageError) else 1
    except MemoryError:
        log.error("out of memory: use less text, or a smaller --jobs")
        return 1
    except KeyboardInterrupt:
        return 130
    finally:
        log.removeHandler(handler)
        Terminal.draws_bars = False
