"""Builds pcapng blocks by hand, apart from the product's own writer."""

import struct


def block(kind, body, order="<"):
    body += bytes(-len(body) % 4)
    length = struct.pack(order + "I", len(body) + 12)
    return struct.pack(order + "I", kind) + length + body + length


def option(code, value, order="<"):
    return struct.pack(order + "HH", code, len(value)) + value + bytes(-len(value) % 4)


def section(order="<"):
    return block(0x0A0D0D0A, struct.pack(order + "IHHq", 0x1A2B3C4D, 1, 0, -1), order)


def interface(link_type=1, options=b"", snap_length=0, order="<"):
    return block(1, struct.pack(order + "HHI", link_type, 0, snap_length) + options, order)


def packet(ticks, data, index=0, options=b"", order="<"):
    header = struct.pack(order + "5I", index, *divmod(ticks, 2**32), len(data), len(data))
    return block(6, header + data + bytes(-len(data) % 4) + options, order)


def statistics(ticks, drops, index=0):
    return block(
        5, struct.pack("<3I", index, *divmod(ticks, 2**32)) + option(5, struct.pack("<Q", drops))
    )
