"""A secret in every kind of payload, and none in the copy. FLNET_TRIALS=50 tries 50 seeds."""

import os
import struct
from functools import partial
from random import Random

import pytest

from dissectors.flnet.acks import Ack, encode_acks
from dissectors.flnet.codes import SERVICE_NAMES, Tcd
from dissectors.flnet.header import node_address
from dissectors.flnet.services import LOG_COUNTERS, encode_profile
from tests import pcapng
from tests.checksums import with_checksums, with_fcs, with_ip_checksum
from tests.mirroring import TUNNELS, split
from tests.ring_packets import tagged
from tests.sample_packets import arp, ethernet, frame, ip, read_back, udp
from tests.script import START, Script, pcap_bytes
from tests.scrubbing import assert_keeps_secrets, assert_same_reports, report
from tests.wrapping import WRAPPERS, hsr, in_udp, nameless

TRIALS = int(os.environ.get("FLNET_TRIALS", "1"))
each_seed = pytest.mark.parametrize("seed", range(TRIALS))
PROFILE = {"COMVER": 1, "ID": "SYSPARA", "REV": 0, "REVDATE": [2026, 1, 1], "DVCATEGORY": "PC"}


def name(text, secret):
    """Old memory lies behind its NUL."""
    return text + b"\0" + secret(9 - len(text))


def names(secret):
    return name(b"a", secret) + name(b"bc", secret) + name(b"d", secret)


def take_turn(ring, secret, acks=(), place="ahead"):
    data = secret(ring[ring.holder].size)
    pieces = [data[at : at + 1024] for at in range(0, len(data), 1024)]
    listed = encode_acks(acks) if acks else b""
    if place == "own block" and listed:
        pieces.append(listed)
    elif place in ("ahead", "behind"):
        pieces[-1] = listed + pieces[-1] if place == "ahead" else pieces[-1] + listed
    blocks = [(at, len(pieces), piece) for at, piece in enumerate(pieces, 1)]
    if place == "token":
        number, to = ring.holder, ring.after(ring.holder)
        for cbn, tbn, piece in blocks:
            ring.send(number, Tcd.CYCLIC, to, piece, cbn=cbn, tbn=tbn)
        ring.send(number, Tcd.TOKEN, to, listed)
        ring.position = ring.ring.index(to)
    else:
        ring.turn(blocks=blocks)


