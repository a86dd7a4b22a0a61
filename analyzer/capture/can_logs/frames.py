"""SocketCAN frames for what the tools of Vector and PEAK record in their own ways."""

from dissectors.can import (
    BUS_ERROR,
    BUS_OFF,
    CONTROLLER,
    ERROR,
    EXTENDED,
    ID_MASK,
    MAX_BASE_ID,
    NO_ACK,
    PROTOCOL,
    RECEIVE_OVERFLOW,
    REMOTE,
    pack_can,
)

FD_LENGTHS = (*range(9), 12, 16, 20, 24, 32, 48, 64)
"""By data length code."""
ACK_SLOT = 0x19
_WHILE_SENDING = 0x80
_KINDS_OF_ERROR = (0x01, 0x02, 0x04, 0)  # bit, form, stuff, other
_ECC_RECEIVING, _ECC_PLACE = 0x20, 0x1F


def checked_id(identifier: int, is_extended: bool) -> int:
    if identifier > (ID_MASK if is_extended else MAX_BASE_ID):
        raise ValueError(identifier)
    return identifier | EXTENDED if is_extended else identifier


def remote_frame(can_id: int, length: int) -> bytes:
    return pack_can(can_id | REMOTE, bytes(min(length, 8)))


def bus_error(
    kind: int = 0, place: int = 0, is_sending: bool = False, counters: bytes = bytes(2)
) -> bytes:
    """`kind` and `place` are SocketCAN's; `counters` are those of sending and of receiving."""
    classes = (
        BUS_ERROR | PROTOCOL * bool(kind or place) | NO_ACK * (place == ACK_SLOT and is_sending)
    )
    details = bytes([0, 0, kind | _WHILE_SENDING * is_sending, place, 0, 0])
    return pack_can(ERROR | classes, details + counters)


def captured_error(ecc: int) -> bytes:
    """From the error code capture register of an SJA1000 controller."""
    return bus_error(_KINDS_OF_ERROR[ecc >> 6], ecc & _ECC_PLACE, not ecc & _ECC_RECEIVING)


def adapter_state(state: int, is_bus_off: bool = False) -> bytes:
    classes = CONTROLLER * bool(state) | BUS_OFF * is_bus_off
    return pack_can(ERROR | classes, bytes([0, state, 0, 0, 0, 0, 0, 0]))


OVERFLOW = adapter_state(RECEIVE_OVERFLOW)
