"""Where the metrics go: a file that is replaced whole, and a port that only answers."""

import ipaddress
import os
import socket
import socketserver
import sys
import threading
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from pathlib import Path
from typing import Any

from analyzer.capture.drafts import blaming, replacing
from analyzer.model import InputError, Text, cannot_write, system_cause

_OPENING = b"# HELP flnet_"
_CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"
_MOST_CLIENTS = 16
_FAILURES_TO_TELL = 3  # on Windows, a reader holds the file for a moment


class MetricsFile:
    def __init__(self, path: Path, tell: Callable[[Text], None]) -> None:
        self._path, self._tell = path, tell
        self._failures = 0
        with blaming(path):
            if str(path) == "-" or (path.exists() and not _holds_metrics(path)):
                raise InputError(
                    Text("--metrics-file {path} is not a file of flnet's metrics", path=path)
                )
            with replacing(path) as draft:
                draft.unlink()

    def publish(self, metrics: bytes) -> None:
        """A failure is told once, and ends nothing."""
        target = Path(os.path.realpath(self._path))
        draft = target.with_name(f".{target.name}.part")  # one name, however often we are killed
        try:
            draft.unlink(missing_ok=True)
            with draft.open("xb") as stream:
                stream.write(metrics)
            draft.replace(target)
            self._failures = 0
        except OSError as error:
            self._failures += 1
            if self._failures == _FAILURES_TO_TELL:
                self._tell(cannot_write(self._path, error).text)
            with suppress(OSError):
                draft.unlink()


def _holds_metrics(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as stream:
        return stream.read(len(_OPENING)).strip(b"\0") in (b"", _OPENING)


def parse_port(text: str) -> tuple[str, int]:
    """No name is taken for an address, since looking it up would send."""
    host, _, port = unicodedata.normalize("NFKC", text).strip().rpartition(":")
    with suppress(ValueError):
        host = "127.0.0.1" if host in ("", "localhost") else host.strip("[]")
        if 0 < int(port) <= 0xFFFF:
            return str(ipaddress.ip_address(host)), int(port)
    raise InputError(
        Text(
            "--metrics-port takes a port such as 9550, or an address of this computer and a port, "
            "such as 10.0.0.5:9550, not '{text}'",
            text=text,
        )
    )


class MetricsPort(socketserver.ThreadingTCPServer):
    """prometheus_client's server looks up its own name, and has no limit on idle clients."""

    daemon_threads = True
    allow_reuse_address = sys.platform != "win32"  # there, it lets two programs share a port

    def __init__(self, address: tuple[str, int]) -> None:
        self.address_family = socket.AF_INET6 if ":" in address[0] else socket.AF_INET
        self.metrics = b""
        self._seats = threading.Semaphore(_MOST_CLIENTS)
        try:
            super().__init__(address, _Scrape)
        except OSError as error:
            raise InputError(
                Text(
                    "--metrics-port cannot listen on port {port} of {address}: {cause}",
                    address=address[0],
                    port=address[1],
                    cause=system_cause(error),
                )
            ) from None
        threading.Thread(target=self.serve_forever, args=[0.1], daemon=True).start()

    def publish(self, metrics: bytes) -> None:
        self.metrics = metrics

    def close(self) -> None:
        self.shutdown()
        self.server_close()

    def verify_request(self, *_: Any) -> bool:
        return self._seats.acquire(blocking=False)

    def finish_request(self, *arguments: Any) -> None:
        try:
            with suppress(OSError):  # the client has gone
                super().finish_request(*arguments)
        finally:
            self._seats.release()


class _Scrape(BaseHTTPRequestHandler):
    server: MetricsPort
    timeout = 5

    def do_GET(self) -> None:
        if self.path.partition("?")[0] not in ("/", "/metrics"):
            self.send_error(HTTPStatus.NOT_FOUND)
            return
        metrics = self.server.metrics
        self.send_response(HTTPStatus.OK)
        self.send_header("Content-Type", _CONTENT_TYPE)
        self.send_header("Content-Length", str(len(metrics)))
        self.end_headers()
        self.wfile.write(metrics)

    def log_message(self, *_: Any) -> None:
        """A scrape is no news."""
