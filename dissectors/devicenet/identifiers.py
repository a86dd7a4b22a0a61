"""What each of the 11-bit identifiers is for."""

from enum import IntEnum, StrEnum, auto
from typing import NamedTuple

MAC_IDS = range(64)
BIT_RATES = (125_000, 250_000, 500_000)


class Kind(StrEnum):
    MULTICAST_RESPONSE = auto()
    COS_DATA = auto()
    """A slave's change-of-state or cyclic data."""
    STROBE_RESPONSE = auto()
    POLL_RESPONSE = auto()
    """Or the slave's ack of the master's COS data."""
    STROBE_COMMAND = auto()
    MULTICAST_COMMAND = auto()
    COS_ACK = auto()
    EXPLICIT_RESPONSE = auto()
    """Or a heartbeat or shutdown."""
    EXPLICIT_REQUEST = auto()
    POLL_COMMAND = auto()
    """Or the master's COS data."""
    UNCONNECTED_REQUEST = auto()
    ADDRESS_CHECK = auto()
    UCMM_RESPONSE = auto()
    """Or a heartbeat or shutdown."""
    UCMM_REQUEST = auto()
    DYNAMIC = auto()
    """Explicit if a UCMM open assigned it, else I/O."""
    OFFLINE = auto()


class Identifier(NamedTuple):
    group: int
    message_id: int
    mac_id: int | None
    kind: Kind

    @property
    def names_receiver(self) -> bool:
        """Otherwise the MAC ID is the sender's."""
        return self.kind in _TO_A_SLAVE


class BodyFormat(IntEnum):
    """The bits of class and instance in an explicit request."""

    CLASS_8_INSTANCE_8 = 0
    CLASS_8_INSTANCE_16 = 1
    CLASS_16_INSTANCE_16 = 2
    CLASS_16_INSTANCE_8 = 3
    PATH = 4


class Usage(NamedTuple):
    """What a frame does not show, and only other frames tell about its identifier."""

    is_explicit: bool = False
    """For a `DYNAMIC` identifier."""
    body_format: BodyFormat = BodyFormat.CLASS_8_INSTANCE_8
    is_fragmented: bool = False
    """For I/O: its data opens with a fragment byte."""
    peer: int | None = None
    """The MAC ID of the other end, for I/O."""
    is_guess: bool = False
    """It comes from the shape of the frames, since the capture lacks the start-up."""
    server_formats: tuple[tuple[int, BodyFormat], ...] = ()
    """A client asks all its servers on one identifier, each in that server's own format."""


_GROUP_1 = dict(
    enumerate(
        (Kind.MULTICAST_RESPONSE, Kind.COS_DATA, Kind.STROBE_RESPONSE, Kind.POLL_RESPONSE), 0xC
    )
)
_GROUP_2 = (
    *(Kind.STROBE_COMMAND, Kind.MULTICAST_COMMAND, Kind.COS_ACK, Kind.EXPLICIT_RESPONSE),
    *(Kind.EXPLICIT_REQUEST, Kind.POLL_COMMAND, Kind.UNCONNECTED_REQUEST, Kind.ADDRESS_CHECK),
)
_GROUP_3 = {5: Kind.UCMM_RESPONSE, 6: Kind.UCMM_REQUEST}
_TO_A_SLAVE = frozenset(
    {Kind.COS_ACK, Kind.EXPLICIT_REQUEST, Kind.POLL_COMMAND, Kind.UNCONNECTED_REQUEST}
)


def _identify(can_id: int) -> Identifier:
    if can_id < 0x400:
        message_id, mac_id = divmod(can_id, 0x40)
        return Identifier(1, message_id, mac_id, _GROUP_1.get(message_id, Kind.DYNAMIC))
    if can_id < 0x600:
        mac_id, message_id = divmod(can_id - 0x400, 8)
        return Identifier(2, message_id, mac_id, _GROUP_2[message_id])
    if can_id < 0x7C0:
        message_id, mac_id = divmod(can_id - 0x600, 0x40)
        return Identifier(3, message_id, mac_id, _GROUP_3.get(message_id, Kind.DYNAMIC))
    return Identifier(4, can_id - 0x7C0, None, Kind.OFFLINE)


IDENTIFIERS = tuple(map(_identify, range(0x7F0)))
"""By CAN identifier. Those from 7F0 on are not DeviceNet's."""


def can_id_of(group: int, message_id: int, mac_id: int) -> int:
    """In groups 1 to 3."""
    if group == 2:
        return 0x400 + mac_id * 8 + message_id
    return (0x600 if group == 3 else 0) + message_id * 0x40 + mac_id
