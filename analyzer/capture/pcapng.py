"""Reads pcapng files: any number of sections and interfaces, in either byte order."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain

from analyzer.capture.stream import (
    MAX_PACKET_BYTES,
    DamageError,
    Window,
    cut_short,
    impossible_length,
)
from analyzer.model import (
    END_OF_TIME,
    SECOND,
    Drops,
    Gap,
    Interface,
    Item,
    Packet,
    Text,
    Tick,
    commented,
)

MAGIC = b"\x0a\x0d\x0d\x0a"
MAX_BLOCK_BYTES = 16 * 1024 * 1024
MAX_INTERFACES = 4096
GAP_MARK = "Not listening: "
"""Opens the comment of a drop counter that stands for an unknown number of packets."""
LISTENING_MARK = "Still listening"
"""The comment of a drop counter which says that every packet up to its time has been written."""

BYTE_ORDERS = {b"\x4d\x3c\x2b\x1a": "<", b"\x1a\x2b\x3c\x4d": ">"}
_SMALLEST_BLOCK = 12
SECTION, INTERFACE, OLD_PACKET, _SIMPLE_PACKET, STATISTICS, PACKET = 0x0A0D0D0A, 1, 2, 3, 5, 6
# Wireshark gives these a frame number, though they hold no packet: custom, journal and sysdig.
_NUMBERED_BLOCKS = frozenset({0xBAD, 0x40000BAD, 9, 0x204, 0x216, 0x221})
COMMENT = 1
IF_NAME, _IF_DESCRIPTION, IF_TSRESOL, _IF_TSOFFSET = 2, 3, 9, 14
EPB_DROPCOUNT = 4
_ISB_STARTTIME, ISB_IFDROP, _ISB_OSDROP = 2, 5, 7
_UNKNOWN_COUNTS = (2**16 - 1, 2**64 - 1)
PACKET_HEADER_BYTES = 28
_PADDED_OVERHEAD = PACKET_HEADER_BYTES + 3 + 4  # with the most padding and the closing length


@dataclass(slots=True)
class _Source:
    """An interface with what is needed to read its packets and counters."""

    interface: Interface
    snap_length: int
    ticks_a_second: int
    offset_ns: int
    drops: int = 0
    counted_at: int | None = None

    @property
    def tick_ns(self) -> int:
        """0 unless a tick is a whole number of nanoseconds."""
        return 0 if SECOND % self.ticks_a_second else SECOND // self.ticks_a_second

    def time(self, high: int, low: int) -> int:
        time = (high << 32 | low) * SECOND // self.ticks_a_second + self.offset_ns
        return time if 0 <= time <= END_OF_TIME else 0


def options_in(data: bytes, order: str) -> Iterator[tuple[int, bytes]]:
    position = 0
    while position + 4 <= len(data):
        code, length = struct.unpack_from(order + "HH", data, position)
        if code == 0:
            return
        yield code, data[position + 4 : position + 4 + length]
        position += 4 + length + -length % 4


class PcapngReader:
    def __init__(self, window: Window, first_number: int) -> None:
        self._window = window
        self.next_number = first_number
        self.order = "<"
        self._sources: list[_Source] = []
        self._last_time = 0
        if not window.fill(_SMALLEST_BLOCK):
            raise DamageError(Text("it ends inside its file header"))
        self._next_block()

    def __iter__(self) -> Iterator[Item]:
        return chain.from_iterable(iter(self.read, None))

    def read(self) -> list[Item] | None:
        """What is at hand; None at the end of the file."""
        window = self._window
        if not window.fill(_SMALLEST_BLOCK):
            if window.available:
                raise cut_short(window)
            return None
        kind, total = struct.unpack_from(self.order + "II", window.data, window.position)
        if kind == PACKET and total <= MAX_PACKET_BYTES:
            window.fill(total)  # so that it opens a batch, instead of being one
        if packets := self._plain_packets():
            self._last_time = packets[-1][1]
            return [packets]
        return self._next_block()

    @property
    def only_source(self) -> _Source | None:
        return self._sources[0] if len(self._sources) == 1 else None

    def pass_over(self, count: int, last_time: int) -> None:
        """So many packets were read in bulk."""
        self.next_number += count
        self._last_time = last_time

    def _plain_packets(self) -> list[Packet]:
        """The run of whole, sound packet blocks at hand. It stops at anything else."""
        window, sources, number = self._window, self._sources, self.next_number
        data, position, start = window.data, window.position, window.start
        unpack = struct.Struct(self.order + "7I").unpack_from
        unpack_total = struct.Struct(self.order + "I").unpack_from
        size, source, source_index = len(data), None, 0
        packets: list[Packet] = []
        while (body := position + PACKET_HEADER_BYTES) <= size:
            kind, total, index, high, low, length, wire_length = unpack(data, position)
            end, data_end = position + total, body + length
            comments: tuple[str, ...] | None = ()
            if (
                kind != PACKET
                or end > size
                or length > MAX_PACKET_BYTES
                or (
                    total != (length + _PADDED_OVERHEAD) & -4
                    and (comments := self._remarks(data, data_end + -length % 4, end)) is None
                )
                or unpack_total(data, end - 4)[0] != total
            ):
                break
            if index != source_index or source is None:
                if index >= len(sources):
                    break
                source, source_index = sources[index], index
                interface, tick_ns, offset_ns = source.interface, source.tick_ns, source.offset_ns
            time = (high << 32 | low) * tick_ns + offset_ns
            if not (tick_ns and 0 <= time <= END_OF_TIME):
                time = source.time(high, low)
            packet = data[body:data_end]
            if comments:
                packet = commented(packet, comments)
            packets.append((number, time, interface, packet, wire_length, start + position))
            number += 1
            position = end
        window.position, self.next_number = position, number
        return packets

    def _remarks(self, data: bytes, options: int, end: int) -> tuple[str, ...] | None:
        """A packet's comments; None unless its options are well placed and report no drops."""
        if options > end - 4 or (end - options) % 4:
            return None
        drops, comments = self._packet_options(data[options : end - 4])
        return None if drops else comments

    def _packet_options(self, data: bytes) -> tuple[int, tuple[str, ...]]:
        """Its count of drops, and its comments."""
        count, comments = None, []
        for code, value in options_in(data, self.order):
            if code == COMMENT:
                comments.append(value.decode(errors="replace"))
            elif code == EPB_DROPCOUNT and count is None:
                count = value
        return self._count(count), tuple(comments)

    def _next_block(self) -> list[Item]:
        window = self._window
        head = window.peek(_SMALLEST_BLOCK)
        if head.startswith(MAGIC):
            if head[8:] not in BYTE_ORDERS:
                raise self._broken()
            self.order = BYTE_ORDERS[head[8:]]
        kind, total = self._unpack("II", head)
        if not _SMALLEST_BLOCK <= total <= MAX_BLOCK_BYTES:
            raise impossible_length(window, total)
        total += -total % 4  # some writers leave the padding out of the length
        block = window.peek(total)
        if len(block) < total:
            raise cut_short(window)
        if block[-4:] != block[4:8]:
            raise self._broken()
        try:
            items = self._read_block(kind, block[8:-4])
        except (struct.error, IndexError):  # too short for its kind, or an unknown interface
            raise self._broken() from None
        window.position += total
        return items

    def _read_block(self, kind: int, body: bytes) -> list[Item]:
        if kind == SECTION:
            self._sources = []
        elif kind == INTERFACE:
            self._add_interface(body)
        elif kind == STATISTICS:
            return self._statistics(body)
        elif kind in (PACKET, OLD_PACKET):
            return self._timed_packet(kind, body)
        elif kind == _SIMPLE_PACKET:
            source = self._sources[0]
            (wire_length,) = self._unpack("I", body)
            length = min(wire_length, source.snap_length or wire_length)
            # It has no time of its own.
            return [self._packet(source, self._last_time, body[4:], length, wire_length)]
        elif kind in _NUMBERED_BLOCKS:
            self.next_number += 1
        return []

    def _add_interface(self, body: bytes) -> None:
        if len(self._sources) == MAX_INTERFACES:
            raise DamageError(Text("it has more than {limit:,} interfaces", limit=MAX_INTERFACES))
        link_type, _, snap_length = self._unpack("HHI", body)
        options = self._options(body[8:])
        exponent = (options.get(IF_TSRESOL) or b"\x06")[0]
        ticks_a_second = 2 ** (exponent & 0x7F) if exponent & 0x80 else 10**exponent
        (offset,) = self._unpack("q", options.get(_IF_TSOFFSET, bytes(8)))
        # On Windows the name is a GUID, and the description is what the user knows.
        name = options.get(IF_NAME, b"")
        if not name or name.startswith(b"\\Device\\"):
            name = options.get(_IF_DESCRIPTION, name)
        interface = Interface(
            len(self._sources),
            link_type,
            name.rstrip(b"\0").decode(errors="replace")[:80] or None,
            max(1, SECOND // ticks_a_second),
        )
        self._sources.append(_Source(interface, snap_length, ticks_a_second, offset * SECOND))
        if len(self._sources) > 1:
            for index in (0, -1):
                source = self._sources[index]
                source.interface = replace(source.interface, has_siblings=True)

    def _timed_packet(self, kind: int, body: bytes) -> list[Item]:
        high, low, length, wire_length = self._unpack("4xIIII", body)
        drops, comments = self._packet_options(body[20 + length + -length % 4 :])
        if kind == PACKET:
            (index,) = self._unpack("I", body)
        else:
            index, drops = self._unpack("HH", body)
        source = self._sources[index]
        time = self._last_time = source.time(high, low)
        items: list[Item] = [self._packet(source, time, body[20:], length, wire_length, comments)]
        if drops and drops not in _UNKNOWN_COUNTS:
            source.drops += drops  # the statistics will count them again
            items.append(Drops(index, drops, time, time))
        return items

    def _packet(
        self,
        source: _Source,
        time: int,
        data: bytes,
        length: int,
        wire_length: int,
        comments: tuple[str, ...] = (),
    ) -> list[Packet]:
        if length > min(len(data), MAX_PACKET_BYTES):
            raise impossible_length(self._window, length)
        number = self.next_number
        self.next_number += 1
        packet = commented(data[:length], comments)
        return [(number, time, source.interface, packet, wire_length, self._window.offset)]

    def _statistics(self, body: bytes) -> list[Item]:
        index, high, low = self._unpack("III", body)
        source = self._sources[index]
        options = self._options(body[12:])
        total = self._count(options.get(ISB_IFDROP)) + self._count(options.get(_ISB_OSDROP))
        new_drops, since = total - source.drops, source.counted_at
        source.drops = max(total, source.drops)
        now = source.counted_at = source.time(high, low) if high or low else None
        comment = options.get(COMMENT, b"").decode(errors="replace")[:200]
        if new_drops <= 0:
            return [Tick(now)] if now and comment == LISTENING_MARK else []
        if since is not None and now is not None:
            span = min(since, now), max(since, now)
            if comment.startswith(GAP_MARK):
                reason = Text("{reason}", reason=comment.removeprefix(GAP_MARK))
                return [Gap(index, new_drops, *span, reason=reason)]
            return [Drops(index, new_drops, *span)]
        # With rotating files, the last one counts for the whole run, and says when that began.
        began = options.get(_ISB_STARTTIME, b"")
        start = source.time(*self._unpack("II", began)) if len(began) == 8 else 0
        return [Drops(index, new_drops, start or None)]

    def _options(self, data: bytes) -> dict[int, bytes]:
        """The first of each."""
        return dict(reversed(list(options_in(data, self.order))))

    def _count(self, option: bytes | None) -> int:
        if option is None or len(option) != 8:
            return 0
        (count,) = self._unpack("Q", option)
        return 0 if count == _UNKNOWN_COUNTS[1] else count

    def _unpack(self, layout: str, data: bytes) -> tuple[int, ...]:
        return struct.unpack_from(self.order + layout, data)

    def _broken(self) -> DamageError:
        return DamageError(
            Text("the block at byte {offset:,} is corrupt", offset=self._window.offset)
        )
