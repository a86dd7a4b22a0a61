"""The bytes on the wire: identifiers, requests, and both kinds of fragments."""

import struct
from collections.abc import Callable
from enum import IntEnum, IntFlag
from typing import NamedTuple

from dissectors.can import MAX_DATA_BYTES
from dissectors.devicenet.identifiers import BodyFormat, can_id_of

FRAGMENTED, TRANSACTION, MAC_ID = 0x80, 0x40, 0x3F  # in a header
RESPONSE = 0x80
UCMM_RESPONSE, UCMM_REQUEST = 5, 6  # the message ids, in group 3
IDENTITY, DEVICENET, CONNECTION, SETTINGS = 1, 3, 5, 0x64  # classes
PRODUCED_SIZE, CONSUMED_SIZE, EPR = 7, 8, 9  # of a connection

_FIRST, _MIDDLE, _LAST, _ACK = 0x00, 0x40, 0x80, 0xC0
_COUNT = 0x3F
_PATH_FORMATS = ("<BB", "<BH", "<HH", "<HB")
_SEGMENTS = (0x20, 0x24, 0x30)  # a class, an instance and an attribute of 8 bits


class Group1(IntEnum):
    COS_DATA = 0xD
    STROBE_RESPONSE = 0xE
    POLL_RESPONSE = 0xF


class Group2(IntEnum):
    STROBE = 0
    COS_ACK = 2
    RESPONSE = 3
    REQUEST = 4
    POLL = 5
    UNCONNECTED = 6
    ADDRESS_CHECK = 7


class Service(IntEnum):
    GET = 0x0E
    SET = 0x10
    ERROR = 0x14
    OPEN = ALLOCATE = 0x4B
    CLOSE = RELEASE = 0x4C
    HEARTBEAT = 0x4D
    SHUTDOWN = 0x4E


class Choice(IntFlag):
    EXPLICIT = 0x01
    POLL = 0x02
    STROBE = 0x04
    COS = 0x10
    CYCLIC = 0x20
    NO_ACKS = 0x40


class Instance(IntEnum):
    """Of the connection class. The master's COS data uses the poll's."""

    EXPLICIT = 1
    POLL = 2
    STROBE = 3
    COS = 4


class Identity(IntEnum):
    VENDOR = 1
    DEVICE_TYPE = 2
    PRODUCT_CODE = 3
    REVISION = 4
    STATUS = 5
    SERIAL = 6
    NAME = 7


def group_1(mac_id: int, message: Group1) -> int:
    return can_id_of(1, message, mac_id)


def group_2(mac_id: int, message: Group2) -> int:
    return can_id_of(2, message, mac_id)


def word(value: int) -> bytes:
    return value.to_bytes(2, "little")


class Request(NamedTuple):
    service: int
    class_id: int
    instance: int
    attribute: int | None = None
    data: bytes = b""

    def pack(self, body_format: int) -> bytes:
        path = (self.class_id, self.instance, *([] if self.attribute is None else [self.attribute]))
        if body_format == BodyFormat.PATH:
            segments = b"".join(map(bytes, zip(_SEGMENTS, path, strict=False)))
            return bytes([self.service, len(path)]) + segments + self.data
        packed = struct.pack(_PATH_FORMATS[body_format], *path[:2]) + bytes(path[2:])
        return bytes([self.service]) + packed + self.data

    @classmethod
    def unpack(cls, body: bytes, body_format: int) -> "Request":
        if body_format == BodyFormat.PATH:
            end = 2 + 2 * body[1]
            class_id, instance, *attribute = body[3:end:2]
            return cls(body[0], class_id, instance, next(iter(attribute), None), body[end:])
        layout = struct.Struct(_PATH_FORMATS[body_format])
        class_id, instance = layout.unpack_from(body, 1)
        rest = body[1 + layout.size :]
        if body[0] in (Service.GET, Service.SET):
            return cls(body[0], class_id, instance, rest[0], rest[1:])
        return cls(body[0], class_id, instance, None, rest)


def _fragments(data: bytes, size: int) -> list[bytes]:
    parts = [data[start : start + size] for start in range(0, len(data), size)]
    kinds = [_FIRST, *[_MIDDLE] * (len(parts) - 2), _LAST]
    return [bytes([kinds[count] | count]) + part for count, part in enumerate(parts)]


def io_frames(data: bytes, is_fragmented: bool) -> list[bytes]:
    return _fragments(data, MAX_DATA_BYTES - 1) if is_fragmented else [data]


class Assembly:
    """Puts one sender's fragments together."""

    def __init__(self) -> None:
        self.errors = 0  # broken messages
        self._parts: list[bytes] = []
        self._is_broken = False

    def add(self, fragment: bytes) -> bytes | None:
        """The message, once it is whole. An empty frame is whole by itself."""
        if not fragment:
            return fragment
        kind, count = fragment[0] & _ACK, fragment[0] & _COUNT
        if kind == _FIRST:
            self.errors += bool(self._parts) and not self._is_broken
            self._parts = []
        elif count != len(self._parts):
            self.errors += not self._is_broken
            self._parts, self._is_broken = [], True
            return None
        self._parts.append(fragment[1:])
        if kind != _LAST:
            return None
        whole, self._parts, self._is_broken = b"".join(self._parts), [], False
        return whole


class Channel:
    """One end of an explicit connection. A fragment waits for the ack of the one before it."""

    def __init__(self, transmit: Callable[[bytes], None]) -> None:
        self._transmit = transmit
        self._unsent: list[bytes] = []
        self._assembly = Assembly()

    def send(self, header: int, body: bytes) -> None:
        frames = [bytes([header]) + body]
        if len(body) >= MAX_DATA_BYTES:
            parts = _fragments(body, MAX_DATA_BYTES - 2)
            frames = [bytes([header | FRAGMENTED]) + part for part in parts]
        first, *self._unsent = frames
        self._transmit(first)

    def hear(self, frame: bytes) -> bytes | None:
        """The body of a message, once it is whole."""
        if not frame[0] & FRAGMENTED:
            return frame[1:] or None
        if frame[1] & _ACK == _ACK:
            if self._unsent:
                self._transmit(self._unsent.pop(0))
            return None
        self._transmit(bytes([frame[0], _ACK | frame[1] & _COUNT, 0]))
        return self._assembly.add(frame[1:])
