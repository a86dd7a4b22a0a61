import copy
import pickle
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scapy.fields import ByteField
from scapy.layers.inet import IP, UDP
from scapy.layers.l2 import Ether
from scapy.packet import Packet, Raw, bind_bottom_up, fuzz, split_bottom_up

from dissectors.flnet.acks import Ack, encode_acks
from dissectors.flnet.header import Header, decode_header, encode_header
from dissectors.flnet.layers import (
    FLnet,
    FLnetAck,
    FLnetAcks,
    FLnetCyclic,
    FLnetParticipation,
    FLnetShort,
    FLnetToken,
    FLnetTrigger,
)
from dissectors.flnet.names import decode_names

ACK_LIST = bytes.fromhex("00 01 0000  fdeb 0002 000100b1 c1b248ac 00000007")
NAMES = bytes.fromhex("94c09197d7b2dd202020") + b"ACME\0\0\0\0\0\0PLC-1     \0\0"


def datagram(payload, sport=55003, dport=55000):
    ip = IP(src="192.0.2.1", dst="192.0.2.255")
    return IP(bytes(ip / UDP(sport=sport, dport=dport) / Raw(payload)))


def frame(data=b"", **fields):
    return encode_header(Header(**{"sa": 3, "da": 4, "cbn": 1, "tbn": 1, **fields})) + data


def rebuilt(packet):
    """The bytes made from the fields, not those that Scapy remembers."""
    packet = packet.copy()
    packet.clear_cache()
    return bytes(packet)


def run_python(script):
    return subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout.split()


def test_published_frame(published_frame):
    packet = Ether(published_frame)
    header = packet[FLnet]
    assert packet.layers() == [Ether, IP, UDP, FLnet, FLnetToken]
    assert (header.sa, header.da, header.tcd, header.bsize) == (0x1000B, 0x10001, 65000, 200)
    assert (header.c_ad1, header.c_sz1, header.c_ad2, header.c_sz2) == (0x28, 4, 0x280, 64)
    assert packet[FLnetToken].data == bytes.fromhex("5b91 0000 0000 0000 5b91") + bytes(126)
    assert packet.summary() == "Ether / IP / UDP / FL-net 11 > 1 token: 136 bytes"
    assert rebuilt(packet) == published_frame


def test_show_explains_values(published_frame):
    lines = {" ".join(line.split()) for line in Ether(published_frame).show(dump=True).split("\n")}
    assert {
        "###[ FL-net ]###",
        "sa = 0x0001000b (node 11)",
        "uls = 0x8000 (RUN)",
        "mft = 10 (1.0 ms)",
        "tcd = 65000 (token)",
        "c_ad2 = 0x0280",
        "lks = 0x61 (data valid, memory configured)",
        "tw = 50 ms",
    } <= lines


def test_published_frame_built_from_fields(published_frame):
    packet = (
        Ether(dst="ff:ff:ff:ff:ff:ff", src="08:00:19:10:00:07")
        / IP(src="192.168.250.11", dst="192.168.250.255", id=0xEB59, ttl=128)
        / UDP(chksum=0)
        / FLnet(sa=0x1000B, da=0x10001, v_seq=0x70700, m_ctl=0x1000000, uls=0x8000, mft=10)
        / FLnetToken(data=published_frame[106:])
    )
    for name, value in {"c_ad1": 0x28, "c_sz1": 4, "c_ad2": 0x280, "c_sz2": 64}.items():
        setattr(packet, name, value)
    packet.lks, packet.rct = 0x61, 2
    assert bytes(packet) == published_frame


@pytest.mark.parametrize(
    ("body", "tcd", "port", "size"),
    [
        (FLnetToken(), 65000, 55000, 64),
        (FLnetCyclic(data=b"ab"), 65001, 55000, 66),
        (FLnetAcks(acks=[FLnetAck()]) / FLnetCyclic(data=b"ab"), 65001, 55000, 86),
        (FLnetTrigger(), 65012, 55002, 96),
        (FLnetParticipation(node_name="PRESS1"), 65002, 55002, 96),
    ],
)
def test_code_ports_and_lengths_follow_from_the_body(body, tcd, port, size):
    for packet in (UDP() / FLnet() / body, UDP() / (FLnet() / body)):
        assert (packet.tcd, packet.sport, packet.dport) == (tcd, 55003, port)
        built = UDP(bytes(packet))
        assert (built.tcd, built.sport, built.dport) == (tcd, 55003, port)
        assert (built.tfl, built.bsize) == (size, size)


