import struct

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analyzer.flnet.bench.screening import LeftOut, Screen
from analyzer.flnet.ring_traffic import is_ring_traffic
from analyzer.model.packets import Interface
from dissectors.flnet.header import Header, encode_header
from tests.ring_packets import ARP, ETHERNET, OTHER, frames, tagged

EVERYTHING = Screen(all_messages=True, arp=True)


def datagram(payload, port=55001, flags=0, dst=b"\xc0\xa8\xfa\x02", protocol=17):
    ip = struct.pack(">BxHHHBB2x", 0x45, 28 + len(payload), 7, flags, 64, protocol)
    udp = struct.pack(">HHH2x", 55003, port, 8 + len(payload))
    return b"\x02" * 12 + b"\x08\x00" + ip + b"\xc0\xa8\xfa\x01" + dst + udp + payload


def message(tcd, data=b"", **fields):
    header = Header(sa=1, da=2, tcd=tcd, cbn=1, tbn=1, bsize=64 + len(data))._replace(**fields)
    return encode_header(header) + data


def check(data, screen=None, interface=ETHERNET):
    return (screen or Screen()).check((1, 0, interface, data, len(data), 0))


def test_of_all_codes_and_ports_only_the_ring_reads_and_echo_pass():
    passed = {
        (port, tcd)
        for tcd in (*range(0, 64990, 97), *range(64990, 65536))
        for port in range(54999, 55006)
        if isinstance(check(datagram(message(tcd), port)), bytes)
    }
    reads = (65003, 65005, 65007, 65011, 65013, 65015)
    assert passed == {
        *((55000, 65000), (55000, 65001), (55002, 65002), (55002, 65012)),
        *((55001, tcd + offset) for tcd in reads for offset in (0, 200)),
    }


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (datagram(message(65009)), LeftOut.COMMAND),
        (datagram(message(65009), 55000), LeftOut.COMMAND),
        (datagram(message(1000)), LeftOut.COMMAND),
        (datagram(message(65017)), LeftOut.IRREGULAR),
        (datagram(message(60000)), LeftOut.IRREGULAR),
        (datagram(message(65009)[:44]), LeftOut.IRREGULAR),
        (datagram(message(65000)), LeftOut.IRREGULAR),
        (datagram(message(65005, b"data")), LeftOut.IRREGULAR),
        (datagram(message(65015) + message(65009)), LeftOut.IRREGULAR),
        (datagram(message(65015, tbn=2)), LeftOut.IRREGULAR),
        (datagram(message(65001, bsize=900), 55000), LeftOut.IRREGULAR),
        (ARP, LeftOut.ARP),
    ],
)
def test_what_is_sent_only_when_asked_for(data, reason):
    assert check(data) is reason
    assert check(data, EVERYTHING) == (ARP[:42] if data is ARP else data)


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (datagram(message(65015, b"data"))[:-1], LeftOut.INCOMPLETE),
        (datagram(message(65015), flags=0x2000), LeftOut.INCOMPLETE),
        (datagram(message(65015), flags=0x0001), LeftOut.INCOMPLETE),
        (datagram(message(65015, bytes(1500))), LeftOut.INCOMPLETE),
        (datagram(message(65015), dst=b"\x0a\0\0\x02"), LeftOut.ROUTED),
        (datagram(message(65015), 55004), LeftOut.FOREIGN),
        (datagram(message(65015), protocol=6), LeftOut.FOREIGN),
        (datagram(b"\x01\x00\x00\x01\x01" + frames()[0], 37008), LeftOut.FOREIGN),  # TZSP
        (OTHER, LeftOut.FOREIGN),
    ],
)
def test_what_is_never_sent(data, reason):
    assert check(data, EVERYTHING) is reason


def test_a_ring_passes_with_its_tags_and_without_its_trailers():
    assert [check(data + b"FCS.") for data in frames()] == frames()
    assert check(tagged(frames()[0], 5)) == tagged(frames()[0], 5)
    assert check(frames()[0], interface=Interface(0, 113)) is LeftOut.FOREIGN


@settings(deadline=None)
@given(
    st.dictionaries(
        st.integers(0, 105).filter(lambda at: at not in (82, 83)), st.integers(0, 255), max_size=3
    ),
    st.integers(0, 106),
)
def test_no_damage_elsewhere_lets_a_stop_through(changes, size):
    data = bytearray(datagram(message(65009)))
    for at, value in changes.items():
        data[at] = value
    assert isinstance(check(bytes(data)), LeftOut)
    assert isinstance(check(bytes(data[:size])), LeftOut)


def test_a_capture_keeps_every_fragment_since_they_may_come_in_any_order():
    assert is_ring_traffic(datagram(bytes(80), flags=0x00B9))
    assert is_ring_traffic(datagram(message(65015), flags=0x2000))
    assert not is_ring_traffic(datagram(bytes(80)))
