from datetime import UTC

import pytest

from analyzer.flnet.model.dissection import dissect
from analyzer.flnet.views.packets.summary import summarize
from analyzer.flnet.views.packets.tree import field_tree
from analyzer.report.packet_list import hex_lines, tree_lines
from dissectors.flnet.acks import Ack, encode_acks
from dissectors.flnet.names import Names, encode_names
from tests.sample_packets import arp, ethernet, frame, ip, numbered, udp

ACK = encode_acks([Ack(65005, 2, 0x10003, 1, 8)])
WITH_ACK = frame(2, 3, ACK + b"\x34\x12\x78\x56", c_ad1=0x28, c_sz1=1, c_ad2=0x280, c_sz2=1)
JOINING = frame(3, 255, encode_names(Names("A\x1b[2J", "SHARP", "")) + bytes(2), tcd=65002)


def dissected(data):
    return dissect(numbered(data)[0])


def flattened(rows):
    for row in rows:
        yield row
        yield from flattened(row.children)


@pytest.mark.parametrize(
    ("data", "summary"),
    [
        (frame(1, 2), ("1", "2", "token")),
        (frame(1, 2, uls=0x6000, lks=0x80), ("1", "2", "token, STOP, ALARM, overlap flag")),
        (frame(1, 255, b"ab", tcd=65001, tbn=2), ("1", "all", "data 1/2, 2 bytes")),
        (WITH_ACK, ("2", "3", "token + data 1/1, 24 bytes, ACK to 3 for SEQ 8")),
        (JOINING, ("3", "all", "participation request, A\\x1b[2J, SHARP")),
        (frame(1, 2, tcd=65009, seq=4), ("1", "2", "stop request, SEQ 4")),
        (frame(1, 2, bsize=99), ("1", "2", "token [malformed: BSIZE is too large]")),
        (frame(9)[:70], ("9", "?", "FL-net, but the capture cut off its header")),
        (ethernet(ip(udp(b"FACN"))), ("11", "?", "malformed: only 4 bytes")),
        (arp(), ("", "", "ARP: who has 192.168.250.1? 192.168.250.7 is at 08:00:19:10:00:07")),
    ],
)
def test_summary(data, summary):
    assert summarize(dissected(data), None) == summary


def test_rows_point_at_their_bytes():
    rows = {row.label: row for row in flattened(field_tree(dissected(WITH_ACK), None, UTC))}
    for label, value, raw in [
        ("TCD (transaction code)", "65000 (token)", b"\xfd\xe8"),
        ("SA (source address)", "0x00010002 (node 2)", b"\0\1\0\2"),
        ("to node 3", "SEQ 8, TCD 65005, buffer full", ACK[4:]),
        ("CB0028", "1234", b"\x34\x12"),
        ("CW0280", "5678", b"\x78\x56"),
    ]:
        row = rows[label]
        assert (row.value, WITH_ACK[row.offset : row.offset + row.size]) == (value, raw)


def test_a_packet_cut_anywhere_still_has_a_tree():
    for data in (WITH_ACK, JOINING, arp()):
        for size in range(len(data)):
            assert summarize(dissected(data[:size]), None).info
            tree = field_tree(dissected(data[:size]), None, UTC)
            assert all(row.offset + row.size <= size for row in flattened(tree))


def test_tree_lines_mark_guesses_and_disarm_wire_text():
    lines = list(tree_lines(field_tree(dissected(JOINING), None, UTC)))
    assert lines[0] == "  Frame 1: 2026-01-01 00:00:00.000000000, 138 bytes"
    assert lines[-4:-2] == ["  Names [unconfirmed]", "    name: A\\x1b[2J"]


def test_hex_lines():
    assert list(hex_lines(b"FACN\x1b" + bytes(11) + b"~")) == [
        "  0000  46 41 43 4e 1b" + " 00" * 11 + "  FACN............",
        "  0010  7e" + " " * 47 + "~",
    ]
