"""The `wfst-p2t` command. Exit status: 0 done, 1 bad data, 2 bad usage, 130 interrupted."""

import os
import signal
from collections.abc import Sequence


def main(arguments: Sequence[str] | None = None) -> int:
    """Nothing is imported before this, so that Ctrl-C is quiet from the start."""
    if arguments is None and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        # An import may turn KeyboardInterrupt into another error. `run` restores it after them.
        signal.signal(signal.SIGINT, exit_at_once)
    from wfst_p2t.cli.commands import run

    return run(arguments)


def exit_at_once(*_: object) -> None:
    os._exit(130)
