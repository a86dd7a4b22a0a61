import pickle
from contextlib import suppress
from datetime import UTC

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analyzer.filters.errors import FilterError
from analyzer.filters.field import Context
from analyzer.filters.syntax import MAX_DEPTH, MAX_LENGTH
from analyzer.flnet.fields.table import FILTER_FIELDS
from analyzer.flnet.model import dissection
from analyzer.model.packets import Interface
from analyzer.protocols import compile_filter
from dissectors.flnet.acks import Ack, encode_acks
from dissectors.flnet.header import FIELDS
from dissectors.flnet.names import Names, encode_names
from tests.sample_packets import arp, ethernet, frame, ip, numbered, udp

ACKS = encode_acks([Ack(65005, 1, 0x10003, 0xAB, 8), Ack(65015, 2, 0x10004, 0xCD, 9)])
PACKETS = numbered(
    frame(1, 2, b"\x34\x12", c_sz1=1, seq=5, rct=10, lks=0x60),
    frame(1, 2, b"\x78\x56", c_sz1=1, seq=6, rct=11, lks=0x60, ip_id=2),  # the same shape
    frame(2, 1, ACKS + b"ab", c_sz1=1, tcd=65001, uls=0x40FF, lks=0x90, tags=(10, 20)),
    frame(3, 255, encode_names(Names("プレス１", "SHARP", "JW-50FL")) + bytes(2), tcd=65002),
    frame(3, 3, tcd=65205, m_rlt=2, uls=0xA000),
    frame(9)[:70],
    arp(),
)


def matching(text, packets=PACKETS):
    wanted = compile_filter(text, UTC)
    return [packet[0] for packet in packets if wanted.matches(packet)]


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        (" ", [1, 2, 3, 4, 5, 6, 7]),
        ("flnet", [1, 2, 3, 4, 5, 6]),
        ("flnet.src == 9", [6]),
        ("flnet and not flnet.tcd", [6]),
        ("flnet.tcd != 65000", [3, 4, 5]),
        ("!(flnet.tcd == 65000)", [3, 4, 5, 6, 7]),
        ("flnet.src ge 2 && flnet.src lt 9", [3, 4, 5]),
        ("2 < flnet.src", [4, 5, 6]),
        ("arp or flnet.src == 1 and flnet.seq == 6", [2, 7]),
        ("(arp || flnet.src == 1) and flnet.seq == 6", [2]),
        ("flnet.seq == 5 xor flnet.src == 1", [2]),
        ("flnet.seq == 5 or flnet.rct == 11", [1, 2]),
        ("not flnet.seq == 5 and frame.number < 3", [2]),
        ("flnet.rct == 012 or flnet.rct == 0b1011", [1, 2]),
        ("flnet.src in {1, 3..9}", [1, 2, 4, 5, 6]),
        ("flnet.src not in {1 3}", [3, 6, 7]),
        ("flnet.src == flnet.dst", [5]),
        ("flnet.seq > flnet.dst", [1, 2]),
        ("flnet.uls & 0x6000", [3, 5]),
        ("flnet.uls & 0xfff == 0xff", [3]),
        ("(flnet.uls & 0x8000) == 0", [3]),
        ("(flnet.uls & 0x4000) or arp", [3, 7]),
        ("flnet.uls.run == false && flnet.uls.alarm == 1 && flnet.uls.code == 255", [3]),
        ("flnet.uls.warning == True", [5]),
        ("flnet.lks.valid == 1 and flnet.lks.configured == 1", [1, 2]),
        ("flnet.lks.overlap == 1 and flnet.lks.signal_error == 1", [3]),
        ('flnet.tcd in {"Cyclic data", word_block_read_response}', [3, 5]),
        ('flnet.m_rlt == "not supported" or flnet.dst == all', [4, 5]),
        ('flnet.h_type == "FACN"', [1, 2, 3, 4, 5]),
        ('flnet.name == "プレス１" and flnet.vendor == SHARP', [4]),
        ('flnet.model matches "^jw-\\d+"', [4]),
        ('flnet.model contains "jw"', []),
        ('flnet.network contains "vlan 10.20"', [3]),
        ('flnet.ack.status == "buffer full" and flnet.ack.node == 3', [3]),
        ("flnet.ack.status != 1", []),
        ("flnet.ack.status !== 1", [3]),
        ("flnet.ack.seq === 8", []),
        ("flnet.ack.tcd == 65015 and flnet.ack.v_seq == 0xcd and count(flnet.ack.seq) == 2", [3]),
        ("flnet.data == 78:56", [2]),
        ('flnet.data[-2:] == "a\\x62"', [3]),
        ("flnet.data", [1, 2, 3, 4]),
        ("flnet.data_len == 0", [5]),
        ("len(flnet.data) == 32", [4]),
        ("ip.proto == udp and vlan.id == 20", [3]),
        ('frame.time >= "2026-01-01 09:00:00.005+09:00"', [6, 7]),
        ("frame.time_relative in {0.001..0.002}", [2, 3]),
        ("frame.time_delta == 0", [1]),
        ("ｆｌｎｅｔ．ｓｒｃ　＝＝　２ or flnet.vendor == “SHARP”", [3, 4]),
    ],
)
def test_matches(text, numbers):
    assert matching(text) == numbers


