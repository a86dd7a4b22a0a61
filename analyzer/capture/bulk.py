"""Reads a large pcap or pcapng file as `Records`, without a step of Python for each packet.

It finds every place that looks like a record, and lets the records' lengths prove which of them
form the chain. Whatever is not a plain packet is left to the file's own reader.
"""

from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from analyzer.capture import pcapng
from analyzer.capture.pcap import PcapReader
from analyzer.capture.pcapng import PcapngReader
from analyzer.capture.stream import MAX_PACKET_BYTES, Window
from analyzer.model import END_OF_TIME, SECOND, Interface
from analyzer.model.records import BulkItem, Column, Records, values_in

BLOCK_BYTES = 4 << 20
LEAST_PACKETS = 256
"""Fewer in a row are quicker as tuples."""
_LARGE_RECORD = 350  # of these a block holds more bytes, to spread its fixed costs
_TRIES = 4
_CACHED_WORDS = 1 << 17  # searched at a time, so that they stay in the processor's cache
_SMALLEST_RECORD = 24
_MOST_OPTIONS = 4


class _Chain(NamedTuple):
    """Records that follow each other in some bytes."""

    starts: Column
    ends: Column
    fields: Column
    """A row of each one's first words."""
    odd: list[int]
    """Those that are not plain packets."""


class _Plain(NamedTuple):
    interface: Interface
    header_bytes: int
    lengths: Column
    wire_lengths: Column
    times: Column


def in_bulk(reader: PcapReader | PcapngReader, window: Window) -> Iterator[BulkItem]:
    """What the reader has yet to yield."""
    # Once the C library has freed this much, it keeps each block's memory for the next.
    np.empty(6 * BLOCK_BYTES, np.uint8)
    misses, size = 0, BLOCK_BYTES
    while True:
        base, (data, read_ends) = window.offset, window.look_ahead(size)
        chain = (
            _pcap_chain(data, reader.order, reader.header_bytes)
            if isinstance(reader, PcapReader)
            else _pcapng_chain(data, reader.order)
        )
        count = len(chain.starts)
        size = BLOCK_BYTES * (3 if len(data) > _LARGE_RECORD * count > 0 else 2) // 2
        misses = misses + 1 if count < LEAST_PACKETS else 0
        # A block of another kind ends a chain too, and the next one may begin behind it.
        until = base + max(1, len(data) * (misses > _TRIES) if misses else chain.ends[-1])
        while window.offset < until:
            first = int(chain.starts.searchsorted(at := window.offset - base))
            stop = [*chain.odd[(odd := bisect_left(chain.odd, first)) : odd + 1], count][0]
            is_long = stop - first >= LEAST_PACKETS and chain.starts[first] == at
            if is_long and (plain := _read_plain(reader, chain.fields[first:stop])):
                interface, header_bytes, columns = plain[0], plain[1], plain[2:]
                number, ends = reader.next_number, chain.ends[first:stop]
                breaks = sorted({*(ends.searchsorted(read_ends, "right") + number).tolist()})
                starts, to_offset = chain.starts[first:stop] + header_bytes, base - header_bytes
                window.skip(int(ends[-1]) - at)
                reader.pass_over(stop - first, int(plain.times[-1]))
                yield Records(interface, number, data, starts, *columns, to_offset, breaks)
            elif (items := reader.read()) is None:
                return
            else:
                yield from items


def _read_plain(reader: PcapReader | PcapngReader, fields: Column) -> _Plain | None:
    words = fields.T.astype(np.int64)
    if isinstance(reader, PcapReader):
        seconds, ticks, lengths, wire_lengths = words
        times = seconds * SECOND + ticks * reader.interface.resolution_ns
        return _Plain(reader.interface, reader.header_bytes, lengths, wire_lengths, times)
    source, (high, low, lengths, wire_lengths) = reader.only_source, words[3:]
    if source is None or not source.tick_ns or abs(source.offset_ns) > END_OF_TIME // 2:
        return None
    earliest, latest = (int(each) << 32 for each in (high.min(), high.max() + 1))
    tick_ns, offset_ns = source.tick_ns, source.offset_ns
    if earliest * tick_ns + offset_ns < 0 or latest * tick_ns + max(0, offset_ns) > END_OF_TIME:
        return None
    times = (high << 32 | low) * tick_ns + offset_ns
    return _Plain(source.interface, pcapng.PACKET_HEADER_BYTES, lengths, wire_lengths, times)


