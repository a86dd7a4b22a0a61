"""How Linux has set up its CAN links. It asks the kernel, and changes nothing."""

import socket
import struct
import sys
from collections.abc import Iterator
from typing import NamedTuple

_REQUEST = struct.Struct("=IHHII16x")
_MESSAGE, _ATTRIBUTE = struct.Struct("=IH10x"), struct.Struct("=HH")
_LINK, _WORDS = struct.Struct("=2xH4xI4x"), struct.Struct("=II")
_ERROR, _DONE, _NEW_LINK, _GET_LINK, _DUMP_REQUEST = 2, 3, 16, 18, 0x301
_TYPE_MASK = 0x3FFF
_NAME, _LINK_INFO = 3, 18
_KIND, _KIND_DATA = 1, 2
_BIT_TIMING, _CONTROL_MODE = 1, 5
_HARDWARE_CAN, _UP, _LISTEN_ONLY = 280, 0x1, 0x2
_UNKNOWN_BITRATE = 0xFFFF_FFFF
_VIRTUAL_KINDS = (b"vcan", b"vxcan")


class CanLink(NamedTuple):
    name: str
    is_up: bool
    bitrate: int | None
    is_silent: bool
    """It is known to be listen-only, or it has no wire."""


def can_links() -> dict[str, CanLink]:
    try:
        return {link.name: link for link in map(_can_link, _ask_for_links()) if link}
    except OSError:  # such as a sandbox without netlink
        return {}


def _ask_for_links() -> Iterator[bytes]:
    if sys.platform == "linux":
        with socket.socket(socket.AF_NETLINK, socket.SOCK_RAW, socket.NETLINK_ROUTE) as kernel:
            kernel.send(_REQUEST.pack(_REQUEST.size, _GET_LINK, _DUMP_REQUEST, 1, 0))
            while True:
                for kind, body in _parts(kernel.recv(1 << 16), _MESSAGE):
                    if kind in (_DONE, _ERROR):
                        return
                    if kind == _NEW_LINK:
                        yield body


def _can_link(message: bytes) -> CanLink | None:
    hardware, flags = _LINK.unpack_from(message)
    if hardware != _HARDWARE_CAN:
        return None
    attributes = _attributes(message[_LINK.size :])
    info = _attributes(attributes.get(_LINK_INFO, b""))
    kind = info.get(_KIND, b"").rstrip(b"\0")
    settings = _attributes(info.get(_KIND_DATA, b"") if kind == b"can" else b"")
    bitrate, _ = _WORDS.unpack_from(settings.get(_BIT_TIMING, bytes(_WORDS.size)))
    _, mode = _WORDS.unpack_from(settings.get(_CONTROL_MODE, bytes(_WORDS.size)))
    # Without a bit rate, slcand has opened the adapter, and the kernel's mode is not in force.
    bitrate = None if bitrate in (0, _UNKNOWN_BITRATE) else bitrate
    is_silent = kind in _VIRTUAL_KINDS or bool(bitrate and mode & _LISTEN_ONLY)
    name = attributes[_NAME].rstrip(b"\0").decode(errors="surrogateescape")
    return CanLink(name, bool(flags & _UP), bitrate, is_silent)


def _attributes(data: bytes) -> dict[int, bytes]:
    return dict(_parts(data, _ATTRIBUTE))


def _parts(data: bytes, header: struct.Struct) -> Iterator[tuple[int, bytes]]:
    position = 0
    while position + header.size <= len(data):
        length, kind = header.unpack_from(data, position)
        yield kind & _TYPE_MASK, data[position + header.size : position + length]
        position += max(header.size, length + 3 & ~3)
