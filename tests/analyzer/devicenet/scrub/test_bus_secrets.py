"""A secret in every kind of payload, and none in the copy. FLNET_TRIALS=50 tries 50 seeds."""

import os
import struct

import pytest

from tests.can_logs import spelled
from tests.can_script import MASTER, OVERFLOW, Bus, fragments
from tests.sample_packets import read_back
from tests.script import pcap_bytes
from tests.scrubbing import assert_keeps_secrets, assert_same_reports, scrub

TRIALS = int(os.environ.get("FLNET_TRIALS", "1"))
each_seed = pytest.mark.parametrize("seed", range(TRIALS))
POLLED = {2: (2, 2), 3: (8, 8), 5: (20, 12), 7: (1, 0)}
STROBED, COS, CYCLIC = 11, 12, 13


def say(bus, can_id, ack_id, body):
    """An explicit message, in acknowledged fragments if it is long."""
    if len(body) < 8:
        return bus.send(can_id, bytes([MASTER]) + body)
    parts = [body[at : at + 6] for at in range(0, len(body), 6)]
    for count, part in enumerate(parts):
        kind = 0 if not count else 0x80 if count == len(parts) - 1 else 0x40
        bus.send(can_id, bytes([0x80 | MASTER, kind | count]) + part)
        bus.send(ack_id, bytes([0x80 | MASTER, 0xC0 | count, 0]))
    return bus


def exchange(bus, request, response):
    if request:
        say(bus, 0x414, 0x413, request)
    if response:
        say(bus, 0x413, 0x414, response)


def explicit_messages(secret):
    for size in (1, 3, 6, 40):
        yield b"\x0e\x04\x64\x03", b"\x8e" + secret(size)  # an assembly
        yield b"\x10\x04\x65\x03" + secret(size), b"\x90"
        yield b"\x01\x64\x01", b"\x81" + secret(size)
        yield b"\x32\x64\x01" + secret(size), b"\xb2" + secret(size)
        yield b"\x10\x64\x01\x01" + secret(size), b"\x94\x09\xff" + secret(size)
        yield None, b"\x8e" + secret(size)
    yield b"\x0e\x01\x01\x01", b"\x8e\x2f\0\0\0"  # a vendor's number, twice as wide as usual
    yield b"\x10\x04\x65\x03" + secret(20), None


def doubtful_messages(secret):
    yield b"\x0e\x01\x01\x07", b"\x8e\x0aname\0" + secret(5) + secret(8)
    yield b"\x0e\x01\x01\x01", b"\x8e" + secret(6)  # too long for a vendor's number
    yield b"\x0e\x04\x64\x03", None
    yield b"\x0e\x01\x01\x06", b"\x8e" + secret(4)  # a serial number, or the assembly at last


def scan(bus, secret):
    inputs, outputs = (
        {slave: fragments(secret(sizes[side])) for slave, sizes in POLLED.items()}
        for side in (0, 1)
    )
    bus.send(0x400 + 8 * MASTER, secret(8)).send(0x380 + STROBED, secret(6))
    for slave, size in ((COS, 7), (CYCLIC, 30)):
        for data in fragments(secret(size)):
            bus.send(0x340 + slave, data)
        bus.send(0x402 + 8 * slave)
    bus.scan(inputs=inputs, outputs=outputs)


def busy_bus(secret, with_start=True, messages=explicit_messages):
    bus = Bus({**POLLED, STROBED: (6, 0), COS: (7, 0), CYCLIC: (30, 0)})
    if with_start:
        for slave in POLLED:
            bus.check_address(slave, serial=slave).connect(slave)
        for slave, choice, instance in ((STROBED, 0x05, 3), (COS, 0x11, 4), (CYCLIC, 0x21, 4)):
            bus.connect(slave, choice=choice, instance=instance)
    bus.slaves = POLLED
    for request, response in messages(secret):
        scan(bus, secret)
        exchange(bus, request, response)
    bus.send(0x414, bytes([0x80 | MASTER, 0x42]) + secret(6))  # its first fragment is missing
    bus.send(0x417, b"\0\x2f\0\2\0\0\0" + secret(1))
    # Extended, invalid, offline, multicast poll, its answer, and a connection between peers.
    for can_id in (0x98FE_F100, 0x7F5, 0x7EC, 0x401 + 8 * MASTER, 0x302, 0x045):
        bus.send(can_id, b"\xff" + secret(6))
    return bus.send(*OVERFLOW)


