"""Reading in bulk gives what the readers give one by one."""

import gzip
import struct
from random import Random

import pytest

from analyzer.capture.files import CaptureFiles
from analyzer.model import SECOND, Records, comments_of
from tests import pcapng
from tests.bulk import read_in_bulk

NOW = 1_767_225_600


def payloads(count=1500):
    """Some hold a capture of their own, or what a record begins with."""
    random = Random(1)
    inner = pcap_file([(NOW, 5, b"inner" * 12)] * 3)[24:]
    kinds = bytes(60), inner, pcapng.packet(7, b"inner" * 12) * 3, NOW.to_bytes(4, "little") * 20
    return [
        random.choice(kinds) if at % 5 else random.randbytes(random.randint(1, 300))
        for at in range(count)
    ]


def pcap_file(records, order="<", magic=0xA1B2C3D4, padding=b""):
    head = struct.pack(order + "IHHiIII", magic, 2, 4, 0, 0, 65535, 1)
    return head + b"".join(
        struct.pack(order + "4I", seconds, ticks, len(data), len(data) + 4) + padding + data
        for seconds, ticks, data in records
    )


def pcap_of(start=NOW, step=0, **form):
    return pcap_file(((start + at * step, at, it) for at, it in enumerate(payloads())), **form)


def pcapng_of(order="<", of_interface=b"", of_packet=lambda _: b"", between=lambda _: b""):
    packets = (
        between(at) + pcapng.packet(NOW * 10**6 + at, data, 0, of_packet(at), order)
        for at, data in enumerate(payloads())
    )
    return pcapng.section(order) + pcapng.interface(1, of_interface, 0, order) + b"".join(packets)


def now_and_then(block):
    return lambda at: b"" if at % 400 else block


END = pcapng.option(0, b"")
IN_BULK = {
    "pcap": pcap_of,
    "pcap, big-endian": lambda: pcap_of(order=">"),
    "pcap in nanoseconds": lambda: pcap_of(magic=0xA1B23C4D),
    "pcap with longer records": lambda: pcap_of(magic=0xA1B2CD34, padding=bytes(8)),
    "pcap from 1970": lambda: pcap_of(start=3),
    "pcap over days": lambda: pcap_of(step=200),
    "pcap with an empty packet": lambda: (
        pcap_of() + pcap_file([(NOW, 0, b"")])[24:] + pcap_of()[24:]
    ),
    "pcap, cut": lambda: pcap_of()[:-7],
    "pcap after a power cut": lambda: pcap_of() + bytes(5000),
    "pcap with a wild length": lambda: pcap_of() + b"\xff" * 16 + pcap_of()[24:],
    "gzip": lambda: gzip.compress(pcap_of()),
    "gzip, cut": lambda: gzip.compress(pcapng_of())[:-900],
    "pcapng": pcapng_of,
    "pcapng, big-endian": lambda: pcapng_of(">"),
    "pcapng with two sections": lambda: pcapng_of() + pcapng_of(">"),
    "pcapng with an offset": lambda: pcapng_of("<", pcapng.option(14, struct.pack("<q", -9000))),
    "pcapng with flags": lambda: pcapng_of(of_packet=lambda _: pcapng.option(2, bytes(4)) + END),
    "pcapng that counts no drops": lambda: pcapng_of(
        of_packet=lambda _: pcapng.option(2, bytes(4)) + pcapng.option(4, bytes(8)) + END
    ),
    "pcapng with comments": lambda: pcapng_of(of_packet=now_and_then(pcapng.option(1, b"look"))),
    "pcapng with drops": lambda: pcapng_of(
        of_packet=now_and_then(pcapng.option(4, struct.pack("<Q", 3)))
    ),
    "pcapng with counters": lambda: pcapng_of(
        between=lambda at: b"" if at % 300 else pcapng.statistics(NOW * 10**6, at)
    ),
    "pcapng with numbered blocks": lambda: pcapng_of(
        between=now_and_then(pcapng.block(0xBAD, bytes(8)))
    ),
    "pcapng with simple packets": lambda: pcapng_of(
        between=now_and_then(pcapng.block(3, struct.pack("<I", 4) + b"data"))
    ),
    "pcapng, corrupt": lambda: pcapng_of()[:-2] + b"??" + pcapng_of(),
}
ONE_BY_ONE = {
    "two interfaces": lambda: pcapng_of(between=lambda at: b"" if at else pcapng.interface()),
    "binary fractions": lambda: pcapng_of("<", pcapng.option(9, b"\x94")),
    "times out of range": lambda: pcapng_of("<", pcapng.option(9, b"\x00")),
    "only a header": lambda: pcap_file([]),
}


def flattened(items):
    return [
        each
        for item in items
        for each in (
            [(*packet, comments_of(packet)) for packet in item]
            if isinstance(item, list | Records)
            else [item]
        )
    ]


@pytest.mark.parametrize("block_bytes", [3000, 1 << 22])
@pytest.mark.parametrize("name", IN_BULK | ONE_BY_ONE)
def test_the_same_packets_and_notices(name, block_bytes, tmp_path, monkeypatch):
    read_in_bulk(monkeypatch, block_bytes, chunk_bytes=1000)
    (path := tmp_path / "capture").write_bytes((IN_BULK | ONE_BY_ONE)[name]())
    items, expected = list(CaptureFiles([path]).in_bulk()), flattened(CaptureFiles([path]))
    assert flattened(items) == expected
    in_bulk = sum(len(item) for item in items if isinstance(item, Records))
    assert in_bulk > 0.7 * len(expected) if name in IN_BULK else not in_bulk


@pytest.mark.parametrize("make", [pcap_of, pcapng_of])
def test_records_know_their_batches(make, tmp_path, monkeypatch):
    read_in_bulk(monkeypatch, 30_000, chunk_bytes=4000)
    (path := tmp_path / "capture").write_bytes(make())
    batches = [
        list(batch)
        for item in CaptureFiles([path]).in_bulk()
        if isinstance(item, Records)
        for batch in item.batches()
    ]
    assert batches == [item for item in CaptureFiles([path]) if isinstance(item, list)]


@pytest.mark.parametrize("seed", range(40))
def test_damage_anywhere(seed, tmp_path, monkeypatch):
    random = Random(seed)
    read_in_bulk(monkeypatch, random.choice((3000, 1 << 22)), chunk_bytes=1000)
    data = bytearray(random.choice((pcap_of, pcapng_of))())
    for _ in range(20):
        data[random.randrange(5000, len(data))] = random.choice((0, 6, 255))
    (path := tmp_path / "capture").write_bytes(data)
    assert flattened(CaptureFiles([path]).in_bulk()) == flattened(CaptureFiles([path]))


def test_records_are_a_sequence_of_packets(tmp_path, monkeypatch):
    read_in_bulk(monkeypatch)
    (path := tmp_path / "capture").write_bytes(pcap_of())
    _, records, *_ = CaptureFiles([path]).in_bulk()
    packets = list(records)
    assert (records[0], records[-1], list(records[5:9])) == (packets[0], packets[-1], packets[5:9])
    assert records[3][:2] == (4, NOW * SECOND + 3000)


def test_a_small_file_is_read_one_by_one(tmp_path):
    (path := tmp_path / "capture").write_bytes(pcap_of())
    assert list(CaptureFiles([path]).in_bulk()) == list(CaptureFiles([path]))
