"""Write packets as pcap or pcapng: little-endian, and by default with nanosecond timestamps."""

import struct
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import UTC
from io import BytesIO
from typing import BinaryIO

from analyzer.capture import pcapng
from analyzer.capture.pcapng import COMMENT, GAP_MARK, LISTENING_MARK, PACKET
from analyzer.model import MICROSECOND, Commented, Drops, Gap, Interface, Packet, Tick, Unreadable
from dissectors.can import SOCKETCAN

LINK_ETHERNET = 1
MAX_SNAP_LENGTH = 262_144

_PCAP_MAGICS = {1: 0xA1B23C4D, MICROSECOND: 0xA1B2C3D4}  # by nanoseconds a tick
_PCAP_RECORD = struct.Struct("<IIII")

_BYTE_ORDER_MAGIC = 0x1A2B3C4D
_APPLICATION = 4
_LONGEST_OPTION = 0xFFFF
_MOST_DROPS = 2**63
_DECIMALS = {10 ** (9 - digits): digits for digits in range(10)}  # by nanoseconds a tick
_PACKET_HEAD = struct.Struct("<IIIIIII")
_LENGTH = struct.Struct("<I")


class PcapWriter:
    def __init__(
        self,
        stream: BinaryIO,
        *,
        link_type: int = LINK_ETHERNET,
        snap_length: int = MAX_SNAP_LENGTH,
        tick_ns: int = 1,
    ) -> None:
        self._stream = stream
        self._tick_ns = tick_ns
        stream.write(
            struct.pack("<IHHiIII", _PCAP_MAGICS[tick_ns], 2, 4, 0, 0, snap_length, link_type)
        )

    def write(self, time_ns: int, data: bytes, wire_length: int) -> None:
        seconds, nanoseconds = divmod(time_ns, 10**9)
        ticks = nanoseconds // self._tick_ns
        self._stream.write(_PCAP_RECORD.pack(seconds, ticks, len(data), wire_length) + data)


