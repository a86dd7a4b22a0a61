"""Wrappers that the product has no parser for. Each has bytes that change with every packet."""

import struct

from tests.mirroring import _outer


def in_udp(payload, n, port):
    head = struct.pack(">4H", 49152 + n % 9000, port, 8 + len(payload), n & 0xFFFF)
    return _outer(head + payload, 17, n)


def vxlan(data, n, vni=7):
    return in_udp(struct.pack(">II", 0x0800_0000, vni << 8) + data, n, 4789)


def geneve(data, n):
    options = struct.pack(">HBBQ", 0x0102, 1, 2, n * 0x0101_0101)
    return in_udp(struct.pack(">BxHI", 3, 0x6558, 7 << 8) + options + data, n, 6081)


def vxlan_over_ipv6(data, n):
    outer = vxlan(data, n)
    head = struct.pack(">IHBB", 6 << 28 | n, len(outer) - 34, 17, 64) + bytes(range(32))
    return outer[:12] + b"\x86\xdd" + head + outer[34:]


def hsr(data, n):
    return data[:12] + struct.pack(">3H", 0x892F, len(data) - 8, n & 0xFFFF) + data[12:]


def vn_tag(data, n):
    return data[:12] + struct.pack(">3H", 0x8926, 0x8100, 5) + data[12:]


def mpls(data, n):
    return data[:12] + struct.pack(">HII", 0x8847, 0x0001_0040, 0x0002_0140) + data[14:]


def pseudowire(data, n):
    return bytes.fromhex("020000000002 020000000001 8847 00010140") + n.to_bytes(4) + data


def pppoe(data, n):
    return data[:12] + struct.pack(">5H", 0x8864, 0x1100, 1, len(data) - 12, 0x21) + data[14:]


def ip_in_ip(data, n):
    return _outer(data[14:], 4, n)


def nameless(data, n):
    return in_udp(n.to_bytes(5) + data + n.to_bytes(4), n, 40000)


def nflog(data, n):
    stamp = struct.pack("<HH", 20, 3) + n.to_bytes(16)
    return b"\2\0\0\5" + stamp + struct.pack("<HH", len(data) - 10, 9) + data[14:]


def netanalyzer(data, n):
    return struct.pack("<BBH", 0, 4 | n % 2 << 6, len(data) + 4) + data + n.to_bytes(4)


def preamble(data, n):
    return b"\x55" * (6 + n % 2) + b"\xd5" + data + n.to_bytes(4)


def transparent_netanalyzer(data, n):
    return bytes(4) + preamble(data, n)


WRAPPERS = {
    vxlan: (1, "VXLAN"),
    geneve: (1, "Geneve"),
    vxlan_over_ipv6: (1, "VXLAN"),
    hsr: (1, "HSR"),
    vn_tag: (1, "VN-Tag"),
    mpls: (1, "MPLS"),
    pseudowire: (1, "MPLS"),
    pppoe: (1, "PPPoE"),
    ip_in_ip: (1, "IP-in-IP"),
    nameless: (1, "unknown"),
    nflog: (239, "NFLOG"),
    netanalyzer: (240, "netANALYZER"),
    transparent_netanalyzer: (241, "netANALYZER"),
    preamble: (274, "IEEE 802.3br"),
}
"""With the link type and the name."""
