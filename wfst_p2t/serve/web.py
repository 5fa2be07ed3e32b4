"""The HTTP server: the page, the JSON API and Google's route."""

import io
import re
from collections.abc import Collection
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl

import msgspec

from wfst_p2t.errors import Error
from wfst_p2t.serve.api import WRITING_ROUTES, NotAllowedError, Query, Reply, Service, as_json
from wfst_p2t.serve.listening import Deadline, Listener

LARGEST_BODY = 1 << 18
LOOPBACK = ("localhost", "127.0.0.1", "::1")
PAGE = {
    "/": ("index.html", "text/html"),
    "/page.js": ("page.js", "text/javascript"),
    "/page.css": ("page.css", "text/css"),
}
POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; "
    "frame-ancestors 'none'"
)


class WebServer(Listener):
    def __init__(
        self, service: Service, host: str, port: int, other_names: Collection[str] = ()
    ) -> None:
        super().__init__(host, port, _Handler)
        self.routes = service.routes()
        self.names = {name.lower() for name in (*LOOPBACK, host, *other_names)}
        folder = Path(__file__).with_name("page")
        self.page = {
            route: Reply((folder / name).read_bytes(), f"{kind}; charset=utf-8")
            for route, (name, kind) in PAGE.items()
        }


class _RefusedError(Exception):
    pass


class _Handler(BaseHTTPRequestHandler):
    server: WebServer
    server_version, sys_version = "wfst_p2t", ""
    default_request_version = "HTTP/1.0"  # so that even a garbled request gets a status line

    def setup(self) -> None:
        super().setup()
        self.rfile.close()
        self.rfile = io.BufferedReader(Deadline(self.connection))

    def log_message(self, format: str, *args: Any) -> None:
        """Requests hold what people type, so none is logged."""

    def send_error(self, code: int, message: str | None = None, explain: str | None = None) -> None:
        self._send(code, as_json({"error": message or HTTPStatus(code).phrase}))

    def _send(self, status: int, reply: Reply) -> None:
        self.send_response(status)
        self.send_header("Content-Type", reply.kind)
        self.send_header("Content-Length", str(len(reply.body)))
        self.send_header("Content-Security-Policy", POLICY)
        self.send_header("X-Content-Type-Options", "nosniff")
        if reply.filename:
            self.send_header("Content-Disposition", f'attachment; filename="{reply.filename}"')
        self.end_headers()
        self.wfile.write(reply.body)

    def _check_host(self) -> None:
        """A page elsewhere could otherwise reach this server by pointing its own name here."""
        hosts = self.headers.get_all("Host") or [""]
        found = re.fullmatch(r"(?:\[(.*)\]|([^:]*))(?::\d+)?", hosts[0].lower())
        names = {*self.server.names, self.connection.getsockname()[0]}
        if len(hosts) > 1 or not found or (found[1] or found[2]) not in names:
            raise _RefusedError(403, "this server does not answer to that Host; see --allow-host")

    def _check_writer(self) -> None:
        """Another site's page can send a form here, but neither JSON nor our own Origin."""
        if self.command != "POST":
            raise _RefusedError(405, "a route that writes takes only POST")
        if self.headers.get_content_type() != "application/json":
            raise _RefusedError(
                415, "a route that writes takes only Content-Type: application/json"
            )
        own = {f"{scheme}://{self.headers['Host']}".lower() for scheme in ("http", "https")}
        origins = {each.lower() for each in self.headers.get_all("Origin", ())}
        if origins - own or self.headers.get("Sec-Fetch-Site", "none") not in (
            "same-origin",
            "none",
        ):
            raise _RefusedError(403, "a route that writes takes requests only from its own origin")

    def _fields(self, query: str, only_json: bool) -> Any:
        if self.command == "POST":
            if not re.fullmatch("[0-9]{1,18}", size := self.headers.get("Content-Length", "")):
                raise _RefusedError(411, "send a Content-Length")
            if int(size) > LARGEST_BODY:
                raise _RefusedError(413, f"a request may have {LARGEST_BODY:,} bytes")
            body = self.rfile.read(int(size)).decode("utf-8-sig")
            if only_json or not re.match(r"\w+=", body):
                return msgspec.json.decode(body)
            query = body
        return dict(parse_qsl(query, keep_blank_values=True, errors="strict", max_num_fields=50))

    def _reply(self) -> Reply:
        self._check_host()
        route, _, query = self.path.partition("?")
        if route in self.server.page:
            return self.server.page[route]
        if route not in self.server.routes:
            raise _RefusedError(404, f"the routes are {', '.join(self.server.routes)}")
        if writes := route in WRITING_ROUTES:
            self._check_writer()
        fields = self._fields(query, writes)
        return self.server.routes[route](msgspec.convert(fields, Query, strict=False))

    def parse_request(self) -> bool:
        # Some clients send UTF-8 unescaped, and two of its bytes would be taken for spaces.
        self.raw_requestline: bytes = re.sub(
            rb"[\x80-\xff]", lambda b: b"%%%02X" % b[0][0], self.raw_requestline
        )
        return super().parse_request()

    def do_GET(self) -> None:
        try:
            self._send(200, self._reply())
        except _RefusedError as refusal:
            self.send_error(*refusal.args)
        except NotAllowedError as refusal:
            self.send_error(403, str(refusal))
        except (Error, ValueError, msgspec.DecodeError, RecursionError) as error:
            self.send_error(400, str(error))

    do_POST = do_GET
