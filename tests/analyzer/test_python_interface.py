import json

import pytest
from scapy.layers.inet import IP, UDP
from scapy.layers.l2 import Ether
from scapy.utils import rdpcap

import analyzer
from dissectors.flnet.layers import FLnet
from tests.paths import ROOT
from tests.script import Script


def test_scapy_packets_give_what_their_file_gives(tmp_path):
    script = Script().rotate(4)
    script.die(2)
    path = script.rotate(2).save(tmp_path / "ring.pcap")
    from_file, from_scapy = analyzer.analyze(path), analyzer.analyze(rdpcap(str(path)))
    assert from_scapy.verdict is analyzer.Verdict.FAULT
    assert from_scapy.networks[0].nodes == from_file.networks[0].nodes
    assert [(f.rule, f.node, f.first_time_ns) for f in from_scapy.findings] == [
        (f.rule, f.node, f.first_time_ns) for f in from_file.findings
    ]


def test_a_packet_without_a_destination_mac_sends_no_arp(monkeypatch):
    def refuse(*arguments):
        raise AssertionError("Scapy tried to look up a MAC address")

    monkeypatch.setattr("scapy.layers.l2.Neighbor.resolve", refuse)
    packet = Ether(src="02:00:00:00:00:01") / IP(src="127.0.0.1", dst="127.0.0.2") / UDP()
    assert analyzer.analyze([packet / FLnet(sa=1, da=2, tcd=65000, tw=50)]).capture.frames == 1
    assert "dst" not in packet.fields


def test_no_packets_are_no_flnet():
    assert analyzer.analyze([]).verdict is analyzer.Verdict.NO_FLNET


def test_other_objects_are_refused():
    with pytest.raises(analyzer.InputError, match="bytes"):
        analyzer.analyze([b"raw"])


def test_check_gives_what_the_command_gives(flnet):
    capture = ROOT / "captures/device-skips-neighbour.pcapng"
    report = analyzer.check(capture)
    document = json.loads(flnet("check", capture, "--format", "json").out)
    assert (report.verdict, str(report.summary), report.steps) == ("fail", document["summary"], ())
    assert [(each.rule, each.node, each.status) for each in report.results] == [
        (each["rule"], each["node"], each["status"]) for each in document["results"]
    ]
    (failed,) = (each for each in report.results if each.status is analyzer.Status.FAIL)
    assert repr(report) == f"<FAIL: {report.summary}>"
    assert f"fail: token.skip, node {failed.node}: {failed.observed}" in str(report)
    assert f"Frames: {failed.frames[0]}" in str(report)


def test_check_takes_a_declaration_a_plan_and_require_all(tmp_path):
    capture = Script().rotate(4).save(tmp_path / "ring.pcap")
    assert analyzer.check(rdpcap(str(capture)), nodes=[2]).is_incomplete
    declaration = ROOT / "docs/declaration.toml"
    report = analyzer.check(capture, nodes=[2], declaration=declaration, require_all=True)
    assert report.verdict == "inconclusive"
    assert "declaration.serves.echo" in str(report)
    assert "cyclic.order" not in report.untested
    planned = analyzer.check(capture, nodes=[10], plan=ROOT / "tests/released/plan.csv")
    assert [each.rule for each in planned.results if each.status == "fail"] == ["plan.missing"]
    for misuse in ({"nodes": [255]}, {"nodes": "2"}, {"declaration": declaration}):
        with pytest.raises(analyzer.InputError):
            analyzer.check(capture, **misuse)


def test_transactions_pair_requests_with_acks_and_decoded_responses(tmp_path):
    script = Script().rotate(2)
    script.exchange(1, 2, 65005, 1, answer=b"\x34\x12", m_sz=1, m_add=64)
    script.exchange(3, 4, 65011, 1, result=2)
    script.message(1, 255, 20_000, 1, b"hi")
    capture = script.rotate().save(tmp_path / "ring.pcap")
    read, profile, broadcast = analyzer.transactions(capture)
    assert (read.service, read.result, read.ack_status) == ("word-read", "ok", 1)
    assert (read.request.body.address, read.response.body.data) == (64, b"\x34\x12")
    assert read.response_ms == (read.response.time_ns - read.request.time_ns) / 1e6
    assert (profile.service, profile.result) == ("profile-read", "not supported")
    assert (broadcast.server, broadcast.service, broadcast.result) == (255, "transparent", "sent")
    assert analyzer.transactions(capture, node=4) == [profile]


def test_every_public_name_is_the_one_that_is_documented():
    assert all(
        getattr(analyzer, name).__name__ == name for name in analyzer.__all__ if name[0] != "_"
    )
    assert analyzer.Transaction.__dataclass_params__.frozen