def services(secret, size):
    """Each with its code, the data of its request and of its response, and header fields."""
    log = b"".join(bytes([at, 0, 0, 0]) if at in LOG_COUNTERS else secret(4) for at in range(128))
    common = {**PROFILE, "VENDOR": "Maker", "DVMODEL": "M1", "RECIPE": secret.text()}
    profile = encode_profile(common, {secret.text(): [secret(size), secret.text()]})
    echo, link = secret(size), struct.pack("<BHH", 0, 0x0800, size)
    yield Tcd.BYTE_READ, b"", secret(size), {"m_sz": size}
    yield Tcd.BYTE_WRITE, secret(size), b"", {"m_sz": size}
    yield Tcd.WORD_READ, b"", secret(size), {"m_sz": size // 2}
    yield Tcd.WORD_WRITE, secret(size), b"", {"m_sz": size // 2}
    yield Tcd.PARAMETER_READ, b"", names(secret) + bytes(range(26)), {}
    yield Tcd.PARAMETER_WRITE, struct.pack("<5H", 2, 1, 2, 3, 4) + name(b"e", secret), b"", {}
    yield Tcd.PROFILE_READ, b"", profile + secret(6), {}
    yield Tcd.LOG_READ, b"", log, {}
    yield Tcd.ECHO, echo, echo, {}
    yield Tcd.ECHO, secret(size), secret(size), {}
    yield (  # Sharp's computer link writes a register, and reads one
        1000,
        secret(40) + b"\x47\0\x34" + link + secret(size),
        secret(40) + b"\x45\0\x24\0" + link + secret(size),
        {},
    )
    for tcd in (*SERVICE_NAMES, 0, 1000, 1001, 10000, 59999, 60000, 65017, 65100):
        yield tcd, secret(size + 100), b"\xff" + secret(size + 100), {}  # it fits no layout
        yield tcd, b"", secret(size), {"m_rlt": 1 + tcd % 2}


def busy_ring(secret, seed, mode="separate", words=8, place="ahead", share=1):
    """A ring that starts, and in which each pair of turns brings a request and its response."""
    random = Random(seed)
    ring = Script((1, 2), mode, words=words)
    for tcd, number in ((Tcd.TRIGGER, 2), (Tcd.PARTICIPATION, 1), (Tcd.PARTICIPATION, 2)):
        ring.send(number, tcd, data=names(secret) + secret(2))
    acks = []
    chosen = [
        each for each in services(secret, 2 * random.randint(4, 40)) if random.random() < share
    ]
    for seq, (tcd, asked, answer, fields) in enumerate(chosen, 1):
        for sender, code, data in ((1, tcd, asked), (2, tcd + 200, answer)):
            own = {key: value for key, value in fields.items() if sender == 2 or key != "m_rlt"}
            ring.send(sender, code, 3 - sender, data, seq=seq, **own)
            take_turn(ring, secret, acks, place)
            acks = [Ack(code, 1, node_address(sender), 7, seq)]
    return [data for _, data in ring.records]


def odd_frames(secret):
    yield frame(body=secret(20), tcd=Tcd.CYCLIC)  # as long as an ACK list
    yield frame(body=b"\xff\xff" + secret(2), tcd=Tcd.CYCLIC)  # too, but it does not read as one
    yield frame(body=secret(132), tcd=Tcd.TOKEN)
    yield frame(body=secret(1400), tcd=Tcd.CYCLIC, cbn=9, tbn=2, c_sz2=3)
    yield frame(body=secret(40), tcd=Tcd.WORD_WRITE, bsize=70, m_sz=3)
    yield frame(body=secret(40), tcd=Tcd.ECHO, bsize=500)
    yield frame(body=secret(12), tcd=Tcd.PARTICIPATION)
    yield frame(body=names(secret) + secret(60), tcd=Tcd.TRIGGER)
    yield frame(body=secret(16), options=secret(8)) + secret(11)
    yield frame(body=secret(90), tcd=Tcd.CYCLIC)[:150]
    yield ethernet(ip(udp(b"FACN" + secret(7) + b"\x0b" + secret(40))))
    yield ethernet(ip(udp(b"FACX" + secret(100))))
    yield ethernet(ip(udp(secret(100), 55004)))


def other_traffic(secret):
    tcp = struct.pack(">HHIIHHHH", 1025, 502, 1, 2, 0x7018, 512, 0, 0) + secret(8)
    yield with_checksums(ethernet(ip(tcp + secret(50), protocol=6)))
    yield with_checksums(ethernet(ip(udp(secret(31), 9600), options=secret(12)))) + secret(9)
    yield with_checksums(ethernet(ip(b"\x08\0\0\0" + secret(60), protocol=1)))
    yield ethernet(ip(b"\3\3" + secret(6) + frame(body=secret(30))[14:], protocol=1))
    yield ethernet(ip(secret(64), protocol=50))
    yield ethernet(ip(secret(64), protocol=6, flags=100))
    yield with_ip_checksum(ethernet(ip(secret(64), flags=100)))
    for protocol, head in ((17, udp(bytes(52))[:6]), (6, tcp[:16]), (58, b"\x80\0"), (0, b"")):
        ipv6 = struct.pack(">IHBB", 6 << 28, 60, protocol, 64) + bytes(range(32))
        yield ethernet(ipv6 + head + b"\1\1" * bool(head) + secret(58 - len(head)), 0x86DD)
    for ethertype in (0x0040, 0x8892, 0x88A4, 0x88CC):
        yield ethernet(secret(64), ethertype)
    for ethertype in (0x0800, 0x0806, 0x86DD):
        yield ethernet(b"\xf0" + secret(64), ethertype)
    yield arp() + secret(18)
    yield secret(13)


def everything(secret, seed):
    ring = map(with_checksums, busy_ring(secret, seed, share=0.25))
    return [*ring, *odd_frames(secret), *other_traffic(secret)]


def as_pcap(packets, link_type=1):
    return pcap_bytes(
        [(START + at * 1_200_000, data) for at, data in enumerate(packets)], link_type
    )


def assert_same_faults(flnet, *files):
    """Other traffic that was cut inside a wrapper may be named after the wrapper."""
    findings = (report(flnet, "analyze", path)[1]["findings"] for path in files)
    before, after = ([f for f in each if f["rule"] != "capture.foreign"] for each in findings)
    assert after == before


@pytest.fixture
def check(flnet, tmp_path, seed):
    def run(packets_with, link_type=1):
        def write(secret):
            return as_pcap(packets_with(secret), link_type)

        path, copy = assert_keeps_secrets(flnet, tmp_path, write, seed)
        before, after = ([(each[1], each[4]) for each in read_back(file)] for file in (path, copy))
        assert after == before
        return path, copy

    return run


@each_seed
@pytest.mark.parametrize("words", [8, 1100])
@pytest.mark.parametrize(
    ("mode", "place"),
    [
        *(("separate", place) for place in ("ahead", "behind", "own block", "token")),
        *(("attached", place) for place in ("ahead", "behind", "own block")),
    ],
)
def test_cyclic_data_and_every_service(check, flnet, seed, mode, place, words):
    share = 1 if words == 8 else 0.2
    ring = partial(busy_ring, seed=seed, mode=mode, words=words, place=place, share=share)
    assert_same_reports(flnet, *check(ring))


@each_seed
@pytest.mark.parametrize("is_ahead", [True, False])
def test_data_that_looks_like_an_ack_list(check, seed, is_ahead):
    listed = encode_acks([Ack(Tcd.ECHO, 1, node_address(1), 7, 99)])

    def turn(secret):
        data = b"\0\1" + secret(9) + b"\1" + secret(8)
        return [frame(body=listed + data if is_ahead else data + listed, c_sz2=10)]

    [packet] = read_back(check(turn)[1])
    assert packet[3][106:] == (listed + bytes(20) if is_ahead else bytes(20) + listed)


@each_seed
def test_malformed_frames_and_other_traffic(check, flnet, seed):
    assert_same_reports(flnet, *check(partial(everything, seed=seed)))


@each_seed
def test_packets_that_the_capture_cut_short(check, seed):
    def cut(secret):
        random = Random(seed)
        return [data[: random.randrange(len(data) + 1)] for data in 3 * everything(secret, seed)]

    check(cut)


def cooked(data, n):
    return struct.pack(">HHH6s2x", 1, 1, 6, data[6:12]) + data[12:]


def cooked_2(data, n):
    return data[12:14] + struct.pack(">2xIHBB6s2x", 2, 1, 1, 6, data[6:12]) + data[14:]


def erf(data, n):
    return struct.pack(">QBBHHH2x", n, 2, 4, len(data) + 18, 0, len(data)) + data


CARRIERS = {
    **{wrap.__name__: (wrap, 1) for wrap in TUNNELS},
    **{wrap.__name__: (wrap, link_type) for wrap, (link_type, _) in WRAPPERS.items()},
    "vlan": (lambda data, _: tagged(tagged(data, 5), 6), 1),
    "fcs": (lambda data, _: with_fcs(data), 1),
    "cooked": (cooked, 113),
    "cooked_2": (cooked_2, 276),
    "erf": (erf, 197),
    "raw": (lambda data, _: data[14:], 101),
    "loopback": (lambda data, _: b"\2\0\0\0" + data[14:], 0),
    "unknown link": (lambda data, _: bytes(5) + data, 147),
}


@each_seed
@pytest.mark.parametrize("carrier", CARRIERS)
def test_tunnels_and_link_types(check, flnet, seed, carrier):
    wrap, link_type = CARRIERS[carrier]

    def wrapped(secret):
        packets = (data for data in everything(secret, seed) if len(data) > 14)
        return [wrap(data, n) for n, data in enumerate(packets, 1) if data[12:14] == b"\x08\0"]

    assert_same_faults(flnet, *check(wrapped, link_type))


@each_seed
@pytest.mark.parametrize(
    "arrange",
    [list, reversed, lambda parts: parts[1:], lambda parts: parts[:1] + parts[2:], lambda p: 2 * p],
    ids=["in order", "reversed", "no first", "no second", "twice"],
)
@pytest.mark.parametrize("carrier", [None, "erspan2", "vxlan"])
def test_ip_fragments(check, flnet, seed, arrange, carrier):
    def fragments(secret):
        packets = [
            *busy_ring(secret, seed, words=200, share=0.1),
            ethernet(ip(udp(secret(500), 9))),
        ]
        parts = (split(with_checksums(data), 160) for data in packets)
        pieces = [each for part in parts for each in (arrange(part) if part[1:] else part)]
        wrap = CARRIERS[carrier][0] if carrier else lambda data, _: data
        return [wrap(with_ip_checksum(data), n) for n, data in enumerate(pieces)]

    assert_same_faults(flnet, *check(fragments))


@each_seed
@pytest.mark.parametrize("flags", [b"\0\0", b"\x20\0", b"\0\x10"])
def test_foreign_data_that_looks_like_a_wrapped_packet(check, seed, flags):
    def lookalikes(secret):
        def payload():
            return bytes(6) + b"\x45\0\0\x50" + secret(2) + flags + b"\x40\x11" + secret(70)

        profinet = ethernet(payload(), 0x8892)
        return [profinet, hsr(profinet, 1), nameless(payload(), 2), in_udp(payload(), 3, 2152)]

    check(lookalikes)


@each_seed
def test_comments_and_other_blocks_of_pcapng(flnet, tmp_path, seed):
    def write(secret):
        def text(code):
            return pcapng.option(code, secret.text().encode())

        head = struct.pack("<IHHq", 0x1A2B3C4D, 1, 0, -1) + b"".join(map(text, (1, 2, 3, 4)))
        described = pcapng.option(2, b"eth0") + text(1) + text(3) + text(11)
        blocks = [pcapng.block(0x0A0D0D0A, head), pcapng.interface(1, described)]
        for at, data in enumerate(everything(secret, seed)):
            blocks.append(pcapng.packet(START // 1000 + 1200 * at, data, 0, text(1) + text(3)))
        return b"".join(blocks + [pcapng.block(kind, secret(40)) for kind in (4, 10, 0xBAD)])

    _, copy = assert_keeps_secrets(flnet, tmp_path, write, seed)
    assert b"These zeros were not on the wire" in copy.read_bytes()
