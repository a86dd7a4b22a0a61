import gzip
import io
import struct
import tracemalloc

import pytest

from analyzer.capture.formats import open_reader
from analyzer.capture.stream import DamageError
from tests.script import pcap_bytes

RECORDS = [(5_000_000_007, b"first"), (6_000_000_000, b"second")]


class Trickle(io.BytesIO):
    """A pipe that delivers three bytes at a time."""

    def read1(self, size=-1):
        return super().read1(3)


def read(data, stream=io.BytesIO):
    packets = []
    try:
        for batch in open_reader(stream(data), "test", 1):
            packets += batch
    except DamageError as damage:
        return packets, str(damage.reason)
    return packets, None


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(
    ("magic", "time", "extra"),
    [
        (0xA1B2C3D4, 5_000_007_000, 0),
        (0xA1B23C4D, 5_000_000_007, 0),
        (0xA1B2CD34, 5_000_007_000, 8),
    ],
)
def test_every_variant_of_the_header(order, magic, time, extra):
    data = struct.pack(order + "IHHiIII", magic, 2, 4, 0, 0, 65535, 0x2400_0001)
    data += struct.pack(order + "IIII", 5, 7, 3, 60) + bytes(extra) + b"abc"
    (packet,), damage = read(data)
    assert (packet[:2], packet[3:], damage) == ((1, time), (b"abc", 60, 24), None)
    assert packet[2].link_type == 1


@pytest.mark.parametrize(
    "pack", [bytes, gzip.compress, lambda d: gzip.compress(d[:30]) + gzip.compress(d[30:])]
)
@pytest.mark.parametrize("stream", [io.BytesIO, Trickle])
def test_gzip_and_slow_pipes_give_the_same_packets(pack, stream):
    packets, damage = read(pack(pcap_bytes(RECORDS)), stream)
    assert ([(packet[1], packet[3]) for packet in packets], damage) == (RECORDS, None)


@pytest.mark.parametrize("cut", range(1, 22))
def test_a_file_cut_anywhere_keeps_its_whole_packets(cut):
    packets, damage = read(pcap_bytes(RECORDS)[:-cut])
    assert (len(packets), damage) == (1, "it ends in the middle of a record at byte 45")


def test_cut_gzip_keeps_what_it_holds():
    records = [(10**9 + index, index.to_bytes(4) * 20) for index in range(5000)]
    packed = gzip.compress(pcap_bytes(records))
    packets, damage = read(packed[: len(packed) // 2])
    assert 2000 < len(packets) < 3000
    assert damage == "the gzip data ends early"


def test_zeros_after_a_power_cut_are_damage_and_not_packets():
    packets, damage = read(pcap_bytes(RECORDS) + bytes(4096))
    assert len(packets) == 2
    assert "at byte 67" in damage


def test_nothing_is_allocated_for_a_length_of_gigabytes():
    tracemalloc.start()
    packets, damage = read(
        pcap_bytes(RECORDS) + struct.pack("<IIII", 7, 0, 0xF000_0000, 60) + bytes(99)
    )
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(packets) == 2
    assert "impossible length of 4,026,531,840 bytes" in damage
    assert peak < 1_000_000
