import json
import subprocess
import sys

import pytest

from analyzer.filters.field import Context
from analyzer.flnet.fields.table import FILTER_FIELDS
from analyzer.flnet.fields.values import field_reader
from dissectors.flnet.names import Names, encode_names
from tests.sample_packets import arp, frame, read_back, saved

NAMES = encode_names(Names("=A\tB", "HITACHI", "LQE000")) + bytes(2)


@pytest.fixture
def capture(tmp_path):
    return saved(
        tmp_path / "in.pcapng",
        frame(1, 2),
        arp(),
        frame(2, 1, tags=(10, 20)),
        frame(3, 255, NAMES, tcd=65002),
        frame(1, 3, tcd=65005, m_add=0x400, m_sz=1, seq=1),
    )


def piped(capture, *arguments):
    with capture.open("rb") as source:
        command = [sys.executable, "-m", "analyzer", "show", "-", *map(str, arguments)]
        return subprocess.run(command, stdin=source, capture_output=True, check=False)


def test_list(flnet, capture):
    assert flnet("show", capture, "--tz", "+09:00").out.splitlines()[:3] == [
        "    No. Time            From   To Info",
        "      1 09:00:00.000000    1    2 token",
        "      3 09:00:00.002000    2    1 token [192.168.250.0/24 vlan 10.20]",
    ]


@pytest.mark.parametrize(
    ("arguments", "numbers"),
    [
        ([], "1345"),
        (["--all"], "12345"),
        (["--network", "vlan 10.20"], "3"),
        (["--from", "0.002", "--to", "0.003"], "34"),
        (["-Y", "flnet.src == 1"], "15"),
        (["-Y", "arp", "--all"], "2"),
        (["-Y", "frame.time_relative == 0.003", "--from", "0.002"], "4"),
    ],
)
def test_choice_of_packets(flnet, capture, arguments, numbers):
    assert flnet("show", capture, "-e", "frame.number", *arguments).out.split() == list(numbers)


def test_tree_and_bytes(flnet, capture):
    out = flnet("show", capture, "-V", "-x", "-Y", "frame.number == 1").out
    assert "    TCD (transaction code): 65000 (token)\n" in out
    assert "  0000  ff ff ff ff ff ff 08 00 19 10 00 01" in out


def test_json_lines(flnet, capture):
    row = json.loads(flnet("show", capture, "--format", "jsonl", "-Y", "vlan").out)
    assert set(row) - set(FILTER_FIELDS) == {"info"}
    expected = {
        "frame.time_epoch": "1767225600.002000000",
        "eth.src": "08:00:19:10:00:02",
        "vlan.id": 20,
        "ip.src": "192.168.250.2",
        "flnet.h_type": 0x4641434E,
        "flnet.tcd": 65000,
        "info": "token",
    }
    assert expected.items() <= row.items()
    assert row == {**field_reader((), None)(read_back(capture)[2], Context()), "info": "token"}


def test_csv(flnet, capture):
    assert flnet("show", capture, "--format", "csv", "--tz", "UTC").out.splitlines()[:2] == [
        "\ufeffframe.number,frame.time,flnet.network,flnet.src,flnet.dst,flnet.tcd,info",
        "1,2026-01-01T00:00:00.000000000+0000,192.168.250.0/24,1,2,65000,token",
    ]


def test_chosen_fields(flnet, capture):
    chosen = ("-e", "vlan.id,flnet.uls", "-e", "frame.time_delta", "-e", "flnet.name")
    arguments = ("show", capture, "--from", "0.002", "--to", "0.003", *chosen)
    assert flnet(*arguments).out == "10,20\t0x8000\t0.001000000\t\n\t0x8000\t0.001000000\t=A\\tB\n"
    assert flnet(*arguments, "--format", "csv").out.endswith(",32768,0.001000000,'=A\\tB\r\n")
    assert json.loads(flnet(*arguments, "--format", "json").out)["packets"][0] == {
        "vlan.id": [10, 20],
        "flnet.uls": 0x8000,
        "frame.time_delta": "0.001000000",
    }


def test_a_maker_is_learned_from_packets_that_the_filter_hides(flnet, capture):
    read = ("show", capture, "-Y", "flnet.tcd == 65005")
    assert flnet(*read).out == flnet(*read, "--vendor", "3=hitachi").out
    assert flnet(*read).out != flnet(*read, "--vendor", "3=sharp").out


