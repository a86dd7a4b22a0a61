"""Which other protocol a CAN bus probably carries, so that a report can say what it holds."""

from collections.abc import Iterable

from dissectors.can import EXTENDED, CanFrame
from dissectors.language import translatable

_CANOPEN_STATES = (b"\x00", b"\x04", b"\x05", b"\x7f")
_SYNC, _NMT, _HEARTBEAT, _SDO_REQUEST, _SDO_RESPONSE = 0x080, 0x000, 0x700, 0x600, 0x580
_NODE_BITS = 0x7F
_J1939_FORMATS = (0xEA, 0xEB, 0xEC, 0xEE, 0xF0, 0xFE)  # requests, transport, claims, vehicle data


def guess_protocol(frames: Iterable[CanFrame]) -> str | None:
    sample = {
        (frame.can_id, frame.data[:1], frame.length) for frame in frames if not frame.is_error
    }
    full = {can_id for can_id, _, length in sample if length == 8}
    for can_id, first, length in sample:
        function, node = can_id & ~_NODE_BITS, can_id & _NODE_BITS
        if (
            (function == _HEARTBEAT and length == 1 and first in _CANOPEN_STATES)
            or (function == _SDO_REQUEST and {can_id, _SDO_RESPONSE + node} <= full)
            or (can_id, length) in ((_SYNC, 0), (_NMT, 2))
        ):
            return translatable("CAN, probably CANopen")
    if any(can_id & EXTENDED and can_id >> 16 & 0xFF in _J1939_FORMATS for can_id in full):
        return translatable("CAN, probably J1939")
    return None
