"""The plain decoder of one frame. It never raises, whatever the bytes."""

from typing import NamedTuple

from dissectors.devicenet import table
from dissectors.devicenet.bodies import Request
from dissectors.devicenet.explicit import Body, decode_body
from dissectors.devicenet.identifiers import IDENTIFIERS, BodyFormat, Identifier, Kind, Usage
from dissectors.devicenet.wire import Item, Part, Reader, number_in

FIRST, MIDDLE, LAST, ACK = range(4)
"""The types of fragment."""

UCMM_KINDS = frozenset({Kind.UCMM_REQUEST, Kind.UCMM_RESPONSE})
_EXPLICIT_KINDS = UCMM_KINDS | {
    Kind.EXPLICIT_REQUEST,
    Kind.EXPLICIT_RESPONSE,
    Kind.UNCONNECTED_REQUEST,
}


class Clues(NamedTuple):
    """What other frames tell about this one."""

    usage: Usage = Usage()
    whole: bytes | None = None
    """At a last fragment: the data of all the fragments."""
    asked: Request | None = None
    """At a response: its request."""
    is_cos_only: bool = False
    """The slave is not polled: the poll's identifiers carry the master's COS data and its ack."""
    has_size: bool = False
    """The I/O of this identifier is known to be over 0 bytes long."""


NO_CLUES = Clues()


class Frame(NamedTuple):
    identifier: Identifier
    data: bytes
    clues: Clues
    is_explicit: bool
    items: tuple[Item, ...]
    """Those outside `body`."""
    parts: tuple[Part, ...]
    body: Body | None
    """Of an explicit message that is whole, or that this fragment completes."""
    is_short: bool

    def number(self, name: str) -> int | None:
        return number_in(self.items, name)

    @property
    def is_io(self) -> bool:
        kind = self.identifier.kind
        return not self.is_explicit and kind not in (Kind.ADDRESS_CHECK, Kind.OFFLINE)

    @property
    def is_fragment(self) -> bool:
        return self.number(table.FRAGMENT_TYPE.name) is not None

    @property
    def message(self) -> bytes | None:
        """The I/O data or the explicit body, if it is whole here."""
        return self.clues.whole if self.is_fragment else self.data[self.is_explicit :]

    @property
    def src(self) -> int | None:
        """The sender, if it is known."""
        if self.identifier.kind is Kind.MULTICAST_COMMAND:
            return None  # its MAC ID may be the master's or a slave's
        return self._peer if self.identifier.names_receiver else self.identifier.mac_id

    @property
    def dst(self) -> int | None:
        """The receiver, if there is just one and it is known."""
        if self.is_for_all:
            return None
        return self.identifier.mac_id if self.identifier.names_receiver else self._peer

    @property
    def is_for_all(self) -> bool:
        kinds = (Kind.STROBE_COMMAND, Kind.MULTICAST_COMMAND, Kind.ADDRESS_CHECK)
        return self.identifier.kind in kinds or bool(self.body and self.body.is_unasked)

    @property
    def _peer(self) -> int | None:
        return self.number(table.HEADER_MAC_ID.name) if self.is_explicit else self.clues.usage.peer


def is_explicit(kind: Kind, usage: Usage) -> bool:
    return kind in _EXPLICIT_KINDS or (kind is Kind.DYNAMIC and usage.is_explicit)


def decode_frame(can_id: int, data: bytes, clues: Clues = NO_CLUES) -> Frame | None:
    """None unless `can_id`, with its flags, is one of DeviceNet's."""
    if not 0 <= can_id < len(IDENTIFIERS):
        return None
    identifier, reader, body = IDENTIFIERS[can_id], Reader(data), None
    kind = identifier.kind
    explicit = is_explicit(kind, clues.usage)
    if explicit:
        body = _read_explicit(reader, kind, clues)
    elif kind is Kind.ADDRESS_CHECK:
        reader.take(table.ADDRESS_CHECK)
    elif kind is Kind.STROBE_COMMAND and data:
        reader.take((table.STROBE_BITS,))
    elif clues.usage.is_fragmented and data:
        reader.take(table.FRAGMENT)
    reader.take_rest()
    is_short = reader.is_short or bool(body and body.is_short)
    items, parts = tuple(reader.items), tuple(reader.parts)
    return Frame(identifier, data, clues, explicit, items, parts, body, is_short)


def _read_explicit(reader: Reader, kind: Kind, clues: Clues) -> Body | None:
    if not reader.take(table.HEADER):
        return None
    if not number_in(reader.items, table.IS_FRAGMENTED.name):
        message: bytes | None = reader.rest
        reader.position = len(reader.data)
    else:
        message = clues.whole
        if reader.take(table.FRAGMENT) and number_in(reader.items, table.FRAGMENT_TYPE.name) == ACK:
            reader.take((table.ACK_STATUS,))
    if message is None:
        return None
    is_unconnected = kind is Kind.UNCONNECTED_REQUEST  # it comes before any format is agreed
    body_format = BodyFormat.CLASS_8_INSTANCE_8 if is_unconnected else clues.usage.body_format
    return decode_body(message, body_format, kind in UCMM_KINDS, clues.asked)
