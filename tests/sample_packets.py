"""Packets built from literal bytes, for the tests of filters and of the packet list."""

import struct

from analyzer.capture.export import write_packets
from analyzer.capture.files import CaptureFiles
from analyzer.model.packets import Interface
from dissectors.flnet.header import Header, encode_header, node_address

START_NS = 1_767_225_600 * 10**9  # 2026-01-01 00:00:00 UTC
ETHERNET = Interface(0, 1)


def ethernet(payload, ethertype=0x0800, node=11, tags=()):
    tagged = b"".join(struct.pack(">HH", 0x8100, tag) for tag in tags)
    macs = b"\xff" * 6 + bytes([8, 0, 0x19, 0x10, 0, node])
    return macs + tagged + ethertype.to_bytes(2) + payload


def ip(payload, node=11, protocol=17, ip_id=1, flags=0, subnet=250, options=b""):
    size = 20 + len(options)
    head = (0x40 | size // 4, 0, size + len(payload), ip_id, flags, 128, protocol, ip_id ^ 0x55)
    addresses = bytes([192, 168, subnet, node, 192, 168, subnet, 255])
    return struct.pack(">BBHHHBBH", *head) + addresses + options + payload


def udp(payload, port=55000, checksum=0):
    return struct.pack(">HHHH", 55003, port, 8 + len(payload), checksum) + payload


def frame(src=11, dst=1, body=b"", tags=(), ip_id=1, checksum=0, options=b"", **fields):
    fields = {"tcd": 65000, "uls": 0x8000, "cbn": 1, "tbn": 1, "bsize": 64 + len(body), **fields}
    header = encode_header(Header(sa=node_address(src), da=node_address(dst), **fields))
    datagram = udp(header + body, checksum=checksum)
    return ethernet(ip(datagram, src, ip_id=ip_id, options=options), node=src, tags=tags)


def arp(node=7):
    sender = bytes([8, 0, 0x19, 0x10, 0, node, 192, 168, 250, node])
    target = bytes(6) + bytes([192, 168, 250, 1])
    return ethernet(bytes.fromhex("0001080006040001") + sender + target, 0x0806, node)


def numbered(*datas, interface=ETHERNET):
    """One a millisecond."""
    return [
        (at + 1, START_NS + at * 10**6, interface, data, len(data), 0)
        for at, data in enumerate(datas)
    ]


def saved(path, *datas):
    write_packets(numbered(*datas), path)
    return path


def read_back(path):
    return [packet for item in CaptureFiles([path]) if isinstance(item, list) for packet in item]
