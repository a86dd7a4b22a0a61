"""Ethernet, IPv4, UDP and ARP around a payload."""

import struct

BROADCAST_MAC = b"\xff" * 6
BROADCAST_HOST = 255
USUAL_SUBNET = 0xC0A8_FA00  # 192.168.250.0

_MAC_PREFIX = b"\x02FL"
_MIN_FRAME = 60
_TTL, _UDP = 128, 17
_UDP_HEADERS = struct.Struct(">6s6sHHHHHBBHIIHHHH")
_ARP = struct.Struct(">6s6sHHHBBH6sI6sI")
_ARP_OVER_IP = 0x0806, 1, 0x0800, 6, 4


def mac_address(host: int, unit: int = 0) -> bytes:
    """A locally administered address, so that no real maker appears in a capture."""
    return _MAC_PREFIX + struct.pack(">HB", unit, host)


def udp_packet(
    macs: tuple[bytes, bytes],
    ips: tuple[int, int],
    ports: tuple[int, int],
    ip_id: int,
    data: bytes,
) -> bytes:
    """Each pair is source, then destination. The UDP checksum is 0, as on real devices."""
    length = 28 + len(data)
    # A one's complement sum is the plain sum modulo 0xFFFF, so 32-bit terms can stay whole.
    checksum = -(0x4500 + length + ip_id + (_TTL << 8 | _UDP) + ips[0] + ips[1]) % 0xFFFF
    ip_fields = 0x4500, length, ip_id, 0, _TTL, _UDP, checksum, *ips
    headers = _UDP_HEADERS.pack(macs[1], macs[0], 0x0800, *ip_fields, *ports, length - 20, 0)
    return (headers + data).ljust(_MIN_FRAME, b"\0")


def arp_request(mac: bytes, ip: int, wanted_ip: int) -> bytes:
    packet = _ARP.pack(BROADCAST_MAC, mac, *_ARP_OVER_IP, 1, mac, ip, bytes(6), wanted_ip)
    return packet.ljust(_MIN_FRAME, b"\0")


def arp_reply(mac: bytes, ip: int, asker_mac: bytes, asker_ip: int) -> bytes:
    packet = _ARP.pack(asker_mac, mac, *_ARP_OVER_IP, 2, mac, ip, asker_mac, asker_ip)
    return packet.ljust(_MIN_FRAME, b"\0")


def is_unicast(packet: bytes) -> bool:
    return not packet[0] & 1


def sender_host(packet: bytes) -> int:
    """By the addresses that `mac_address` gives, or else by IP address."""
    return packet[11 if packet[6:9] == _MAC_PREFIX else 29]


def with_vlan_tag(packet: bytes, vlan: int) -> bytes:
    return packet[:12] + struct.pack(">HH", 0x8100, vlan) + packet[12:]
