"""Joins IP fragments, and leaves the captured packets as they are.

As in Wireshark, a datagram belongs to the packet that completes it. One that stays incomplete
belongs to its first fragment, and reads like a packet that the capture cut short. That is only
known later, so while a datagram is open, the packets behind it are held back to keep their order.
"""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from operator import itemgetter
from typing import NamedTuple

from analyzer.flnet.model.networks import Wire
from analyzer.model import MILLISECOND, Item, Notice, Packet, Tick
from dissectors.inet import (
    GRE,
    UDP,
    Envelope,
    Fragment,
    Ip,
    fragment_of,
    open_envelope,
    unfragmented,
)
from dissectors.link import Link
from dissectors.wrappers import BY_PROTOCOL

# Fragments leave their sender back to back, so a short wait is enough. It also bounds memory.
MAX_WAIT = 250 * MILLISECOND
MAX_HELD_PACKETS = 512
_COPY_WINDOW = MILLISECOND
_MAX_SENDERS = 1024

_Sender = tuple[Wire, bytes, bytes, int]
_Key = tuple[_Sender, int]


@dataclass(slots=True)
class Unit:
    """A captured packet, and what it stands for."""

    packet: Packet
    parts: tuple[Packet, ...] = ()
    """For a fragment: all the captured packets of its datagram, in order."""
    joined: Packet | None = None
    """For a fragment: its datagram as one packet, numbered as the fragment that speaks for it.

    None if the first fragment is missing, and for a mirror port's late copy.
    """
    speaks: bool = False
    """Whether this is the one fragment that stands for the datagram."""
    is_whole: bool = True
    is_lost: bool = False
    """The datagram lacks a fragment, and not because the capture ended."""


class _Piece(NamedTuple):
    fragment: Fragment
    payload: bytes
    link: Link
    ip: Ip
    packet: Packet

    def is_copy_of(self, earlier: "_Piece") -> bool:
        """Whether a mirror port delivered the same fragment twice."""
        is_same = (self.fragment, self.payload, self.ip.id) == (*earlier[:2], earlier.ip.id)
        return is_same and abs(self.packet[1] - earlier.packet[1]) <= _COPY_WINDOW


@dataclass(slots=True)
class _Datagram:
    reuses_id: bool
    units: list[Unit] = field(default_factory=list)
    pieces: dict[int, _Piece] = field(default_factory=dict)
    """By offset, in the order of their arrival."""

    def admits(self, piece: _Piece) -> bool:
        if known := self.pieces.get(piece.fragment.offset):
            return piece.is_copy_of(known)
        # Some stacks never change the id. Then only their order tells datagrams apart.
        return not self.reuses_id or piece.fragment.offset > max(self.pieces)

    def size(self) -> int | None:
        """Of the payload, once every fragment is here."""
        covered = 0
        for offset in sorted(self.pieces):
            if offset > covered:
                break
            fragment = self.pieces[offset].fragment
            covered = max(covered, offset + fragment.size)
            if fragment.is_last:
                return covered
        return None

    def joined(self) -> Packet | None:
        """One packet with the payload up to its first hole; None without the first fragment."""
        first, size = self.pieces.get(0), self.size()
        if first is None:
            return None
        payload = b""
        for offset in sorted(self.pieces):
            if offset <= len(payload):
                payload += self.pieces[offset].payload[len(payload) - offset :]
        data = unfragmented(first.link, first.ip, first.packet[3], payload, size)
        speaker = first if size is None else next(reversed(self.pieces.values()))
        number, time, interface, _, _, position = speaker.packet
        return number, time, interface, data, first.ip.end + (size or len(payload)), position


def is_fragment(envelope: Envelope) -> bool:
    """Other protocols cannot hold a frame, so their fragments are ordinary traffic."""
    ip = envelope.ip
    return ip is not None and ip.fragmented and ip.protocol in (UDP, GRE, *BY_PROTOCOL)


