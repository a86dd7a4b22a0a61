"""`flnet node`, `flnet request` and `analyzer.Bench`, on the virtual cable."""

import json
import runpy
import struct

import pytest

import analyzer
from analyzer.flnet.station import ethernet
from analyzer.flnet.station.events import Message
from analyzer.flnet.station.settings import Mode
from analyzer.model import SECOND
from dissectors.flnet.names import Names
from tests.analyzer.flnet.bench.virtual import DEVICE_MAC, Cable, changing, station
from tests.paths import ROOT

SEND = "-i", "virtual", "--send"
NODE = "node", *SEND, "--bench-node", 2, "--duration", 6
REQUEST = "request", *SEND, "--to", 2


@pytest.fixture
def cable(monkeypatch):
    return Cable(station()).plug_in(monkeypatch)


@pytest.mark.parametrize("mode", Mode)
def test_nodes_run_with_the_device_and_send_their_values(flnet, monkeypatch, tmp_path, mode):
    cable = Cable(station(mode=mode)).plug_in(monkeypatch)
    values = "--set", "CW0001=0x1234", "--set", "CW0002..0003=-1", "--set", "CB0000-15=1"
    done = flnet(*NODE, "1:CB0000-0001:CW0000-0004", 3, *values, "-w", tmp_path / "nodes.pcapng")
    held = cable.device.memory.view()
    assert held.area1[0] == 0x8000
    assert [held.area2[word] for word in range(5)] == [0, 0x1234, 0xFFFF, 0xFFFF, 0]
    assert done.status == 0 and "Node 2 is in the ring. Areas: CB0010-0013" in done.out
    result = analyzer.analyze(tmp_path / "nodes.pcapng")
    assert result.verdict == "healthy" and result.networks[0].token_mode == mode


def test_a_node_serves_the_device_and_tells_of_it(flnet, cable):
    cable.device.post(Message(250, 65005, m_add=7, m_sz=2))
    out = flnet(*NODE).out
    assert "2 -> 250  word block read request" in out
    assert "250 -> 2  word block read response" in out and "0007 0008" in out


def test_a_node_tells_when_the_device_falls_silent(flnet, cable):
    cable.rewrite = lambda datagram: [datagram] * (cable.time < 10 * SECOND)
    assert "Node 2 has fallen silent." in flnet(*NODE, 1, 3).out


def test_arp_is_answered_for_our_nodes_only(flnet, cable):
    def ask_around(datagram):
        for host in (2, 9, 250) if cable.time > 11 * SECOND else ():
            subnet = cable.subnet
            cable.arrive(ethernet.arp_request(DEVICE_MAC, subnet | 2, subnet | host))
        return [datagram]

    cable.rewrite = ask_around
    flnet(*NODE)
    replies = {(each[:6], each[21], each[31]) for each in cable.sent if each[12:14] == b"\x08\x06"}
    assert replies == {(DEVICE_MAC, 2, 250)}


def test_a_request_prints_the_decoded_answer(flnet, monkeypatch):
    Cable(station(names=Names("A\x1b[2JB", "ACME", "X"))).plug_in(monkeypatch)
    done = flnet(*REQUEST, "parameter-read")
    assert done.status == 0 and "ACME" in done.out and "A\\x1b[2JB" in done.out


def test_what_one_request_writes_the_next_reads(flnet, cable):
    assert flnet(*REQUEST, "word-write", "--address", "0x10", "--data", "3412").status == 0
    done = flnet(*REQUEST, "word-read", "--address", 16, "--size", 2, "--format", "json")
    assert json.loads(done.out)["data"] == "34121100"


def test_new_areas_are_written(flnet, cable):
    assert flnet(*REQUEST, "parameter-write", "--areas", "CW0040-007F").status == 0
    assert cable.device.configured[:2] == ((0, 0), (0x40, 0x40))


@pytest.mark.parametrize(
    ("words", "change", "result", "status"),
    [
        (["echo"], lambda h, _: (h._replace(m_rlt=1), struct.pack("<h", -2)), "error", 1),
        (["echo"], lambda h, _: (h._replace(m_rlt=2), b""), "unsupported", 1),
        (["echo"], lambda *_: None, "none", 3),
        (["transparent", "--code", 10000], None, "delivered", 0),
    ],
)
def test_the_exit_status_tells_the_answer(flnet, cable, words, change, result, status):
    cable.rewrite = changing(65215, change)
    done = flnet(*REQUEST, *words, "--format", "json")
    assert (json.loads(done.out)["result"], done.status) == (result, status)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("bench", "-i", "virtual", "--device", 2), "needs --send"),
        (("node", "-i", "virtual"), "needs --send"),
        (("request", "-i", "virtual", "--to", 2, "echo"), "needs --send"),
        (("bench", *SEND, "--device", 2, "--step", "reisue"), "did you mean reissue"),
        (("bench", *SEND, "--device", 2, "--m-ctl", "1:2"), "three 32-bit values"),
        ((*REQUEST, "word-raed"), "did you mean word-read"),
        ((*REQUEST, "word-read", "--address", 0), "needs: size"),
        ((*REQUEST, "word-read", "--address", "0040", "--size", 1), "0x40 for hex"),
        ((*REQUEST, "word-read", "--address", 0, "--size", 513), "between 1 and 512"),
        ((*REQUEST, "word-write", "--address", 0, "--data", "01"), "whole words"),
        ((*REQUEST, "stop", "--data", "01"), "does not take: data"),
        ((*REQUEST, "parameter-write", "--name", "ELEVEN-LONG"), "at most 10 bytes"),
        ((*REQUEST, "parameter-write", "--areas", ""), "must name whole words"),
        ((*REQUEST, "echo", "--as", 2), "node 2 is a real device"),
        ((*NODE, 2), "node 2 is a real device"),
        ((*NODE, 1, 1), "a node number of its own"),
        ((*NODE, "1:CB0000-3"), "must name whole words"),
        ((*NODE, "1:CW0000-0003", "3:CW0003"), "nodes 1 and 3 overlap"),
        ((*NODE, "1:CW0000", "--set", "CW0001=1"), "none of our nodes"),
        ((*NODE, "1:CW0000", "--set", "CW0000=65536"), "does not fit"),
        ((*NODE, "1:CW0000-1FFF", "--tw", 20), "does not fit in a TW"),
        ((*NODE, "--subnet", "10.0.0.0/8"), "--subnet takes"),
    ],
)
def test_bad_arguments_are_refused_before_anything_is_sent(flnet, cable, words, cause):
    done = flnet(*words)
    assert (done.status, cable.time) == (2, 0)
    assert cause in done.err


def test_the_worked_example_runs(cable):
    example = runpy.run_path(str(ROOT / "docs/bench/test_device.py"))
    tests = [test for name, test in example.items() if name.startswith("test_")]
    with analyzer.Bench("virtual", device=2, send=True) as bench:
        for test in tests:
            test(bench)
            cable.idle(2 * SECOND)
    assert len(tests) == 3


def test_a_bench_needs_send_and_its_block(cable):
    with pytest.raises(analyzer.InputError, match="send=True"):
        analyzer.Bench("virtual", device=2)
    with pytest.raises(analyzer.InputError, match="'with' block"):
        analyzer.Bench("virtual", device=2, send=True).request("echo")
    assert not cable.sent


@pytest.mark.parametrize(
    ("option", "wanted"),
    [("--tw", "a whole number from 1 to 255"), ("--mft", "a number from 0 to 5")],
)
def test_a_value_out_of_range_is_told_the_range(flnet, option, wanted):
    assert flnet(*NODE, option, 300).err == f"flnet: {option} must be {wanted}\n"
