import struct

import pytest

from dissectors.flnet.frame import find_frame
from dissectors.inet import open_envelope
from tests.script import Script

MAC = bytes([2, 0, 0, 0, 0, 1])
ETHERNET = Script().rotate().records[0][1]
IP = ETHERNET[14:]


def tags(*pairs):
    return ETHERNET[:12] + b"".join(struct.pack(">HH", *pair) for pair in pairs) + ETHERNET[12:]


@pytest.mark.parametrize(
    ("link_type", "packet", "mac", "vlans"),
    [
        (1, ETHERNET, MAC, ()),
        (1, ETHERNET + b"FCS!", MAC, ()),
        (1, tags((0x8100, 0xA00A)), MAC, (10,)),
        (1, tags((0x8100, 0xA000)), MAC, ()),
        (1, tags((0x88A8, 100), (0x8100, 10)), MAC, (100, 10)),
        (113, struct.pack(">HHH8sH", 1, 1, 6, MAC, 0x0800) + IP, MAC, ()),
        (276, struct.pack(">HHIHBB8s", 0x0800, 0, 3, 1, 1, 6, MAC) + IP, MAC, ()),
        (101, IP, None, ()),
        (228, IP, None, ()),
        (0, b"\2\0\0\0" + IP, None, ()),
        (108, b"\0\0\0\2" + IP, None, ()),
        (
            101,
            b"\x46" + IP[1:2] + (len(IP) + 4).to_bytes(2) + IP[4:20] + bytes(4) + IP[20:],
            None,
            (),
        ),
    ],
)
def test_the_frame_is_found_under_every_link_layer(link_type, packet, mac, vlans):
    frame = find_frame(open_envelope(link_type, packet), packet)
    assert (frame.link.src_mac, frame.link.vlans) == (mac, vlans)
    assert packet[frame.start : frame.end] == ETHERNET[42:]
    assert (frame.header.src, frame.header.dst, frame.header.tcd) == (1, 2, 65001)


@pytest.mark.parametrize("link_type", [0, 1, 101, 113, 276, 999])
def test_a_packet_cut_before_its_header_ends_has_no_header(link_type):
    for size in range(64):
        packet = ETHERNET[:size]
        frame = find_frame(open_envelope(link_type, packet), packet)
        assert frame is None or frame.header is None
