from dataclasses import asdict

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scapy.config import conf
from scapy.layers.inet import IP, UDP
from scapy.packet import Raw, fuzz

from dissectors.flnet import layers
from dissectors.flnet.header import Header, encode_header
from dissectors.flnet.layers import FLnet
from dissectors.flnet.services import decode_body, encode_profile

PROFILE = b"\x30\x10\x30\x0e\x13\x06VENDOR\x13\x04ACME"
WRITE = bytes.fromhex("0100 2800 0400 8002 4000") + b"PRESS2    "
PARAMETERS = b"PRESS1".ljust(30) + bytes(8) + b"\x32\0" + bytes(4) + b"\x80\0" + bytes(10)
AREAS = {"area1_address": 0x28, "area1_size": 4, "area2_address": 0x280, "area2_size": 64}

# The layer's name, its TCD, its fields, its data, and the M_SZ that follows from it.
SERVICES = [
    ("ByteReadRequest", 65003, {}, b"", 0),
    ("ByteReadResponse", 65203, {"data": b"abc"}, b"abc", 3),
    ("ByteWriteRequest", 65004, {"data": b"abc"}, b"abc", 3),
    ("ByteWriteResponse", 65204, {}, b"", 0),
    ("WordReadRequest", 65005, {}, b"", 0),
    ("WordReadResponse", 65205, {"words": [0x1234] * 512}, b"\x34\x12" * 512, 512),
    ("WordWriteRequest", 65006, {"words": [1, 0x200]}, b"\x01\0\0\x02", 2),
    ("WordWriteResponse", 65206, {}, b"", 0),
    ("ParameterReadRequest", 65007, {}, b"", 0),
    ("ParameterReadResponse", 65207, {"node_name": "PRESS1", "tw": 50}, PARAMETERS, 0),
    ("ParameterWriteRequest", 65008, {"selector": 1, "node_name": "PRESS2", **AREAS}, WRITE, 0),
    ("ParameterWriteResponse", 65208, {}, b"", 0),
    ("StopRequest", 65009, {}, b"", 0),
    ("StopResponse", 65209, {}, b"", 0),
    ("StartRequest", 65010, {}, b"", 0),
    ("StartResponse", 65210, {}, b"", 0),
    ("ProfileReadRequest", 65011, {}, b"", 0),
    ("ProfileReadResponse", 65211, {"data": encode_profile({"VENDOR": "ACME"})}, PROFILE, 0),
    ("LogReadRequest", 65013, {}, b"", 0),
    ("LogReadResponse", 65213, {"values": [258] + [0] * 127}, b"\x02\x01" + bytes(510), 0),
    ("LogClearRequest", 65014, {}, b"", 0),
    ("LogClearResponse", 65214, {}, b"", 0),
    ("EchoRequest", 65015, {"data": b"ping"}, b"ping", 0),
    ("EchoResponse", 65215, {"data": b"ping"}, b"ping", 0),
    ("VendorRequest", 65016, {"data": b"x"}, b"x", 0),
    ("VendorResponse", 65216, {"data": b"y"}, b"y", 0),
    ("Transparent", 20000, {"data": b"z"}, b"z", 0),
]


def dissected(tcd, data=b"", **fields):
    return FLnet(encode_header(Header(**{"sa": 2, "da": 1, "tcd": tcd, **fields})) + data)


@pytest.mark.parametrize(
    ("name", "tcd", "fields", "data", "m_sz"), SERVICES, ids=[row[0] for row in SERVICES]
)
def test_each_service_builds_and_dissects(name, tcd, fields, data, m_sz):
    layer = getattr(layers, f"FLnet{name}")
    raw = bytes(UDP() / FLnet() / layer(**fields))
    packet = UDP(raw)
    assert raw[72:] == data
    assert (packet.dport, packet.tcd, packet.m_sz, packet.bsize) == (55001, tcd, m_sz, len(raw) - 8)
    assert packet.layers() == [UDP, FLnet, layer]
    assert {field: getattr(packet[layer], field) for field in fields} == fields
    assert bytes(FLnet() / fuzz(layer())).startswith(b"FACN")


def test_summaries():
    assert (
        dissected(65005, m_add=0x400, m_sz=4).summary()
        == "FL-net 2 > 1 word block read request: 4 words at 0x00000400"
    )
    assert dissected(65009).summary() == "FL-net 2 > 1 stop request"
    assert dissected(65203, m_rlt=2).summary().endswith("read response: not supported")


def test_wire_text_is_escaped():
    for packet in (
        dissected(65207, b"\x1b[2J" + PARAMETERS[4:]),
        dissected(65211, encode_profile({"VENDOR": "\x1b[2J", "\x1b[2J": 1})),
    ):
        assert "\\x1b[2J" in packet.summary()
        assert "\x1b" not in packet.summary() + packet.show(dump=True)


