"""The token mode and the unconfirmed encodings that our nodes use.

Each is what the user has set, or else what the device's own frames show, or else our guess.
"""

from dataclasses import dataclass
from enum import Enum, StrEnum, auto

from analyzer.flnet.station.frames import Frame, decode
from analyzer.flnet.station.settings import Mode
from dissectors.flnet.acks import encode_acks
from dissectors.flnet.codes import RING_CODES
from dissectors.flnet.header import EVERYONE, HEADER_SIZE, encode_header

_SEPARATE_BIT = 0x8000
_ACK_BIT = 0x0800_0000


class AckPlace(StrEnum):
    BEFORE = "before"
    AFTER = "after"


class _Kind(Enum):
    """Frames that may differ in M_CTL."""

    CYCLIC = auto()
    WITH_ACKS = auto()
    JOINING = auto()
    UNICAST = auto()
    BROADCAST = auto()


@dataclass(frozen=True)
class Switches:
    token_mode: Mode | None = None
    ack_place: AckPlace | None = None
    mode_word: int | None = None
    m_ctl: tuple[int, int, int] | None = None
    """Of a frame to everyone, of a 1:1 message, and of a block with ACKs."""


class Encodings:
    def __init__(self, switches: Switches) -> None:
        self._switches = switches
        self._mode: Mode | None = None
        self._mode_word: int | None = None
        self._m_ctl: dict[_Kind, int] = {}
        self._ack_place: AckPlace | None = None
        self._bsize_counts_acks = True
        self._last_block: Frame | None = None

    @property
    def knows_mode(self) -> bool:
        return bool(self._switches.token_mode or self._mode)

    @property
    def knows_messages(self) -> bool:
        """Whether the device has shown how it writes a 1:1 message."""
        return _Kind.UNICAST in self._m_ctl

    @property
    def mode(self) -> Mode:
        says_attached = self._mode_word is not None and not self._mode_word & _SEPARATE_BIT
        guess = Mode.ATTACHED if says_attached else Mode.SEPARATE
        return self._switches.token_mode or self._mode or guess

    def learn(self, frame: Frame, datagram: bytes) -> None:
        self._mode_word = frame.header.mode
        self._m_ctl[_kind_of(frame)] = frame.header.m_ctl
        if frame.acks:
            self._bsize_counts_acks = frame.header.bsize == len(datagram)
            if frame.data:
                is_last = datagram.startswith(frame.data, HEADER_SIZE)
                self._ack_place = AckPlace.AFTER if is_last else AckPlace.BEFORE
        if frame.is_token and self._mode is None:
            if frame.data or (frame.acks and not self._last_block):
                self._mode = Mode.ATTACHED
            elif self._last_block and self._last_block.src == frame.src:
                self._mode = Mode.SEPARATE
        if frame.is_cyclic:
            self._last_block = None if frame.is_token else frame

    def apply(self, datagram: bytes) -> bytes:
        """To a frame as a station writes it."""
        if (frame := decode(datagram)) is None:
            return datagram
        words = self._switches.mode_word, self._mode_word, frame.header.mode
        mode = next(word for word in words if word is not None)
        header = frame.header._replace(mode=mode, m_ctl=self._m_ctl_of(_kind_of(frame)))
        body = datagram[HEADER_SIZE:]
        if frame.acks and (self._switches.ack_place or self._ack_place) is AckPlace.AFTER:
            body = frame.data + encode_acks(frame.acks)
        if frame.acks and not self._bsize_counts_acks:
            header = header._replace(bsize=HEADER_SIZE + len(frame.data))
        return encode_header(header) + body

    def _m_ctl_of(self, kind: _Kind) -> int:
        seen = self._m_ctl
        if not self._switches.m_ctl and kind in seen:
            return seen[kind]
        usual = seen.get(_Kind.CYCLIC, seen.get(_Kind.JOINING, 0x0100_0000))
        everyone, one, acks = self._switches.m_ctl or (usual, 0x0200_0000, usual | _ACK_BIT)
        return {_Kind.UNICAST: one, _Kind.WITH_ACKS: acks}.get(kind, everyone)


def _kind_of(frame: Frame) -> _Kind:
    if frame.is_cyclic:
        return _Kind.WITH_ACKS if frame.acks else _Kind.CYCLIC
    if frame.header.tcd in RING_CODES:
        return _Kind.JOINING
    return _Kind.BROADCAST if frame.dst == EVERYONE else _Kind.UNICAST
