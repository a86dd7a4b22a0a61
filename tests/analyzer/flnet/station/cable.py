"""Datagrams written out by hand, and stations joined by a plain list."""

import struct

from analyzer.flnet.model.memory import Area
from analyzer.flnet.station.events import Send
from analyzer.flnet.station.settings import Advert, Settings
from analyzer.flnet.station.station import Station
from dissectors.flnet.header import decode_header

MS = 1_000_000
TOKEN, CYCLIC, PARTICIPATION, TRIGGER = 65000, 65001, 65002, 65012

# The frame that the manuals print: node 11 passes the token to node 1, with 4 + 64 words.
PUBLISHED = bytes.fromhex(
    "4641434e 000000c8 0001000b 00010001 00070700 00000000 01000000 8000 0000 00000000"
    "0a 00 0000 fde8 0000 0028 0004 0280 0040 0000 80 00 01 01 00c8 61 32 0002"
    "5b91 0000 0000 0000 5b91"
).ljust(200, b"\0")


def datagram(tcd, src, dst, body=b"", *, seq=0, block=(1, 1), area2=(0, 0), at=(0, 0), **more):
    """`at` is M_ADD and M_SZ. The sender's V_SEQ is 7, and its TW 50 ms."""
    size = 64 + len(body)
    return (
        struct.pack(">4sIHHHHII", b"FACN", size, 1, src, 1, dst, more.get("v_seq", 7), seq)
        + struct.pack(">IHHIBBHH", 0, 0x8000, at[1], at[0], more.get("mft", 0), 0, 0, tcd)
        + struct.pack(">6HBB", 0, 0, 0, *area2, 0x8200, 0x80, 0)
        + struct.pack(">BBHBBH", *block, more.get("bsize", size), 0x60, 50, 0)
        + body
    )


def station(number, policy=None, controller=None, **settings):
    """It has two words of area 2, at ten times its number, and reacts in 1 ms."""
    settings = {"advert": Advert(area2=Area(10 * number, 2)), "reaction": MS, **settings}
    return Station(Settings(number, **settings), policy, controller)


def member(number=2, others=(1, 3), policy=None, **settings):
    """In a running ring, whose lowest node has the token at time 0. Its V_SEQ is 99."""
    node = station(number, policy, **settings)
    node.start(99, 0)
    node.resume({number: node.configured} | dict.fromkeys(others, Advert()), rct=1000)
    return node


def run(stations, until):
    """Tick each station on time, and give what it sends to all. Returns (time, output) pairs."""
    log = []
    while (node := min(stations, key=lambda each: each.next_deadline)).next_deadline <= until:
        now = node.next_deadline
        pending = list(node.tick(now))
        for item in pending:
            log.append((now, item))
            if isinstance(item, Send):
                for other in stations:
                    pending += other.receive(item.datagram, now)
    return log


def sent(log):
    """The time, header and data of each frame."""
    sends = [(time, item.datagram) for time, item in log if isinstance(item, Send)]
    return [(time, decode_header(raw), raw[64:]) for time, raw in sends]


def take_turn(node, now):
    """Hand node 2 the token, and return the header and data of what it sends."""
    node.receive(datagram(TOKEN, 3, 1), now)
    node.receive(datagram(TOKEN, 1, 2), now)
    return [frame[1:] for frame in sent(run([node], now + 5 * MS))]
