import pytest

import analyzer
from analyzer.capture.export import write_packets
from analyzer.capture.pcapng import MAGIC
from analyzer.capture.writer import PcapngWriter
from analyzer.model.errors import InputError
from analyzer.model.packets import Interface, Tick
from tests.ring_packets import batches, packets_in, simulated, unprovable
from tests.sample_packets import START_NS, frame, numbered, read_back

FIRST, THIRD = Interface(0, 1, "イーサネット", 1000), Interface(2, 101, "tun0")
MIXED = [
    (5, START_NS + 123_456_789, THIRD, frame()[14:], 500, 0),
    (9, START_NS + 1000, FIRST, frame(body=b"a"), 107, 0),
]


def kept(packets):
    return [packet[1:5] for packet in packets]


@pytest.mark.parametrize("name", ["out.pcapng", "out", "out.pcapng.gz"])
def test_times_and_interfaces_are_kept(tmp_path, name):
    assert write_packets(iter(MIXED), tmp_path / name) == 2
    assert kept(read_back(tmp_path / name)) == kept(MIXED)
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_only_a_changed_interface_starts_a_section(tmp_path):
    path = tmp_path / "out.pcapng"
    write_packets(MIXED, path)
    assert path.read_bytes().count(MAGIC) == 1
    packets = MIXED + numbered(frame()[14:], interface=Interface(0, 228))
    write_packets(packets, path)
    assert path.read_bytes().count(MAGIC) == 2
    assert kept(read_back(path)) == kept(packets)


@pytest.mark.parametrize("tick", [1, 1000])
def test_pcap_keeps_its_resolution(tmp_path, tick):
    packets = [(1, START_NS + 7 * tick, Interface(0, 101, None, tick), frame()[14:], 99, 0)]
    write_packets(packets, tmp_path / "OUT.PCAP")
    assert (tmp_path / "OUT.PCAP").read_bytes()[2:4] == b"\xb2\xa1"
    assert kept(read_back(tmp_path / "OUT.PCAP")) == kept(packets)


def test_a_failure_leaves_the_earlier_file(tmp_path):
    path = tmp_path / "out.pcap"
    path.write_bytes(b"earlier")
    with pytest.raises(InputError, match="only one interface"):
        write_packets(MIXED, path)
    assert path.read_bytes() == b"earlier"
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("name", ["out.pcap", "out.pcapng"])
def test_no_packets_make_a_readable_file(tmp_path, name):
    assert write_packets([], tmp_path / name) == 0
    assert read_back(tmp_path / name) == []


def test_an_input_under_another_name_is_refused(tmp_path):
    source, link = tmp_path / "in.pcapng", tmp_path / "link.pcapng"
    source.write_bytes(b"precious")
    link.hardlink_to(source)
    with pytest.raises(InputError, match="is being read"):
        write_packets(MIXED, link, [source])
    assert link.read_bytes() == b"precious"


@pytest.mark.parametrize("name", ["missing/out.pcapng", "."])
def test_an_unwritable_place_is_named(tmp_path, name):
    with pytest.raises(InputError, match="cannot write"):
        write_packets(MIXED, tmp_path / name)


def test_a_copy_keeps_the_doubt_of_its_drop_counters(flnet, tmp_path):
    source, copy = tmp_path / "in.pcapng", tmp_path / "out.pcapng"
    records = unprovable(0.5, 0.2)
    with source.open("wb") as stream:
        writer = PcapngWriter(stream)
        for record in records:
            writer.write(*record)
        writer.write_drops(records[-1][0], 5)
    flnet("show", source, "-w", copy)
    assert analyzer.analyze(copy).verdict == analyzer.analyze(source).verdict == "unsure"
    assert "pcap cannot hold" in flnet("show", source, "-w", tmp_path / "out.pcap").err


def test_only_a_copy_without_a_filter_says_that_the_ring_stayed_silent(flnet, tmp_path):
    source, copy = tmp_path / "in.pcapng", tmp_path / "out.pcapng"
    records = simulated()
    write_packets(packets_in(batches(records)), source, (), lambda: [Tick(records[-1][0] + 10**9)])
    flnet("show", source, "-w", copy)
    assert analyzer.analyze(copy).verdict == "warning"
    flnet("show", source, "-w", copy, "-Y", "frame.number < 50")
    assert analyzer.analyze(copy).verdict == "healthy"
    assert flnet("analyze", source, "--to", "0.05").out.startswith("HEALTHY")
