import json

import pytest

import analyzer
from analyzer.capture.writer import PcapngWriter
from analyzer.jobs.analysis import run_engine
from analyzer.model.packets import Drops, Interface
from analyzer.model.units import END_OF_TIME
from analyzer.protocols.options import Options
from tests.analyzer.flnet.engine.intake.flaws import DEATH, fast_ring, shifted
from tests.ring_packets import sender, tagged
from tests.script import MS, Script, pcap_bytes, tally

ETHERNET, SECOND_PORT = (Interface(index, 1, None, 1000, True) for index in (0, 1))
PROBLEMS = ("error", "warning")


def on_two_ports(records, is_second, order=None):
    ports = [(time, SECOND_PORT if is_second(data) else ETHERNET, data) for time, data in records]
    ports = sorted(ports, key=order) if order else ports
    return [(number, *each, len(each[2]), 0) for number, each in enumerate(ports, 1)]


def in_batches(port):
    """As dumpcap writes them: a quarter of a second from each interface in turn."""
    return port[0] // (250 * MS), port[1].index


@pytest.mark.parametrize("order", [None, in_batches])
@pytest.mark.parametrize("tapped", [3, 21, 90])
def test_a_taps_two_interfaces_are_one_network(mode, ids, tapped, order):
    script = fast_ring(mode, ids, dies=True, rotations=100)
    packets = on_two_ports(script.records, lambda data: sender(data) == tapped, order)
    analysis = run_engine([packets], Options())
    assert tally(analysis, PROBLEMS) == DEATH
    (network,) = analysis.networks
    assert (network.frames, len(network.also_on)) == (len(packets), 1)


def test_a_capture_may_end_while_its_second_port_is_still_new():
    for frames in range(410, 425):
        records = Script().rotate(60).records[:frames]
        packets = on_two_ports(records, lambda data: sender(data) == 1)
        assert len(run_engine([packets], Options()).networks) == 1


def test_a_tag_on_one_direction_only(mode, ids, flnet, tmp_path):
    script = fast_ring(mode, ids, dies=True)
    script.records = [(t, tagged(d, 7) if sender(d) == 90 else d) for t, d in script.records]
    assert script.faults() == DEATH
    run = flnet("analyze", script.save(tmp_path / "a"), "--network", "vlan 7", "--format", "json")
    (network,) = json.loads(run.out)["networks"]
    assert network["also_on"] == ["192.168.250.0/24 vlan 7"]


def test_a_node_that_joins_long_after_it_first_asked_on_its_own_port():
    script = Script((1, 2, 4)).rotate(4)
    script.request(3)
    script.rotate(1000).set_ring((1, 2, 3, 4))
    script.rotate(8)
    analysis = run_engine([on_two_ports(script.records, lambda d: sender(d) == 3)], Options())
    assert (len(analysis.networks), analysis.verdict) == (1, "healthy")


def test_drops_on_either_port_cast_their_doubt():
    script = Script(ids="constant").rotate(4)
    script.time_out(2)
    packets = on_two_ports(script.rotate(3).records, lambda data: sender(data) == 4)
    assert "token.timeout:2?" in tally(run_engine([packets, Drops(1, 5)], Options()), PROBLEMS)


@pytest.mark.parametrize("offset_ms", [0.01, 0.3, 900])
def test_one_ring_on_two_interfaces_is_told_once(mode, ids, offset_ms):
    records = fast_ring(mode, ids, dies=True, rotations=300).records
    both = [(*each, 0) for each in records] + [(*each, 1) for each in shifted(records, offset_ms)]
    packets = [
        (number, time, (ETHERNET, SECOND_PORT)[port], data, len(data), 0)
        for number, (time, data, port) in enumerate(sorted(both), 1)
    ]
    analysis = run_engine([packets], Options())
    firm = {key: count for key, count in tally(analysis, PROBLEMS).items() if ":" in key}
    firm = {key: count for key, count in firm.items() if key[-1] != "?"}
    assert (len(analysis.networks), firm) == (1, DEATH)


