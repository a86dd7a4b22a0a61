"""The same filters on the same file must pick the same frames as Wireshark's."""

import shutil
import subprocess

import pytest

from analyzer.capture.export import write_packets
from analyzer.filters.field import FieldType
from analyzer.flnet.fields.table import FILTER_FIELDS
from analyzer.model.packets import Interface, commented
from analyzer.protocols import compile_filter
from tests.sample_packets import arp, ethernet, frame, ip, numbered, read_back, udp

pytestmark = pytest.mark.skipif(not shutil.which("tshark"), reason="tshark is not installed")

FILTERS = [
    "frame.number in {2, 4..6} or frame.cap_len < frame.len",
    "frame.time_relative >= 0.003 and frame.time_relative lt 0.007",
    "frame.time_delta < 0",
    'frame contains "FACN" && !(frame[42:4] == 46:41:43:4e)',
    "eth.addr != 08:00:19:10:00:01",
    "eth.src[0:3] == 08:00:19 and eth.src[-1] > 02",
    'eth contains "FACN"',
    "not ip or vlan.id == 0",
    "vlan.id != 10",
    "ip.addr != 192.168.250.1",
    "ip.addr !== 192.168.250.255 and ip.addr === 192.168.250.0/24",
    "ip.src > 192.168.1.0/24",
    "ip.src <= 192.168.1.0/24",
    "ip.src in {192.168.1.0/24, 192.168.250.2..192.168.250.3}",
    "ip.id & 0x2 or ip.len == 45 and ip.id & 1 == 0",
    'ip contains "hello"',
    "ip.flags.df",
    "ip and udp.port and udp.port not in {9999, 1..10}",  # versions differ on an absent field
    "ip and not udp.port in {9999, 1..10}",
    "ip and udp.srcport > udp.dstport",
    'udp contains "hello" or len(udp.payload) == 66',
    'udp.payload matches "^HEL+o"',
    "arp or icmp or tcp",
    "!(arp or icmp or dns)",
    *("stp", "llc and not lldp", "mdns", "icmpv6", "http", "igmp or ntp"),
    'ip.host == 192.168.250.2 or ip.src_host matches "\\\\.3$"',
    "data.len > 64 and data.data[0:4] == 46:41:43:4e",
    'data contains "hello"',
    "frame.number == 1 or frame.time_delta_displayed > 0.0025",
    "frame.time_delta_displayed > 0.0005",
    'frame.comment contains "gate"',
    'frame.protocols contains "vlan:ethertype:ip"',
    "arp.opcode == 1 and arp.dst.proto_ipv4 == 192.168.250.0/24",
    "arp.src.hw_mac[5] == 07",
    "tcp.flags.syn == 1 and tcp.flags.ack == 0",
    "icmp.type == 8",
    'frame.time > "Jan  1, 2026 00:00:00.0045 UTC"',
]


def ipv6(payload, protocol):
    return b"\x60\0\0\0" + len(payload).to_bytes(2) + bytes([protocol, 64, *range(32)]) + payload


@pytest.fixture(scope="module")
def capture(tmp_path_factory):
    tcp = bytes.fromhex("c350c351 00000001 00000000 5002 0100 0000 0000")
    query = bytes.fromhex("0001 0000 0001 0000 0000 0000 016100 0001 0001")
    packets = numbered(
        frame(1, 2, ip_id=1),
        frame(1, 2, ip_id=2, checksum=7),
        frame(2, 3, b"ab", tags=(10,)),
        frame(3, 1, tags=(10, 0xA014)),
        frame(3, 1, tags=(0x2000,)),
        frame(4, 1, options=b"\x01\x01\x01\x00"),
        arp(),
        ethernet(ip(udp(b"hello", 9999), subnet=1, flags=0x4000)) + bytes(13),
        ethernet(ip(bytes(16), flags=185, ip_id=77)),
        ethernet(ip(bytes.fromhex("0800f7ff00000000"), protocol=1)),
        ethernet(ip(tcp, protocol=6)),
        ethernet(b"\x42\x42\x03" + bytes(43), ethertype=46),
        ethernet(bytes.fromhex("0207 04020000000009 0402 0731 0602 0078 0000"), ethertype=0x88CC),
        ethernet(ip(udp(query, 53))),
        ethernet(ipv6(udp(query, 5353), 17), ethertype=0x86DD),
        ethernet(ipv6(bytes.fromhex("8000000000000000"), 58), ethertype=0x86DD),
        ethernet(ip(tcp[:2] + b"\0\x50" + tcp[4:], protocol=6)),
        commented(frame(6, 1), ("gate opened", "扉")),
    )
    time, whole = packets[0][1], frame(5, 1, bytes(100))
    packets.append((19, time + 1, packets[0][2], whole[:120], len(whole), 0))
    packets.append((20, time + 10**9, Interface(1, 101, "tun0"), whole[14:], len(whole) - 14, 0))
    path = tmp_path_factory.mktemp("tshark") / "mixed.pcapng"
    write_packets(packets, path)
    return path


def tshark(capture, *arguments):
    command = ["tshark", "-n", "-r", capture, "-o", "ip.defragment:FALSE", *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


@pytest.mark.parametrize("text", FILTERS)
def test_same_matches(capture, text):
    theirs = tshark(capture, "-Y", text, "-T", "fields", "-e", "frame.number").split()
    wanted = compile_filter(text)
    assert [str(packet[0]) for packet in read_back(capture) if wanted.matches(packet)] == theirs


def test_same_values(capture, flnet):
    names = [
        name
        for name, field in FILTER_FIELDS.items()
        if field.type not in (FieldType.PROTOCOL, FieldType.TIME)
        and not name.startswith(("flnet", "frame.interface_name"))
    ]
    arguments = [part for name in names for part in ("-e", name)]
    theirs = tshark(capture, "-T", "fields", *arguments)
    theirs = theirs.replace("True", "1").replace("False", "0")  # since Wireshark 4.2
    ours = flnet("show", capture, "--all", *arguments).out
    for our_line, their_line in zip(ours.splitlines(), theirs.splitlines(), strict=True):
        our_row, their_row = (
            dict(zip(names, line.split("\t"), strict=True)) for line in (our_line, their_line)
        )
        our_row["frame.protocols"] = our_row["frame.protocols"].replace("flnet", "data")
        if their_row["frame.number"] == "1":  # 4.6 leaves them empty
            for name in ("frame.time_delta", "frame.time_delta_displayed"):
                their_row[name] = their_row[name] or "0.000000000"
        if "ipv6" in our_row["frame.protocols"]:  # its protocols are named, but not decoded
            their_row |= {
                name: "" for name in names if name.startswith(("ip.version", "udp", "data"))
            }
        assert our_row == their_row
