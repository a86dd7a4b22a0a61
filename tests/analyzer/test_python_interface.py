import pytest
from scapy.layers.inet import IP, UDP
from scapy.layers.l2 import Ether
from scapy.utils import rdpcap

import analyzer
from dissectors.flnet.layers import FLnet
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
