"""pcap and pcapng, gzipped or not. Other formats are only named: Wireshark's tools read those."""

import gzip
import io
import struct
from collections.abc import Iterator

from analyzer.capture.formats import open_reader
from analyzer.capture.stream import DamageError
from analyzer.capture.writer import PcapngWriter, PcapWriter
from analyzer.model.errors import InputError
from analyzer.model.packets import FileStart, Interface, Item
from fuzz.checks import assert_printable, judge, refused
from fuzz.mutation import mutate_bytes
from fuzz.samples import CAPTURES, records_in
from fuzz.target import Target


def run(data: bytes) -> bool:
    items: list[Item] = [FileStart("fuzz", 1)]
    try:
        items.extend(open_reader(io.BytesIO(data), "fuzz", 1))
    except InputError as error:
        return refused(error)
    except DamageError as damage:
        assert_printable(str(damage.reason))
    numbers = [packet[0] for item in items if isinstance(item, list) for packet in item]
    assert numbers == sorted(set(numbers))
    judge(items, write_text=len(data) % 8 == 0)  # text is slow
    return True


def seeds() -> Iterator[bytes]:
    records = records_in(CAPTURES[0])[:4]
    plain, rich = io.BytesIO(), io.BytesIO()
    pcap, pcapng = PcapWriter(plain), PcapngWriter(rich)
    pcapng.add_interface(Interface(1, 113, "any"))
    for number, (time, data) in enumerate(records):
        pcap.write(time, data, len(data))
        pcapng.write(time, data, len(data), number % 2)
        pcapng.write_drops(time, number, "Not listening: asleep" if number == 2 else None)
    files = plain.getvalue(), rich.getvalue(), _big_endian(records[0][1])
    yield from (*files, *(gzip.compress(file, mtime=0) for file in files), files[1] + files[2])
    yield from (path.read_bytes()[:1200] for path in CAPTURES)


def _big_endian(packet: bytes) -> bytes:
    """With binary ticks, a time offset, and the rarer kinds of packet block."""

    def block(kind: int, body: bytes) -> bytes:
        size = struct.pack(">I", 12 + len(body) + -len(body) % 4)
        return struct.pack(">I", kind) + size + body + bytes(-len(body) % 4) + size

    size, padded = len(packet), packet + bytes(-len(packet) % 4)
    drop_count = struct.pack(">HHQ", 4, 8, 3)
    return b"".join(
        (
            block(0x0A0D0D0A, struct.pack(">IHHq", 0x1A2B3C4D, 1, 0, -1)),
            block(1, struct.pack(">H2xIHHB3xHHq", 1, 0, 9, 1, 0x8A, 14, 8, 3600)),
            block(2, struct.pack(">HH4I", 0, 1, 0, 5000, size, size) + packet),
            block(3, struct.pack(">I", size) + packet),
            block(6, struct.pack(">5I", 0, 0, 6000, size, size) + padded + drop_count),
        )
    )


TARGET = Target(run, seeds, mutate_bytes)