def test_profile(lqe000_profile):
    packet = dissected(65211, lqe000_profile)
    assert packet[layers.FLnetProfileReadResponse].to_profile().model == "LQE000"
    assert "'REVDATA': (1999, 11, 15)" in packet.show(dump=True)


def test_log_is_filled_up_and_shown_by_name():
    packet = FLnet(
        bytes(FLnet() / layers.FLnetLogReadResponse(values=[9, *[0] * 11, 4, 0, 0, 0, 7]))
    )
    shown = packet.show(dump=True)
    assert len(packet.values) == 128
    assert "[0] sends: 9" in shown
    assert "[12] tokens sent (unconfirmed): 4" in shown
    assert "[16] 7" in shown


def test_error_response():
    packet = FLnet(bytes(FLnet(tcd=65205) / layers.FLnetErrorResponse(data=b"\xfe\xff")))
    assert (packet.m_rlt, packet[layers.FLnetErrorResponse].data) == (1, b"\xfe\xff")


@pytest.mark.parametrize(
    ("tcd", "data", "bsize"),
    [(65207, bytes(55), 119), (65211, b"", 64), (65015, b"pi", 68), (65020, b"x", 65)],
)
def test_data_that_fits_no_layer(tcd, data, bsize):
    assert dissected(tcd, data, bsize=bsize)[layers.FLnetMessage].data == data


def test_padding_behind_the_frame():
    packet = dissected(65205, b"\x01\0\0", bsize=66)
    assert (packet.words, packet[Raw].load) == ([1], b"\0")


def test_a_response_answers_its_request():
    request = FLnet(sa=1, da=2, seq=7) / layers.FLnetWordReadRequest()
    for response in dissected(65205, b"ab", seq=90), dissected(65205, m_rlt=1):
        assert response.answers(request)
        assert response.hashret() == request.hashret()
        assert not request.answers(response)
    assert not request.answers(request)
    assert not dissected(65203).answers(request)
    assert not dissected(65205, sa=3).answers(request)
    assert not dissected(65205, da=3).answers(request)
    assert not dissected(65205).answers(Raw(b"x"))
    assert layers.FLnetStopResponse().answers(layers.FLnetStopRequest())
    assert not layers.FLnetStopResponse().answers(layers.FLnetStartRequest())


def test_any_node_may_answer_a_broadcast():
    assert dissected(65214).answers(FLnet(sa=1, da=255) / layers.FLnetLogClearRequest())


def test_other_transparent_codes_have_no_known_answer():
    assert not dissected(12200).answers(FLnet(sa=1, da=2, tcd=12000))


def test_whole_packets_pair_once_scapy_stops_comparing_ports(monkeypatch):
    monkeypatch.setattr(conf, "checkIPsrc", False)
    one, two = "192.0.2.1", "192.0.2.2"
    request = IP(src=one, dst=two) / UDP() / FLnet(sa=1, da=2) / layers.FLnetStopRequest()
    response = IP(src=two, dst=one) / UDP() / FLnet(sa=2, da=1) / layers.FLnetStopResponse()
    assert response.answers(request)
    assert response.hashret() == request.hashret()


@settings(deadline=None)
@given(st.binary(min_size=512, max_size=512))
def test_layers_agree_with_the_plain_decoder(data):
    parameters = asdict(decode_body(Header(tcd=65207), data[:56]))
    layer = dissected(65207, data[:56]).payload
    assert (layer.node_name, layer.vendor, layer.model) == parameters.pop("names")
    assert {name: getattr(layer, name) for name in parameters} == parameters

    write = asdict(decode_body(Header(tcd=65008), data[:20]))
    layer = dissected(65008, data[:20]).payload
    assert layer.node_name == write.pop("name")
    assert {name: getattr(layer, name) for name in write} == write

    assert tuple(dissected(65213, data).values) == decode_body(Header(tcd=65213), data).values


@settings(deadline=None, max_examples=500)
@given(
    tcd=st.sampled_from([row[1] for row in SERVICES]),
    size=st.sampled_from([0, 1, 2, 3, 20, 56, 512]),
    surplus=st.integers(-2, 2),
    m_sz=st.integers(0, 3),
    fill=st.binary(min_size=1, max_size=8),
)
def test_any_message_rebuilds_from_its_fields(tcd, size, surplus, m_sz, fill):
    data = (fill * 514)[: max(size + surplus, 0)]
    packet = dissected(tcd, data, bsize=64 + size, m_sz=m_sz)
    packet.clear_cache()
    assert bytes(packet)[64:] == data
    assert packet.summary()
    assert packet.show(dump=True)