class PcapngWriter:
    """Writes one section. It has `interfaces`, or else one Ethernet interface."""

    def __init__(
        self,
        stream: BinaryIO,
        *,
        snap_length: int = MAX_SNAP_LENGTH,
        comment: str = "",
        application: str = "",
        interfaces: Sequence[Interface] = (),
    ) -> None:
        self._stream = stream
        self._snap_length = snap_length
        self._ticks_ns: list[int] = []
        self._dropped: Counter[int] = Counter()
        self._write_block(
            pcapng.SECTION,
            struct.pack("<IHHq", _BYTE_ORDER_MAGIC, 1, 0, -1),
            {COMMENT: comment.encode(), _APPLICATION: application.encode()},
        )
        for interface in interfaces or [Interface(0, LINK_ETHERNET)]:
            self.add_interface(interface)

    def add_interface(self, interface: Interface) -> None:
        """It takes the section's next index."""
        tick_ns = interface.resolution_ns if interface.resolution_ns in _DECIMALS else 1
        self._ticks_ns.append(tick_ns)
        self._write_block(
            pcapng.INTERFACE,
            struct.pack("<HHI", interface.link_type, 0, self._snap_length),
            {
                pcapng.IF_NAME: (interface.name or "").encode(errors="replace"),
                pcapng.IF_TSRESOL: bytes([_DECIMALS[tick_ns]]),
            },
        )

    def write(self, time_ns: int, data: bytes, wire_length: int, interface: int = 0) -> None:
        padded = _padded(data)
        if isinstance(data, Commented):
            padded += _encoded((COMMENT, text.encode()[:_LONGEST_OPTION]) for text in data.comments)
        size = _PACKET_HEAD.size + len(padded) + _LENGTH.size
        high, low = divmod(time_ns // self._ticks_ns[interface], 2**32)
        head = _PACKET_HEAD.pack(PACKET, size, interface, high, low, len(data), wire_length)
        self._stream.write(head + padded + _LENGTH.pack(size))

    def write_notice(self, notice: Drops | Tick) -> None:
        """As readings of the drop counter, from which our reader makes the same notice."""
        if isinstance(notice, Tick):
            self.write_drops(notice.time_ns, self._dropped[0], LISTENING_MARK)
            return
        index = notice.interface if notice.interface < len(self._ticks_ns) else 0
        for each in range(len(self._ticks_ns)) if isinstance(notice, Unreadable) else [index]:
            self._write_loss(notice, each)

    def _write_loss(self, notice: Drops, index: int) -> None:
        reason = f"{GAP_MARK}{notice.reason.render(UTC)} (UTC)" if isinstance(notice, Gap) else None
        self.write_drops(notice.start_ns or 0, self._dropped[index], None, index)
        self.write_drops(notice.end_ns or 0, self._dropped[index] + notice.count, reason, index)

    def write_drops(
        self, time_ns: int, dropped: int, comment: str | None = None, interface: int = 0
    ) -> None:
        """Record how many packets the interface has lost since the capture began."""
        dropped = self._dropped[interface] = min(dropped, _MOST_DROPS)
        self._write_block(
            pcapng.STATISTICS,
            struct.pack("<III", interface, *divmod(time_ns // self._ticks_ns[interface], 2**32)),
            {pcapng.ISB_IFDROP: struct.pack("<Q", dropped), COMMENT: (comment or "").encode()},
        )

    def _write_block(self, block_type: int, body: bytes, options: dict[int, bytes]) -> None:
        body += _encoded(options.items())
        size = _LENGTH.pack(len(body) + 12)
        self._stream.write(_LENGTH.pack(block_type) + size + body + size)


class ItemWriter:
    """Writes packets and losses as pcapng, describing each interface when it first appears."""

    def __init__(self, stream: BinaryIO, keeps_resolution: bool = False) -> None:
        """Without `keeps_resolution`, a later file may have finer times for an interface."""
        self._stream, self._keeps_resolution = stream, keeps_resolution
        self._writer: PcapngWriter | None = None
        self._indexes: dict[Interface, int] = {}
        self._current: tuple[Interface, int, PcapngWriter] | None = None
        self._early_losses: list[Drops] = []

    def write(self, packet: Packet) -> None:
        _, time, interface, data, wire_length, _ = packet
        if self._current is None or self._current[0] is not interface:
            self._current = interface, *self._describe(interface)
        _, index, writer = self._current
        writer.write(time, data, wire_length, index)
        while self._early_losses:
            self.write_loss(self._early_losses.pop(0))

    def write_loss(self, loss: Drops) -> None:
        if self._writer is None:
            self._early_losses.append(loss)
        elif loss.count:
            ours = (new for old, new in self._indexes.items() if old.index == loss.interface)
            self._writer.write_notice(replace(loss, interface=next(ours, 0)))

    def finish(self) -> None:
        self._writer = self._writer or PcapngWriter(self._stream)

    def _describe(self, interface: Interface) -> tuple[int, PcapngWriter]:
        key = interface
        if not (self._keeps_resolution or interface.link_type == SOCKETCAN):  # a name is a bus
            interface = replace(interface, resolution_ns=1)
            key = replace(interface, name=None)
        if self._writer is None:
            self._writer = PcapngWriter(self._stream, interfaces=[interface])
        elif key not in self._indexes:
            self._writer.add_interface(interface)
        return self._indexes.setdefault(key, len(self._indexes)), self._writer


def drained(buffer: BytesIO) -> bytes:
    """What a writer has put there since the last call."""
    data = buffer.getvalue()
    buffer.seek(0)
    buffer.truncate()
    return data


def _encoded(options: Iterable[tuple[int, bytes]]) -> bytes:
    encoded = b"".join(
        struct.pack("<HH", code, len(value)) + _padded(value) for code, value in options if value
    )
    return encoded and encoded + bytes(4)  # the end-of-options mark


def _padded(data: bytes) -> bytes:
    return data + bytes(-len(data) % 4)
