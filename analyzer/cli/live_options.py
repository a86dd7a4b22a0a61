"""The arguments of commands that read either files or an interface."""

import math
import re
import unicodedata
from dataclasses import replace
from typing import Annotated

import typer

from analyzer.capture.files import CaptureFiles
from analyzer.capture.live.backends import Backend
from analyzer.capture.live.canbus.naming import CanAdapter, find_can_adapter
from analyzer.capture.sources import is_pipe
from analyzer.capture.span import TimeSpan
from analyzer.cli.options import CAPTURES, parse_bitrate
from analyzer.flnet.ring_files import RingFiles
from analyzer.jobs.live.interface import LiveCapture
from analyzer.jobs.live.piped import Pipe
from analyzer.model import InputError, Text
from analyzer.protocols.options import Options

Captures = Annotated[list[str] | None, CAPTURES]
Interface = Annotated[
    str | None,
    typer.Option(
        "-i",
        "--interface",
        metavar="IFACE",
        help="Listen on this interface or CAN adapter (can0, slcan:COM3), or read - or a named "
        "pipe. Nothing is sent.",
    ),
]
BackendOption = Annotated[
    Backend | None,
    typer.Option("--backend", help="How to listen. Default: the best that this computer has."),
]
AllowAck = Annotated[
    bool,
    typer.Option(
        "--allow-ack",
        help="Accept a CAN adapter that is not listen-only. A wrong bit rate can stop the line.",
    ),
]
Duration = Annotated[
    str | None,
    typer.Option("--duration", metavar="TIME", help="Stop listening after 30 (seconds), 10m, 8h."),
]

_SECONDS = {"": 1, "s": 1, "m": 60, "min": 60, "h": 3600, "d": 86400}
_BYTES = {"b": 1} | {
    prefix + ending: base**power
    for power, prefix in enumerate("kmgt", 1)
    for ending, base in (("", 1000), ("b", 1000), ("ib", 1024))
}


def open_source(
    captures: list[str],
    interface: str | None,
    backend: Backend | None,
    duration: str | None,
    span: TimeSpan,
    keep_all: bool = False,
    *,
    bitrate: str | None = None,
    allow_ack: bool = False,
) -> CaptureFiles | LiveCapture:
    """The files, or the interface. `span` is only checked: the caller applies it."""
    adapter = choose_can_adapter(interface, backend, bitrate, allow_ack)
    if interface is None:
        if not captures:
            raise InputError(Text("name a capture file, or an interface with -i"))
        if backend or duration:
            raise InputError(Text("--backend and --duration need -i; for a file, use --to"))
        return RingFiles(captures)
    if captures:
        raise InputError(Text("give either capture files or -i, not both"))
    if span.start or span.end:
        raise InputError(Text("--from and --to are for files, and do not go with -i"))
    seconds = parse_seconds(duration, "--duration")
    if pipe := open_pipe(interface, backend, seconds):
        return pipe
    return LiveCapture(adapter or interface, backend, keep_all, seconds=seconds)


def choose_can_adapter(
    interface: str | None, backend: Backend | None, bitrate: str | None, allow_ack: bool
) -> CanAdapter | None:
    adapter = find_can_adapter(interface, parse_bitrate(bitrate), allow_ack) if interface else None
    if adapter and backend:
        raise InputError(Text("--backend is for Ethernet, and -i names a CAN adapter"))
    if allow_ack and not adapter:
        raise InputError(Text("--allow-ack needs a CAN adapter after -i"))
    return adapter


def with_bitrate_of(source: object, settings: Options) -> Options:
    """A SocketCAN link knows its bit rate without being told."""
    bitrate = source.bitrate if isinstance(source, LiveCapture) else None
    return replace(settings, bitrate=bitrate or settings.bitrate)


def open_pipe(interface: str, backend: Backend | None, seconds: float | None) -> Pipe | None:
    if not is_pipe(interface):
        return None
    if backend:
        raise InputError(Text("--backend is for an interface, and -i names a pipe"))
    return Pipe(interface, seconds)


def parse_seconds(text: str | None, option: str, may_be_zero: bool = False) -> float | None:
    if text is None:
        return None
    seconds = _quantity(text, _SECONDS)
    if seconds is None or not (seconds or may_be_zero):
        raise InputError(
            Text(
                "{option} takes a time such as 30, 10m or 8h, not '{text}'",
                option=option,
                text=text,
            )
        )
    return seconds


def parse_bytes(text: str | None, option: str) -> int | None:
    if text is None:
        return None
    size = _quantity(text, _BYTES)
    if not size:
        raise InputError(
            Text(
                "{option} takes a size such as 50MB or 2GB, not '{text}'", option=option, text=text
            )
        )
    return math.ceil(size)


def _quantity(text: str, units: dict[str, int]) -> float | None:
    plain = unicodedata.normalize("NFKC", text).strip().lower()
    match = re.fullmatch(r"([0-9]{1,15}(?:\.[0-9]*)?|\.[0-9]+) *([a-z]*)", plain)
    return float(match[1]) * units[match[2]] if match and match[2] in units else None
