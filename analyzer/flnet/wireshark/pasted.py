"""Pasted hex as a capture, for `flnet show --hex`."""

import codecs
import os
import re
import struct
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from analyzer.capture.formats import MAGIC_BYTES, looks_like_capture
from analyzer.capture.hex_dump import MAX_CHARACTERS, ways_to_read
from analyzer.capture.sources import STANDARD_INPUT
from analyzer.model import FileStart, InputError, Interface, Item, Packet, Text, system_cause
from dissectors.flnet.codes import CYCLIC_PORT, SOURCE_PORT, port_for
from dissectors.flnet.header import HEADER_SIZE, MAGIC, decode_header
from dissectors.inet import UDP, UDP_HEADER_SIZE, open_envelope
from dissectors.link import ARP, ETHERNET, RAW_IP

_LINK_TYPES = (ETHERNET, RAW_IP, 113, 276, 0)
_IP_HEADER = struct.Struct(">BxH5xB10x")
_MAX_DATAGRAM = 0xFFFF - _IP_HEADER.size - UDP_HEADER_SIZE
_FILE_NAME = re.compile(r"\S{0,255}\.[a-z]\w{0,7}", re.IGNORECASE)


def pasted_text(arguments: Sequence[str]) -> str:
    """The arguments are the hex itself, or text files. None, or `-`, is standard input."""
    arguments = arguments or [STANDARD_INPUT]
    if not any(map(_is_source, arguments)):
        return " ".join(arguments)
    return "\n\n".join(map(_read_text, arguments))


def pasted_items(text: str, warn: Callable[[Text], None]) -> list[Item]:
    """Each packet may start at its Ethernet, IP, UDP or FL-net header. Its time is 0."""
    ways = ways_to_read(text)
    pieces = next((way for way in ways if all(map(_is_recognised, way))), None)
    if pieces is None:
        pieces = max(ways, key=lambda way: sum(len(each) for each in way if _is_recognised(each)))
    if not any(map(_is_recognised, pieces)):
        raise InputError(
            Text(
                "these {size:,} bytes begin with no Ethernet, IP, UDP or FL-net header; "
                "an FL-net frame begins with 46 41 43 4e",
                size=sum(map(len, pieces)),
            )
        )
    if any(_datagram_in(piece) for piece in pieces):
        warn(Text("No IP header was pasted, so the IP and UDP headers shown are placeholders."))
    return [
        FileStart(str(Text("pasted text")), 1),
        [_packet(*each) for each in enumerate(pieces, 1)],
    ]


def _is_source(argument: str) -> bool:
    exists = os.path.exists(argument)  # noqa: PTH110 (never raises)
    return argument == STANDARD_INPUT or exists or bool(_FILE_NAME.fullmatch(argument))


def _read_text(name: str) -> str:
    limit = 2 * MAX_CHARACTERS + 4
    try:
        if name == STANDARD_INPUT:
            data = sys.stdin.buffer.read(limit) if sys.stdin else b""
        else:
            with Path(name).open("rb") as file:
                data = file.read(limit)
    except OSError as error:
        raise InputError(
            Text("{name} cannot be opened: {cause}", name=name, cause=system_cause(error))
        ) from None
    if looks_like_capture(data[:MAGIC_BYTES]):
        raise InputError(Text("{name} is a capture, not text: leave out --hex", name=name))
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", errors="replace")
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp932", errors="replace")


def _is_recognised(data: bytes) -> bool:
    return _datagram_in(data) is not None or _link_type_of(data) is not None


def _link_type_of(data: bytes) -> int | None:
    for link_type in _LINK_TYPES:
        link, ip, _ = open_envelope(link_type, data)
        if ip is not None or (link is not None and link.ethertype == ARP):
            return link_type
    return None


def _datagram_in(data: bytes) -> bytes | None:
    """A UDP datagram, for bytes that start at the UDP or the FL-net header."""
    if data.startswith(MAGIC, UDP_HEADER_SIZE):
        return data[:_MAX_DATAGRAM]
    if not data.startswith(MAGIC):
        return None
    # A manual often prints only the start of a frame. That is a cut, and no fault of the frame.
    size, port = max(len(data), HEADER_SIZE), CYCLIC_PORT
    if len(data) >= HEADER_SIZE:
        header = decode_header(data)
        size, port = max(size, header.bsize), port_for(header.tcd)
    length = UDP_HEADER_SIZE + min(size, _MAX_DATAGRAM)
    return struct.pack(">HHH2x", SOURCE_PORT, port, length) + data[:_MAX_DATAGRAM]


def _packet(number: int, data: bytes) -> Packet:
    link_type = _link_type_of(data)
    if datagram := _datagram_in(data):
        length = min(_IP_HEADER.size + int.from_bytes(datagram[4:6]), 0xFFFF)
        link_type, data = RAW_IP, _IP_HEADER.pack(0x45, length, UDP) + datagram
    interface = Interface(0, ETHERNET if link_type is None else link_type)
    link, ip, _ = open_envelope(interface.link_type, data)
    sent = link.end + ip.length if link and ip else 0
    return number, 0, interface, data, max(sent, len(data)), 0