def test_the_port_follows_the_code():
    packet = UDP() / FLnet(tcd=12000) / b"x"
    assert packet.dport == 55001
    packet.tcd = 65012
    assert packet.dport == 55002
    assert [each.dport for each in UDP() / FLnet(tcd=[65000, 65009])] == [55000, 55001]


def test_given_values_win():
    built = UDP(bytes(UDP(dport=55001) / FLnet(tcd=65001, tfl=2112, bsize=9) / FLnetToken()))
    assert (built.dport, built.tcd, built.tfl, built.bsize) == (55001, 65001, 2112, 9)


def test_changing_a_copy_leaves_the_original():
    packet = UDP() / FLnet()
    packet[FLnet].copy().tcd = 65012
    assert packet.dport == 55000


def test_a_bare_token_has_its_layer():
    packet = datagram(frame(tcd=65000, c_sz2=10))
    assert packet[FLnetToken].data == b""
    assert packet.summary() == "IP / UDP / FL-net 3 > 4 token"


@pytest.mark.parametrize(
    ("data", "layers"),
    [
        (ACK_LIST + b"\xee" * 24, [FLnet, FLnetAcks, FLnetCyclic]),
        (b"\xee" * 24 + ACK_LIST, [FLnet, FLnetCyclic, FLnetAcks]),
    ],
)
@pytest.mark.parametrize(("blocks", "words"), [(1, 12), (3, 1036)])
def test_acks_before_or_behind_the_data(data, layers, blocks, words):
    raw = frame(data, tcd=65001, c_sz2=words, cbn=blocks, tbn=blocks)
    packet = FLnet(raw)
    (ack,) = packet[FLnetAcks].acks
    assert packet.layers() == layers
    assert (ack.tcd, ack.status, ack.address, ack.seq) == (65003, 2, 0x100B1, 7)
    assert packet[FLnetCyclic].data == b"\xee" * 24
    assert "1 ACK" in packet.summary()
    assert "2 (buffer full)" in packet.show(dump=True)
    assert rebuilt(packet) == raw


def test_only_a_last_block_holds_acks():
    packet = FLnet(frame(bytes(1024), tcd=65001, c_sz2=1022, cbn=1, tbn=2))
    assert packet.summary() == "FL-net 3 > 4 cyclic data 1/2: 1024 bytes"


def test_building_acks():
    ack = FLnetAck(tcd=65003, status=2, address=0x100B1, v_seq=0xC1B248AC, seq=7)
    assert bytes(FLnetAcks(acks=[ack])) == ACK_LIST


def test_joining_names():
    packet = FLnet(frame(NAMES, tcd=65002))
    assert (packet.node_name, packet.vendor, packet.model) == ("搬送ﾗｲﾝ", "ACME", "PLC-1")
    assert rebuilt(packet)[64:] == NAMES
    built = FLnet() / FLnetTrigger(node_name="搬送ﾗｲﾝ", vendor=b"ACME", model="PLC-1")
    assert bytes(built)[64:] == NAMES
    assert built.da == 0x100FF


def test_names_cannot_reach_the_terminal_as_escapes():
    packet = FLnet(frame(b"\x1b[2J".ljust(32), tcd=65012))
    assert "\x1b" not in packet.summary() + packet.show(dump=True)


def test_short_frame():
    packet = datagram(b"FACN" + bytes(20))
    assert FLnetShort in packet
    assert FLnet not in packet
    assert packet.summary() == "IP / UDP / FL-net short frame: 24 of 64 header bytes"


def test_frames_are_known_by_their_first_bytes():
    assert FLnet in datagram(frame(), sport=40000, dport=55002)
    assert FLnet in datagram(frame(), dport=40000)
    assert datagram(b"FACE" + bytes(100)).layers() == [IP, UDP, Raw]
    assert datagram(frame(), dport=55004).layers() == [IP, UDP, Raw]


@pytest.mark.parametrize("order", [1, -1])
def test_other_protocols_keep_these_ports_in_any_import_order(order):
    modules = ["dissectors.flnet.layers", "scapy.layers.dns, scapy.layers.ntp"][::order]
    assert run_python(
        f"import {', '.join(modules)}\n"
        "from scapy.layers.inet import UDP\n"
        "for port, data in (53, bytes(12)), (123, b'\\x24' + bytes(47)):\n"
        "    print(type(UDP(bytes(UDP(sport=port, dport=55000) / data)).payload).__name__)"
    ) == ["DNS", "NTPHeader"]