def as_log(bus, secret):
    bus.frames = [(time, can_id & 0x3FFF_FFFF, data) for time, can_id, data in bus.frames]
    first, *lines = bus.log().splitlines(keepends=True)
    fd = f"{lines[-1].split()[0]} can0 123##1{secret(16).hex()}\n"
    return "".join([first, f"{secret.text()}\n", *lines, fd]).encode()


def as_asc(bus, secret):
    lines = ["date Thu Jan 1 00:00:00.000 2026", "base hex  timestamps absolute"]
    for time, can_id, data in bus.frames[:-1]:
        name = f"{can_id & 0x1FFF_FFFF:X}" + "x" * (can_id > 0x7FF)
        lines.append(
            f"{(time - bus.frames[0][0]) / 1e9:.6f} 1 {name} Rx d {len(data)} {data.hex(' ')}"
        )
    return "\n".join([*lines, f"// {secret.text()}\n"]).encode()


def packed(bus, secret, order, head):
    """The spare bytes of a frame hold old memory."""
    for time, can_id, data in bus.frames:
        frame = struct.pack(order + "IBx", can_id, len(data)) + secret(2) + data
        yield time, head() + frame + secret(8 - len(data))


def as_socketcan(bus, secret):
    return pcap_bytes(packed(bus, secret, ">", bytes), 227)


def as_cooked(bus, secret):
    return pcap_bytes(packed(bus, secret, "<", lambda: struct.pack(">HH10xH", 1, 280, 12)), 113)


def as_exported(bus, secret):
    def head():
        return b"\0\x0c\0\x10can-hostendian\0\0" + b"\0\x23\0\x08" + secret(8) + bytes(4)

    return pcap_bytes(packed(bus, secret, "<", head), 252)


@each_seed
@pytest.mark.parametrize("with_start", [True, False])
@pytest.mark.parametrize("form", [as_log, as_asc, as_socketcan, as_cooked, as_exported])
def test_io_and_explicit_messages(flnet, tmp_path, seed, form, with_start):
    def write(secret):
        return form(busy_bus(secret, with_start), secret)

    path, copy = assert_keeps_secrets(flnet, tmp_path, write, seed)
    assert len(read_back(copy)) == len(read_back(path)) > 500
    if form is not as_log:  # its unreadable line is quoted in a finding
        assert_same_reports(flnet, path, copy)


@each_seed
def test_a_value_that_may_be_another_is_zeroed(flnet, tmp_path, seed):
    def write(secret):
        return as_socketcan(busy_bus(secret, messages=doubtful_messages), secret)

    _, copy = assert_keeps_secrets(flnet, tmp_path, write, seed)
    assert b"name" in copy.read_bytes()


@each_seed
def test_a_bus_that_is_not_devicenet_is_all_zeroed(flnet, tmp_path, seed):
    def write(secret):
        bus = Bus()
        for can_id in 30 * (0x181, 0x201, 0x601, 0x583, 0x584, 0x587, 0x701):
            bus.send(can_id, secret(8))
        return as_socketcan(bus, secret)

    _, copy = assert_keeps_secrets(flnet, tmp_path, write, seed)
    assert {packet[3][8:] for packet in read_back(copy)} == {bytes(8)}


def test_what_stays_of_each_frame(flnet, tmp_path):
    bus = Bus({5: (9, 2)}).check_address(5, serial=0x1234).start_up().scan(5)
    bus.ask(5, "10046503aabb", "9409ff").ask(5, "0e010106", "8e34120000").send(*OVERFLOW)
    (path := tmp_path / "bus.log").write_text(bus.log())
    before, after = ([*map(spelled, read_back(each))] for each in (path, scrub(flnet, path)))
    assert {(old, new) for old, new in zip(before, after, strict=True) if old != new} == {
        ("42D#1111", "42D#0000"),
        ("3C5#0001020304050607", "3C5#0000000000000000"),
        ("3C5#810809", "3C5#810000"),
        ("42C#0A10046503AABB", "42C#0A100465030000"),
    }