class Reassembler:
    """Every packet that goes in comes out as one `Unit`, in the same order."""

    def __init__(self) -> None:
        self._held: deque[Unit] = deque()
        self._open: dict[_Key, _Datagram] = {}
        self._awaited: dict[int, _Key] = {}
        """By frame number: the open datagram that a held packet is part of."""
        self._latest: dict[_Sender, _Piece] = {}

    @property
    def is_waiting(self) -> bool:
        """While it is not, the packets before the next fragment need not pass through here."""
        return bool(self._held)

    def open_frames(self) -> list[int]:
        return [self._held[0].packet[0]] if self._held else []

    def feed(self, packets: Iterable[Packet]) -> list[Unit]:
        ready: list[Unit] = []
        for packet in packets:
            ready += self.advance(packet[1])
            self._held.append(Unit(packet))
            self._take([self._held[-1]], packet)
            ready += self._release()
        return ready

    def advance(self, time: int) -> list[Unit]:
        """Give up the datagrams that have waited too long."""
        ready: list[Unit] = []
        while self._held and (
            len(self._held) >= MAX_HELD_PACKETS or abs(time - self._held[0].packet[1]) > MAX_WAIT
        ):
            self._close(self._awaited[self._held[0].packet[0]], is_lost=True)
            ready += self._release()
        return ready

    def finish(self) -> list[Unit]:
        """The capture has ended. A datagram that it ended in has lost nothing."""
        while self._open:
            key, datagram = next(iter(self._open.items()))
            self._close(key, is_lost=datagram.units[-1] is not self._held[-1])
        return self._release()

    def _take(self, units: list[Unit], packet: Packet) -> bool:
        """File `packet`, which came in `units`, if it is a fragment."""
        envelope = open_envelope(packet[2].link_type, packet[3])
        link, ip, _ = envelope
        if link is None or ip is None or not is_fragment(envelope):
            return False
        fragment = fragment_of(link, ip, packet[3])
        piece = _Piece(fragment, packet[3][ip.end : ip.end + fragment.size], link, ip, packet)
        sender = Wire.of(packet[2].index, link), ip.src, ip.dst, ip.protocol
        key = sender, ip.id
        latest = self._replace_latest(sender, piece)
        if key in self._open and not self._open[key].admits(piece):
            self._close(key, is_lost=True)
        elif key not in self._open and latest and piece.is_copy_of(latest):
            _settle(units, None, is_whole=True, is_lost=False)
            return True
        reuses_id = latest is not None and latest.ip.id == ip.id
        datagram = self._open.setdefault(key, _Datagram(reuses_id))
        datagram.units += units
        datagram.pieces.setdefault(fragment.offset, piece)
        self._awaited.update((unit.packet[0], key) for unit in units)
        if datagram.size() is not None:
            self._close(key, is_lost=False)
        return True

    def _close(self, key: _Key, is_lost: bool) -> None:
        datagram = self._open.pop(key)
        units, joined = datagram.units, datagram.joined()
        for unit in units:
            self._awaited.pop(unit.packet[0], None)
        if joined is not None and self._take(units, joined):
            return  # a tunnel was split, and so was the packet in it
        _settle(units, joined, datagram.size() is not None, is_lost)
        next(unit for unit in units if joined is None or unit.packet[0] == joined[0]).speaks = True

    def _replace_latest(self, sender: _Sender, piece: _Piece) -> _Piece | None:
        latest = self._latest.pop(sender, None)
        if len(self._latest) == _MAX_SENDERS:
            del self._latest[next(iter(self._latest))]
        self._latest[sender] = piece
        return latest

    def _release(self) -> list[Unit]:
        ready = []
        while self._held and self._held[0].packet[0] not in self._awaited:
            ready.append(self._held.popleft())
        return ready


def in_units(items: Iterable[Item]) -> Iterator[list[Unit] | Notice]:
    """A source's items, with units in the place of packets."""
    fragments = Reassembler()
    for item in items:
        if isinstance(item, list):
            yield fragments.feed(item)
            continue
        if isinstance(item, Tick):
            yield fragments.advance(item.time_ns)
        yield item
    yield fragments.finish()


def _settle(units: list[Unit], joined: Packet | None, is_whole: bool, is_lost: bool) -> None:
    parts = tuple(sorted((unit.packet for unit in units), key=itemgetter(0)))
    for unit in units:
        unit.parts, unit.joined, unit.is_whole, unit.is_lost = parts, joined, is_whole, is_lost