@pytest.mark.parametrize(
    ("text", "place", "reason"),
    [
        ("ip and flnet.tdc == 1", "flnet.tdc", "did you mean flnet.tcd?"),
        ("src == 1", "src", "did you mean flnet.src?"),
        ("flnet.src == flnet.dts", "flnet.dts", "did you mean flnet.dst?"),
        ("zzz", "zzz", "'flnet fields' lists"),
        ("flnet.tcd == tokn", "tokn", "did you mean 'token'?"),
        ("flnet.finding == token.timout", "token.timout", "did you mean token.timeout?"),
        ("flnet.finding in {token}", "token", "contains 'token.'"),
        ("flnet.src = 1", "=", "did you mean ==?"),
        ("flnet.src == 256", "256", "255 at most"),
        ("flnet.src == 08", "08", "needs a number"),
        ("flnet.src ==", "==", "ends too early"),
        ("flnet.src in {3..1}", "3..1", "ends before it starts"),
        ("flnet.src in {1", "1", "closing brace"),
        ("flnet.src in 1", "1", "in braces"),
        ("(ip or arp", "arp", "closing bracket"),
        ("ip AND udp", "AND", "lower case"),
        ("ip udp", "udp", "an operator"),
        ('flnet.name == "ab', '"ab', "never closed"),
        ("ip.src == 192.168.250", "192.168.250", "not an address"),
        ("eth.src == 08:00", "08:00", "not a MAC address"),
        ("flnet.src contains 1", "contains", "needs text or bytes"),
        ("flnet.src == ip.src", "ip.src", "cannot be compared"),
        ('flnet.name ~ "("', '"("', "no regular expression"),
        ("frame[3-1] == 00", "[3-1]", "write a slice"),
        ("frame.time > 10:42", "10:42", "date and time"),
        ("1 == 1", "1", "a field such as"),
        ("__import__(os)", "__import__", "no function"),
    ],
)
def test_a_wrong_filter_names_its_place(text, place, reason):
    with pytest.raises(FilterError) as caught:
        compile_filter(text)
    error = pickle.loads(pickle.dumps(caught.value))
    assert text[error.start : error.end] == place
    assert reason in str(error.text)


def test_fields_are_those_of_the_packet_inside_a_tunnel():
    gre = bytes.fromhex("0000 6558")
    inner = (frame(1, 2), frame(2, 1, tags=(10,)))
    packets = numbered(*(ethernet(ip(gre + each, node=99, protocol=47)) for each in inner))
    assert matching("vlan.id", packets) == [2]
    assert matching("vlan.id === 10 and eth.type == 0x8100 and eth[11] == 02", packets) == [2]
    assert matching("ip.src == 192.168.250.1 and flnet.dst == 2", packets) == [1]


