"""Wraps and splits packets as switches and IP stacks do, apart from the product's own code."""

import struct

SWITCH, LAPTOP = bytes([10, 0, 0, 1]), bytes([10, 0, 0, 2])


def _outer(payload, protocol, n, src=SWITCH):
    ip = struct.pack(">BxHHHBBH", 0x45, 20 + len(payload), n & 0xFFFF, 0, 64, protocol, ~n & 0xFFFF)
    return bytes.fromhex("020000000002 020000000001 0800") + ip + src + LAPTOP + payload


def gre(data, n):
    return _outer(struct.pack(">HHH2xII", 0xB000, 0x6558, n & 0xFFFF, 77, n) + data, 47, n)


def gre_of_ip(data, n):
    return _outer(struct.pack(">HH", 0, 0x0800) + data[14:], 47, n)


def erspan1(data, n):
    return _outer(struct.pack(">HH", 0, 0x88BE) + data, 47, n)


def erspan2(data, n, vlan=0, session=5, src=SWITCH):
    header = struct.pack(">HHIHHI", 0x1000, 0x88BE, n, 0x1000 | vlan, session, 9)
    return _outer(header + data, 47, n, src)


def erspan3(data, n):
    header = struct.pack(">HHIHHIHH", 0x1000, 0x22EB, n, 0x2000, 5, 1000 * n, 0, 0x0001)
    return _outer(header + struct.pack(">HHI", 0x0C00, 1, n) + data, 47, n)


def tzsp(data, n, port=37008):
    payload = bytes.fromhex("01000001 00 2804") + n.to_bytes(4) + b"\x01" + data
    return _outer(struct.pack(">4H", 40000, port, 8 + len(payload), n & 0xFFFF) + payload, 17, n)


TUNNELS = (gre, gre_of_ip, erspan1, erspan2, erspan3, tzsp)


def wrapped(records, wrap):
    packets = ((time, wrap(data, n)) for n, (time, data, _) in enumerate(records, 1))
    return [(time, data, len(data)) for time, data in packets]


def split(data, size):
    """The fragments of an IPv4 packet on plain Ethernet."""
    payload = data[34 : 14 + int.from_bytes(data[16:18])]
    if len(payload) <= size:
        return [data]
    pieces = []
    for at in range(0, len(payload), size):
        piece = payload[at : at + size]
        flags = at // 8 | (0x2000 if at + size < len(payload) else 0)
        head = data[:16] + (20 + len(piece)).to_bytes(2) + data[18:20] + flags.to_bytes(2)
        pieces.append((head + data[22:34] + piece).ljust(60, b"\0"))
    return pieces


def fragmented(records, size, arrange=list):
    """`arrange` may reorder, repeat or drop the fragments of each split packet."""
    result = []
    for time, data, _ in records:
        pieces = split(data, size)
        pieces = list(arrange(pieces)) if len(pieces) > 1 else pieces
        result += [(time + 1000 * at, piece, len(piece)) for at, piece in enumerate(pieces)]
    return result