def test_importing_changes_no_scapy_setting():
    assert run_python(
        "import sys, scapy.layers.inet\n"
        "from scapy.config import conf\n"
        "before = dict(vars(conf))\n"
        "import dissectors.flnet.layers\n"
        "print(before == vars(conf), 'scapy.all' in sys.modules)"
    ) == ["True", "False"]


def test_users_can_bind_their_own_layers():
    class Recipe(Packet):
        fields_desc = (ByteField("number", 0),)

    bind_bottom_up(FLnet, Recipe, tcd=12000)
    try:
        assert FLnet(frame(b"\x07", tcd=12000))[Recipe].number == 7
    finally:
        split_bottom_up(FLnet, Recipe, tcd=12000)


def test_scapy_tools_work(published_frame):
    packet = Ether(published_frame)
    assert bytes(pickle.loads(pickle.dumps(packet))) == published_frame
    assert bytes(copy.deepcopy(packet)) == published_frame
    assert Ether(published_frame, stop_dissection_after=FLnet).layers()[-2:] == [FLnet, Raw]
    fuzzed = fuzz(FLnet() / FLnetTrigger())
    assert len(bytes(fuzzed)) == 96
    assert fuzzed.summary().startswith("FL-net")
    assert fuzzed.show(dump=True)


CODES = st.integers(65000, 65030) | st.integers(65200, 65230) | st.integers(0, 0xFFFF)


@settings(deadline=None, max_examples=300)
@given(st.binary(min_size=60, max_size=60), CODES, st.binary(max_size=80))
def test_layers_agree_with_the_plain_decoder(fields, tcd, data):
    header = decode_header(b"FACN" + fields)._replace(tcd=tcd)
    raw = encode_header(header) + data
    packet = FLnet(raw)
    assert packet.fields == header._asdict()
    assert packet.to_header() == header
    if tcd in (65002, 65012) and len(data) >= 32:
        assert (packet.node_name, packet.vendor, packet.model) == decode_names(data)
    assert bytes(packet) == rebuilt(packet) == raw
    assert packet.summary().startswith(f"FL-net {header.src} > {header.dst} ")
    assert packet.show(dump=True)


LONG = st.integers(0, 0xFFFFFFFF)
ACKS = st.builds(Ack, st.integers(65003, 65011), st.integers(0, 9), st.integers(1, 254), LONG, LONG)


@settings(deadline=None)
@given(st.lists(ACKS, max_size=8), st.binary(min_size=8, max_size=8))
def test_ack_layers_agree_with_the_plain_decoder(acks, data):
    packet = FLnet(frame(encode_acks(acks) + data, tcd=65000, c_sz1=4))
    assert [Ack(**ack.fields) for ack in packet.acks] == acks
    assert packet.data == data


def test_a_frame_cut_anywhere_rebuilds(published_frame):
    for raw in (published_frame[42:], frame(NAMES, tcd=65012)):
        for size in range(1, len(raw)):
            assert rebuilt(datagram(raw[:size]))[28:] == raw[:size]


ONE_ACK = bytes.fromhex("00010000 fded 0001 00010003 00000007 00000009")


@pytest.mark.parametrize(
    ("fields", "data"),
    [
        ({"tcd": 65000, "cbn": 1, "tbn": 1}, ONE_ACK),  # a separate token
        ({"tcd": 65000, "cbn": 0, "tbn": 2}, ONE_ACK),
        ({"tcd": 65001, "cbn": 2, "tbn": 2}, ONE_ACK),  # a block of their own
        (
            {"tcd": 65001, "cbn": 2, "tbn": 2},
            ONE_ACK + bytes(64),
        ),  # after a block that is not full
        ({"tcd": 65000, "cbn": 2, "tbn": 2}, bytes(64) + ONE_ACK),
    ],
)
def test_acks_are_found_wherever_the_engine_takes_them(fields, data):
    sent = bytes(FLnet(c_sz2=64, **fields) / data)
    frame = FLnet(sent)
    assert [(ack.address, ack.seq) for ack in frame[FLnetAcks].acks] == [(0x10003, 9)]
    assert bytes(frame) == sent