def test_an_empty_list_says_why(flnet, capture, tmp_path):
    assert "--all includes it" in flnet("show", capture, "-Y", "arp").err
    assert "No packet matches" in flnet("show", capture, "-Y", "tcp").err
    assert "No FL-net, only" in flnet("show", saved(tmp_path / "arp.pcap", arp())).err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (
            ["-Y", "ip and\nflnet.tdc"],
            "flnet.tcd? (column 8 of the filter: ip and\\n>>flnet.tdc<<)",
        ),
        (["-Y", "a" * 100_000], "4,096 characters at most"),
        (["-Y", "ip", "-Y", "udp"], "give -Y once"),
        (["-e", "flnet.sec"], "did you mean flnet.s"),
        (["-e", "ip.src", "-V"], "cannot go with"),
        (["-w", "-", "-x"], "cannot go with"),
        (["--network", "vlan 3"], "no network has the id"),
    ],
)
def test_refusals(flnet, capture, arguments, cause):
    run = flnet("show", capture, *arguments)
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1)
    assert cause in run.err
    assert len(run.err) < 300


def test_write(flnet, capture, tmp_path):
    run = flnet("show", capture, "-Y", "flnet.src == 1", "-w", tmp_path / "out.pcapng")
    assert (run.out, run.err) == ("", "flnet: 2 packets were saved.\n")
    kept = [packet[1:5] for packet in read_back(tmp_path / "out.pcapng")]
    assert kept == [packet[1:5] for packet in read_back(capture)[::4]]
    assert piped(capture, "-Y", "flnet.src == 1", "-w", "-").stdout == (
        (tmp_path / "out.pcapng").read_bytes()
    )


def test_write_spares_the_input(flnet, capture):
    before = capture.read_bytes()
    assert flnet("show", capture, "-Y", "arp", "-w", capture).status == 2
    assert piped(capture, "-Y", "arp", "-w", capture).returncode == 2
    assert capture.read_bytes() == before


def test_findings_in_a_file_and_a_pipe(flnet, tmp_path):
    path = tmp_path / "simulated.pcapng"
    flnet("simulate", "--nodes", 3, "--duration", 4, "--fault", "no-response:2@0.1", "-o", path)
    findings = json.loads(flnet("analyze", path, "--format", "json").out)["findings"]
    first = next(each["first_frame"] for each in findings if each["rule"] == "message.no-response")
    arguments = ("-Y", "flnet.finding == message.no-response", "-e", "frame.number,flnet.finding")
    listed = flnet("show", path, *arguments).out
    assert listed.startswith(f"{first}\tmessage.no-response\n")
    assert piped(path, *arguments).stdout.decode().splitlines() == listed.splitlines()


def test_a_node_is_found_at_either_end(flnet, capture):
    assert flnet("show", capture, "-Y", "flnet.node == 3", "-e", "frame.number").out == "4\n5\n"
    assert "did you mean flnet.node?" in flnet("show", capture, "-Y", "flnet.addr == 3").err


@pytest.mark.parametrize("encoding", ["cp932", "utf-8"])
def test_japanese_text_is_found_among_bytes(flnet, tmp_path, encoding):
    packets = frame(1, 2), frame(1, 2, "搬送ﾗｲﾝ".encode(encoding), tcd=10000, seq=1)
    capture = saved(tmp_path / "text.pcapng", *packets)
    run = flnet("show", capture, "-Y", 'flnet.data contains "送ﾗｲ"', "-e", "frame.number")
    assert run.out == "2\n"


def test_a_list_of_findings_names_the_rules(flnet, tmp_path):
    capture = saved(tmp_path / "in.pcapng", frame(1, 2, tcd=64000))
    assert flnet("show", capture, "-Y", "flnet.finding").out.rstrip().endswith(" frame.tcd]")


@pytest.mark.parametrize(
    ("option", "hint"), [("-r", "by itself"), ("-T", "--format"), ("-c", "frame.number <= 100")]
)
def test_an_option_of_tshark_gets_its_equivalent(flnet, capture, option, hint):
    assert hint in flnet("show", option, capture).err
