"""What both servers share: a thread for each client, within limits."""

import io
import socket
import socketserver
import sys
import threading
import time
from typing import Any

from wfst_p2t.errors import Error
from wfst_p2t.progress import log

MOST_CLIENTS = 256
REQUEST_SECONDS = 10.0


class Listener(socketserver.ThreadingTCPServer):
    allow_reuse_address = daemon_threads = True
    block_on_close = False
    request_queue_size = MOST_CLIENTS

    def __init__(self, host: str, port: int, handler: Any) -> None:
        self.address_family = socket.AF_INET6 if ":" in host else socket.AF_INET
        self.room = threading.BoundedSemaphore(MOST_CLIENTS)
        try:
            super().__init__((host, port), handler)
        except OSError as error:
            raise Error(
                f"cannot listen on {host} port {port}: {error.strerror}; choose another port"
            ) from None

    @property
    def port(self) -> int:
        return int(self.server_address[1])

    def verify_request(self, request: Any, client_address: Any) -> bool:
        return self.room.acquire(blocking=False)

    def process_request_thread(self, request: Any, client_address: Any) -> None:
        try:
            super().process_request_thread(request, client_address)
        finally:
            self.room.release()

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(error := sys.exc_info()[1], OSError):  # a client that left is no news
            log.error("a request failed: %r", error)


class Deadline(io.RawIOBase):
    """A socket that must deliver a whole request in time, however slowly the bytes drip."""

    def __init__(self, connection: socket.socket) -> None:
        self.connection = connection
        self.allow(REQUEST_SECONDS)

    def allow(self, seconds: float) -> None:
        self.until = time.monotonic() + seconds

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self.connection.settimeout(max(self.until - time.monotonic(), 0.001))
        try:
            return self.connection.recv_into(buffer)
        finally:
            self.connection.settimeout(REQUEST_SECONDS)
