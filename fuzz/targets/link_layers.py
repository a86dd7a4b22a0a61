"""Link layers, VLAN tags, wrappers, IP, its fragments, UDP and ARP. Byte 0 picks the link type."""

from collections.abc import Iterator
from random import Random

from dissectors.flnet.codes import SETUP_PORT
from dissectors.flnet.frame import find_frame, is_setup_traffic
from dissectors.flnet.header import MAGIC
from dissectors.inet import open_envelope
from dissectors.link import ETHERNET
from dissectors.traffic import plain_traffic_name, traffic_name
from fuzz import records
from fuzz.checks import judge, show
from fuzz.mutation import mutate_bytes, rearrange
from fuzz.samples import one_of_each_code
from fuzz.target import Target
from tests.mirroring import TUNNELS, split
from tests.wrapping import WRAPPERS

_LINK_TYPES = (1, 113, 276, 197, 0, 101, 105, 239, 240, 241, 274)
_ARP = bytes.fromhex("ffffffffffff 020000000009 0806 0001 0800 0604 0001 020000000009 c0a8fa01")


def run(data: bytes) -> bool:
    packets = records.packets_of(data[1:], _LINK_TYPES[sum(data[:1]) % len(_LINK_TYPES)])
    show(packets[:4])
    for packet in (packet[3] for packet in packets):
        envelope = open_envelope(ETHERNET, packet)
        if name := plain_traffic_name(packet, MAGIC, SETUP_PORT):
            assert name == traffic_name(ETHERNET, envelope)
            assert not (find_frame(envelope, packet) or is_setup_traffic(envelope, packet))
    return judge(records.items_of(packets))


def seeds() -> Iterator[bytes]:
    def seed(link_type: int, *packets: bytes) -> bytes:
        return bytes([_LINK_TYPES.index(link_type)]) + records.pack((50, 0, p) for p in packets)

    packet = min(one_of_each_code(), key=len)
    mac, ip = packet[6:12], packet[14:]
    yield seed(1, packet, _ARP + bytes(10), packet[:12] + b"\x88\xa8\0\1\x81\0\0\2" + packet[12:])
    yield from (seed(1, wrap(packet, 1), wrap(wrap(packet, 2), 2)) for wrap in TUNNELS)
    yield seed(1, packet, packet.replace(MAGIC, b"text"), packet[:23] + b"\6" + packet[24:])
    yield seed(1, packet, *split(packet, 32))
    yield from (seed(1, *split(wrap(packet, 1), 64)) for wrap in TUNNELS[3:])
    for wrap, (link_type, _) in WRAPPERS.items():
        yield seed(link_type, wrap(packet, 1), wrap(_ARP + bytes(10), 2), wrap(packet, 3))
    yield seed(113, b"\0\1\0\1\0\6" + mac + b"\0\0\x08\0" + ip)
    yield seed(276, b"\x08\0\0\0\0\0\0\2\0\1\1\6" + mac + b"\0\0" + ip)
    yield seed(197, bytes(8) + b"\x82" + bytes(7 + 8 + 2) + packet)
    yield from (seed(0, b"\2\0\0\0" + ip), seed(101, ip), seed(105, packet))


def mutate(data: bytes, random: Random) -> bytes:
    steps = records.unpack(data[1:])
    if not steps or random.random() < 0.2:
        return data[:1] + records.pack(rearrange(steps, random))
    wait, cut, packet = steps[at := random.randrange(len(steps))]
    steps[at] = wait, cut, mutate_bytes(packet[:160], random) + packet[160:]
    return data[:1] + records.pack(steps)


TARGET = Target(run, seeds, mutate)