def test_limits():
    assert matching("(" * MAX_DEPTH + "arp" + ")" * MAX_DEPTH) == [7]
    assert matching("||".join(["arp"] * (MAX_LENGTH // 5))) == [7]
    for text in ("!" * (MAX_DEPTH + 1) + "arp", "(" * 2000 + "arp" + ")" * 2000):
        with pytest.raises(FilterError, match="32 deep at most"):
            compile_filter(text)
    with pytest.raises(FilterError, match="4,096 characters at most"):
        compile_filter("arp".ljust(MAX_LENGTH + 1))


def test_findings():
    wanted = compile_filter("flnet.finding == frame.port")
    assert wanted.needs_findings
    assert wanted.matches(PACKETS[0], {"node.stop", "frame.port"})
    assert not wanted.matches(PACKETS[0], {"node.stop"})
    assert not wanted.matches(PACKETS[0])
    assert not compile_filter('flnet.name == "flnet.finding"').needs_findings


def test_relative_times_start_again_with_the_capture():
    wanted = compile_filter("frame.time_delta <= 0")
    assert [packet[0] for packet in PACKETS * 2 if wanted.matches(packet)] == [1, 1]
    assert wanted.matches_in(PACKETS[3], Context(previous_ns=PACKETS[4][1]))


def test_a_flag_alone_gets_a_hint():
    assert "flnet.uls.alarm == 1" in str(compile_filter("ip and flnet.uls.alarm").hints[0])
    assert compile_filter("flnet.uls.alarm == 1").hints == ()


def test_every_header_field_is_in_the_table_with_its_grade():
    for field in FIELDS:
        row = FILTER_FIELDS[f"flnet.{field.name}"]
        assert (str(row.meaning), row.grade) == (field.meaning, field.grade)


@pytest.mark.parametrize("limit", [1, 100])
def test_the_cache_of_shapes_changes_no_value(monkeypatch, limit):
    monkeypatch.setattr("analyzer.flnet.model.shapes.MAX_CACHED_SHAPES", limit)
    twin = frame(1, 2, b"zz", c_sz1=1, seq=7, rct=3, lks=0x60, ip_id=9, checksum=4)
    packets = [
        *PACKETS,
        *numbered(twin, twin[:-1], twin + bytes(4)),
        *numbered(twin, interface=Interface(1, 1, "eth1")),
        *numbered(twin, twin[14:], interface=Interface(0, 101)),
    ]
    for field in FILTER_FIELDS.values():
        bind = dissection.once_a_shape(field.bind)
        for packet in packets * 2:
            bound = bind(packet)
            cached = bound if isinstance(bound, tuple) else bound(packet, Context())
            assert cached == field.read(dissection.dissect(packet), Context()), field.name


TERMS = st.builds(
    str.format,
    st.sampled_from(["{}", "{}", "{}[1:2]", "{} & 1", "len({})", "count({})"]),
    st.sampled_from(list(FILTER_FIELDS)),
)
VALUES = st.sampled_from(["1", "-1.5", '""', '"\\777"', "1.2.3.4/8", "0a:0b", "{1..2}", "é", ":"])
SIGNS = st.sampled_from(["==", "!==", "<", "contains", "~", "in", "and", "&", ""])


@settings(max_examples=400, deadline=None)
@given(st.tuples(TERMS | VALUES, SIGNS, TERMS | VALUES).map(" ".join) | st.text(max_size=12))
def test_any_text_is_refused_or_runs(text):
    with suppress(FilterError):
        matching(text)


@pytest.mark.parametrize(
    "name", ["tcp.analysis.flags", "dns.qry.name", "ftp", "ip.dsfield.dscp", "_ws.col.Info"]
)
def test_a_name_that_only_wireshark_has_points_to_the_plug_in(name):
    with pytest.raises(FilterError, match="flnet wireshark install"):
        compile_filter(name)


@pytest.mark.parametrize(
    ("typed", "meant"), [("ip.scr", "ip.src"), ("bootp", "dhcp"), ("upd", "udp")]
)
def test_a_slip_still_gets_a_suggestion(typed, meant):
    with pytest.raises(FilterError, match=f"did you mean {meant}"):
        compile_filter(typed)


@pytest.mark.parametrize("name", ["melsec", "mrp"])
def test_another_protocol_is_no_slip(name):
    with pytest.raises(FilterError, match="lists the fields"):
        compile_filter(name)


def test_a_protocols_name_is_a_plain_word_beside_a_text():
    (packet,) = numbered(frame(body=b"dns".ljust(32), tcd=65002))
    assert compile_filter("flnet.name == dns").matches(packet)


def test_malformed_is_an_impossible_length_and_not_a_short_snap():
    whole, wanted = frame(body=bytes(8)), compile_filter("_ws.malformed")
    short, bad_udp = ethernet(ip(udp(b"FACN1234"))), ethernet(ip(udp(b"hello")[:-2]))
    packets = numbered(whole, frame(bsize=99), short, bad_udp, ethernet(ip(udp(b"hello"))))
    packets.append((6, 0, packets[0][2], whole[:30], len(whole), 0))
    assert [packet[0] for packet in packets if wanted.matches(packet)] == [2, 3, 4]
