"""`wfst-p2t serve`."""

import argparse
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path

from wfst_p2t.bundle.store import shipped
from wfst_p2t.cli.options import add_decoding, loaded, number
from wfst_p2t.model import Model, load
from wfst_p2t.progress import log
from wfst_p2t.serve.api import Service
from wfst_p2t.serve.skk import SkkServer
from wfst_p2t.serve.web import WebServer

SKK_PORT = 1178


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-m",
        "--model",
        action="append",
        help="a bundle to offer besides the shipped ones; the first is the default (ja)",
    )
    parser.add_argument(
        "--host", default="127.0.0.1", help="the address to listen on (default: loopback)"
    )
    parser.add_argument(
        "--port",
        type=number(0, 65535),
        default=8765,
        help="of the page and the API; 0 is any free one (default: 8765)",
    )
    parser.add_argument(
        "--allow-host",
        action="append",
        default=[],
        metavar="NAME",
        help="another name that clients may call this server by",
    )
    parser.add_argument(
        "--skk", action="store_true", help=f"also be an SKK server, on port {SKK_PORT}"
    )
    parser.add_argument(
        "--skk-port", type=number(0, 65535), metavar="PORT", help="the same, on this port"
    )
    parser.add_argument(
        "--skk-encoding", type=str.lower, choices=("euc-jp", "utf-8"), default="euc-jp"
    )
    add_decoding(parser)


def run(options: argparse.Namespace) -> None:
    first, *others = options.model or ["ja"]
    # Decoding options and user dictionaries suit one language, so they go to the default bundle.
    loaders: dict[str, Callable[[], Model]] = {
        Path(first).resolve().stem: partial(loaded, options, first)
    }
    for name in (*others, *shipped()):
        loaders.setdefault(Path(name).resolve().stem, partial(load, name))
    service = Service(loaders)
    model = service.model()
    with ExitStack() as stack, suppress(KeyboardInterrupt):
        web = stack.enter_context(
            WebServer(service, options.host, options.port, options.allow_host)
        )
        if options.skk or options.skk_port is not None:
            port = SKK_PORT if options.skk_port is None else options.skk_port
            skk = stack.enter_context(SkkServer(model, options.host, port, options.skk_encoding))
            threading.Thread(target=skk.serve_forever, daemon=True).start()
            log.info("SKK on %s port %d, in %s", options.host, skk.port, options.skk_encoding)
        log.info(
            "open http://%s:%d/",
            f"[{options.host}]" if ":" in options.host else options.host,
            web.port,
        )
        web.serve_forever()
