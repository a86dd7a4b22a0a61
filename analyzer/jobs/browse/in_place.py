"""Packets of a plain capture file are read again from that file, rather than copied."""

import os
from pathlib import Path
from typing import NamedTuple
from zlib import crc32

from analyzer.capture import pcap, pcapng
from analyzer.model import InputError, Packets, Records, Text

_LONGEST_EXTENT = 8 * 1024 * 1024


class PlainFile(NamedTuple):
    path: Path
    record_header: int
    """How far into its record a packet begins."""

    def read(self, start: int, size: int) -> bytes:
        try:
            with self.path.open("rb") as stream:
                stream.seek(start + self.record_header)
                return stream.read(size)
        except OSError:
            return b""


class Extent(NamedTuple):
    """The part of a file that holds a run of packets."""

    file: PlainFile
    start: int
    size: int
    checksum: int

    def read(self) -> bytes:
        data = self.file.read(self.start, self.size)
        if crc32(data) != self.checksum:
            raise InputError(
                Text("{name} was changed or removed: open it again", name=self.file.path.name)
            )
        return data


def plain_file(name: str) -> PlainFile | None:
    """None for a pipe, a compressed file, or a name that is no file."""
    if not os.path.isfile(name):  # noqa: PTH113 (never raises)
        return None
    path = Path(name).absolute()
    magic = PlainFile(path, 0).read(0, 4)
    if magic in pcap.MAGICS:
        _, _, record = pcap.MAGICS[magic]
        return PlainFile(path, record.size)
    return PlainFile(path, pcapng.PACKET_HEADER_BYTES) if magic == pcapng.MAGIC else None


def find_extent(file: PlainFile, packets: Packets) -> Extent | None:
    """None unless every packet is where its offset says; a pcapng simple block is not."""
    start = packets[0][5]
    size = packets[-1][5] - start + len(packets[-1][3])
    if not 0 < size <= _LONGEST_EXTENT:
        return None
    if isinstance(packets, Records):  # they are the file's own bytes, unless it was converted
        first, last = packets.starts.item(0), packets[-1]
        checksum = crc32(memoryview(packets.data)[first : first + size])
        is_there = file.read(last[5], len(last[3])) == last[3]
        return Extent(file, start, size, checksum) if is_there else None
    data = file.read(start, size)
    if all(data.startswith(packet[3], packet[5] - start) for packet in packets):
        return Extent(file, start, size, crc32(data))
    return None