@pytest.mark.parametrize("numbers", [(1, 2, 3, 4), (5, 6)])
def test_two_rings_of_one_subnet_on_two_interfaces_stay_apart(numbers):
    first, second = Script(), Script(numbers)
    for number in numbers:
        second[number].mac = bytes([6, 0, 0, 0, 0, number])
    records = sorted(first.rotate(9).records + second.rotate(9).records)
    analysis = run_engine([on_two_ports(records, lambda data: data[6] == 6)], Options())
    assert (len(analysis.networks), analysis.findings) == (2, ())


def tap_files(folder, records, parts=1):
    """Node 90's direction and the other, each as a series of files."""
    paths = []
    size = -(-len(records) // parts)
    for part in range(parts):
        for name, is_tapped in (("ring", False), ("node", True)):
            own = [r for r in records[part * size :][:size] if (sender(r[1]) == 90) == is_tapped]
            paths.append(folder / f"{name}{part}.pcap")
            paths[-1].write_bytes(pcap_bytes(own))
    return paths


@pytest.mark.parametrize("parts", [1, 3])
def test_a_taps_two_files_are_merged(mode, ids, parts, tmp_path):
    script = fast_ring(mode, ids, dies=True, rotations=300)
    analysis = analyzer.analyze(tap_files(tmp_path, script.records, parts))
    assert tally(analysis, PROBLEMS) == DEATH
    assert analysis.findings[0].frames == script.analyze().findings[0].frames
    assert (len(analysis.capture.files), analysis.capture.packets) == (
        2 * parts,
        len(script.records),
    )


def test_a_finding_in_merged_files_has_its_own_file_and_number(tmp_path, flnet):
    script = fast_ring("separate", "counting", dies=True)
    paths = tap_files(tmp_path, script.records)
    timeout = analyzer.analyze(paths).findings[0]
    in_file = sum(sender(data) == 90 for _, data in script.records[: timeout.first_frame])
    assert (timeout.first_place.file, timeout.first_place.frame) == (str(paths[1]), in_file)
    listed = flnet("show", *paths, "-Y", 'flnet.finding == "token.timeout"', "--format", "jsonl")
    assert len(listed.out.splitlines()) == 3
    assert "has 4 comments" in flnet("analyze", *paths, "--annotate", tmp_path / "a.pcapng").err


def test_files_of_two_rings_at_one_time_keep_their_own_numbers(tmp_path):
    first, second = Script().rotate(9), Script((7, 8))
    for device in second.devices.values():
        device.subnet = 251
    second.wait(1)
    second.rotate(4).time_out(8)
    paths = [first.save(tmp_path / "a"), second.rotate(3).save(tmp_path / "b")]
    (timeout,) = analyzer.analyze(paths).findings
    assert timeout.first_frame == len(first.records) + timeout.first_place.frame


def test_a_newcomer_that_is_ignored_on_its_own_port():
    script = Script((1, 2, 4)).rotate(4)
    for _ in range(4):
        script.request(3)
        script.rotate(4)
    analysis = run_engine([on_two_ports(script.records, lambda d: sender(d) == 3)], Options())
    assert tally(analysis, PROBLEMS) == {"join.ignored:3": 1}


def test_merged_files_may_end_at_the_last_time_that_can_be_held(tmp_path):
    records = fast_ring("separate", "counting", dies=False, rotations=50).records
    shift = END_OF_TIME - records[-1][0] - 1
    for is_tapped in (False, True):
        with (tmp_path / f"{is_tapped}.pcapng").open("wb") as file:
            writer = PcapngWriter(file)
            for time, data in records:
                if (sender(data) == 90) == is_tapped:
                    writer.write(time + shift, data, len(data))
    assert analyzer.analyze(tmp_path).capture.packets == len(records)
