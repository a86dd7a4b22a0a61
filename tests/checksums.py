"""Gives packets right checksums, apart from the product's own code."""

import struct
import zlib


def checksum(data):
    total = sum(struct.unpack(f">{(len(data) + 1) // 2}H", data + bytes(len(data) % 2)))
    return (0xFFFF - total % 0xFFFF).to_bytes(2)


def with_ip_checksum(packet):
    end = 14 + 4 * (packet[14] & 15)
    return packet[:24] + checksum(packet[14:24] + packet[26:end]) + packet[26:]


def with_checksums(packet):
    """Of IPv4 on plain Ethernet."""
    start, end = 14 + 4 * (packet[14] & 15), 14 + int.from_bytes(packet[16:18])
    protocol = packet[23]
    at = start + {1: 2, 6: 16, 17: 6}[protocol]
    pseudo = packet[26:34] + struct.pack(">HH", protocol, end - start) if protocol != 1 else b""
    value = checksum(pseudo + packet[start:at] + packet[at + 2 : end])
    return with_ip_checksum(packet[:at] + value + packet[at + 2 :])


def with_fcs(packet):
    packet = packet.ljust(60, b"\0")
    return packet + zlib.crc32(packet).to_bytes(4, "little")