def _pcap_chain(data: bytes, order: str, header_bytes: int) -> _Chain:
    starts = _same_hours(data, order, header_bytes)
    fields = values_in(data, "V16")[starts].view(order + "u4").reshape(-1, 4)
    lengths = fields[:, 2]
    ends = starts + header_bytes + lengths
    is_sound = (lengths > 0) & (lengths <= MAX_PACKET_BYTES) & (ends <= len(data))
    rows = _linked(starts, ends, is_sound)
    return _Chain(starts[rows], ends[rows], fields.take(rows, axis=0), [])


def _same_hours(data: bytes, order: str, header_bytes: int) -> Column:
    """Where a record may start: the upper half of the seconds stays the same for 18 hours."""
    at, room = 2 * (order == "<"), len(data) - header_bytes
    if room < 1:
        return np.empty(0, np.intp)
    even, odd = (np.frombuffer(data, "u2", (room + 1 - n) // 2, at + n) for n in (0, 1))
    found = []
    for start in range(0, len(even), _CACHED_WORDS):
        for lead, words in enumerate((even, odd)):
            places = (words[start : start + _CACHED_WORDS] == even[0]).nonzero()[0]
            found.append(2 * (start + places) + lead)
        if len(found[-1]) + len(found[-2]) > 2 * _CACHED_WORDS // _SMALLEST_RECORD:
            break
    else:
        return np.sort(np.concatenate(found), kind="stable")
    starts, start, lengths = [], 0, values_in(data, order + "u4")  # zeros pass for the year 1970
    while start < room:
        starts.append(start)
        start += header_bytes + lengths.item(start + 8)
    return np.array(starts)


def _pcapng_chain(data: bytes, order: str) -> _Chain:
    words = np.frombuffer(data, order + "u4", len(data) // 4)
    kinds = words[: max(0, len(words) - pcapng.PACKET_HEADER_BYTES // 4)]
    at = np.flatnonzero(kinds - np.uint32(pcapng.STATISTICS) <= pcapng.PACKET - pcapng.STATISTICS)
    totals = words[at + 1].astype(np.int64)
    starts = 4 * at
    ends = starts + totals
    closing = words.take(ends // 4 - 1, mode="clip")
    is_sound = (totals >= _SMALLEST_RECORD) & (totals % 4 == 0) & (ends <= len(data))
    rows = _linked(starts, ends, is_sound & (closing == totals))
    starts, ends = starts[rows], ends[rows]
    fields = values_in(data, "V28")[starts].view(order + "u4").reshape(-1, 7)
    lengths = fields[:, 5].astype(np.int64)
    options = starts + pcapng.PACKET_HEADER_BYTES + (lengths + 3 & -4)
    is_bare = _have_no_news(data, order, options, ends - 4)
    is_packet = (fields[:, 0] == pcapng.PACKET) & (fields[:, 2] == 0)
    odd = np.flatnonzero(~(is_packet & is_bare) | (lengths > MAX_PACKET_BYTES))
    return _Chain(starts, ends, fields, odd.tolist())


def _have_no_news(data: bytes, order: str, options: Column, ends: Column) -> Column:
    """Whether the options between these places hold neither a comment nor a count of drops."""
    have_none: Column = options == ends
    rows = np.flatnonzero(options < ends)
    at, ends = options[rows], ends[rows]
    for _ in range(_MOST_OPTIONS if rows.size else 0):
        codes, sizes = (values_in(data, order + "u2")[at + n].astype(np.int64) for n in (0, 2))
        following = at + 4 + (sizes + 3 & -4)
        is_dull = (codes != pcapng.COMMENT) & (following <= ends)
        counts = np.flatnonzero(is_dull & (codes == pcapng.EPB_DROPCOUNT) & (sizes == 8))
        is_dull[counts] = values_in(data, "u8")[at[counts] + 4] == 0
        have_none[rows[is_dull & (following == ends)]] = True
        goes_on = is_dull & (following < ends)
        rows, at, ends = rows[goes_on], following[goes_on], ends[goes_on]
    return have_none


def _linked(starts: Column, ends: Column, is_sound: Column) -> Column:
    """Those that follow on from the start of the data. The others lie inside packets."""
    sound = np.flatnonzero(is_sound)
    starts, ends = starts[sound], ends[sound]
    if not sound.size or starts[0]:
        return sound[:0]
    lasts = np.append(np.flatnonzero(ends[:-1] != starts[1:]), len(sound) - 1)
    nexts = starts.searchsorted(ends[lasts])
    goes_on = starts.take(nexts, mode="clip") == ends[lasts]
    pieces, first = [], 0
    for last, following, is_linked in zip(
        lasts.tolist(), nexts.tolist(), goes_on.tolist(), strict=True
    ):
        if last >= first:
            pieces.append(sound[first : last + 1])
            if not is_linked:
                break
            first = following
    return np.concatenate(pieces)
