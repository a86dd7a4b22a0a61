"""Frames of a made-up bus, with master 1 and slave 5, and the line that each must give."""

from dissectors.devicenet.bodies import Request
from dissectors.devicenet.frame import Clues
from dissectors.devicenet.identifiers import BodyFormat, Usage


def parse(text):
    can_id, data = text.split("#")
    return int(can_id, 16), bytes.fromhex(data)


def _in_format(code, **more):
    return Clues(Usage(body_format=BodyFormat(code), **more))


def _asked(service, class_id, instance, attribute=None):
    return Clues(asked=Request(service, class_id, instance, attribute, b""))


_SHARP = "vendor 104 (Sharp Manufacturing Systems Corp.)"
_SERIAL = "serial number 305419896 (0x12345678)"
_NONE, _SPLIT = Clues(), Clues(Usage(is_fragmented=True, peer=1))

LINES = [
    ("42F#00680078563412", _NONE, f"address check: request, {_SHARP}, {_SERIAL}"),
    ("42F#80680078563412", _NONE, f"address check: the address is in use, {_SHARP}, {_SERIAL}"),
    ("42F#006800", _NONE, "address check: 3 bytes: 00 68 00, too short"),
    ("781#054B0132", _NONE, "UCMM open request: format 8/16, group 3, message id 2"),
    ("745#01CB01010700", _NONE, "UCMM open response: format 8/16, message id 1, connection 7"),
    ("781#054C0700", _NONE, "UCMM close request: connection 7"),
    ("745#019402FF", _NONE, "UCMM error response: no resource"),
    ("42E#014B03010701", _NONE, "allocate request, DeviceNet 1: explicit, poll, strobe, master 1"),
    ("42E#014B03010301", _in_format(2), "allocate request, DeviceNet 1: explicit, poll, master 1"),
    ("42E#014B030107", _NONE, "allocate request, DeviceNet 1: explicit, poll, strobe, too short"),
    ("42B#01CB02", _NONE, "allocate response: format 16/16"),
    ("42E#014C030160", _NONE, "release request, DeviceNet 1: cyclic, no acks"),
    ("42C#010E010106", _NONE, "get request, identity 1, serial number"),
    ("42C#010E04640103", _in_format(1), "get request, assembly 356, data"),
    ("42C#010E0003020165", _in_format(2), "get request, class 0x300 258, attribute 101"),
    ("42C#010E05000207", _in_format(3), "get request, connection 2 (poll), produced size"),
    ("42C#01050420012401", _in_format(4), "reset request, identity 1"),
    ("42C#01050220012401", _in_format(4), "reset request, identity 1"),
    ("42C#0105029100", _in_format(4), "reset request, a path that is not decoded"),
    ("42C#010E010001", _NONE, "get request, identity 0, attribute 1"),
    ("42C#010E0101", _NONE, "get request: class identity, instance 1, too short"),
    ("42C#0110050209E803", _NONE, "set request, connection 2 (poll), EPR: 1000 ms"),
    ("42C#014B6401AA", _NONE, "service 0x4b request, class 0x64 1: 1 byte: aa"),
    ("42C#01", _NONE, "empty message: too short"),
    ("42C#", _NONE, "explicit request: no data, too short"),
    ("42B#018E0203", _NONE, "get response: 2 bytes: 02 03"),
    ("42B#018E0203", _asked(0x0E, 1, 1, 4), "get response, identity 1, revision: 2.3"),
    ("42B#018E01", _asked(0x0E, 3, 1, 2), "get response, DeviceNet 1, bit rate: 1 (250 kbit/s)"),
    ("42B#018E02411B", _asked(0x0E, 1, 1, 7), 'get response, identity 1, product name: "A\x1b"'),
    ("42B#018E07", _asked(0x0E, 1, 1, 2), "get response, identity 1, device type: 1 byte: 07"),
    (
        "42B#018E0104",
        _asked(0x0E, 1, 1, 5),
        "get response, identity 1, status: 0x0401 (owned, major recoverable fault)",
    ),
    ("42B#0190", _asked(0x10, 5, 4, 9), "set response, connection 4 (COS or cyclic), EPR"),
    (
        "42B#01940C01",
        _asked(0x4B, 3, 1),
        "error response, DeviceNet 1: object state conflict (another master owns it)",
    ),
    ("42B#01941F33", _NONE, "error response: vendor's own error, additional status 0x33"),
    ("42B#01CDAA", _asked(0x4D, 0x64, 1), "service 0x4d response, class 0x64 1: 1 byte: aa"),
    (
        "42B#05CD010003053412",
        _asked(0x0E, 1, 1, 1),
        "heartbeat: instance 1, state operational, fault flags 0x05 (device fault, system fault), "
        "configuration value 0x1234",
    ),
    ("745#05CE010001000500", _NONE, "shutdown: class identity, instance 1, reason internal fault"),
    ("42C#8100100464", _NONE, "set request, fragment 0 (first): 3 bytes: 10 04 64"),
    ("42C#8141AA", _NONE, "explicit request, fragment 1 (middle): 1 byte: aa"),
    (
        "42C#8182BB",
        Clues(whole=bytes.fromhex("10046403AABB")),
        "set request (last fragment), assembly 100, data: 2 bytes: aa bb",
    ),
    ("42B#81C200", _NONE, "ack of fragment 2"),
    ("42B#81C201", _NONE, "ack of fragment 2: 1 (too much data)"),
    ("681#050E010101", _NONE, "group 3 message 2: 5 bytes: 05 0e 01 01 01"),
    (
        "681#050E010101",
        _in_format(0, is_explicit=True, is_guess=True),
        "get request, identity 1, vendor [guessed]",
    ),
    ("42D#0081", _NONE, "poll command: 2 bytes: 00 81"),
    ("42D#0081", _SPLIT, "poll command, fragment 0 (first): 1 byte: 81"),
    ("3C5#8102", _SPLIT._replace(whole=b"\1\2"), "poll response (last fragment): 2 bytes: 01 02"),
    ("42D#", _SPLIT._replace(has_size=True), "poll command: no data (idle)"),
    ("42D#", _NONE, "poll command: no data"),
    ("42D#07", Clues(is_cos_only=True), "COS or cyclic data: 1 byte: 07"),
    ("3C5#", Clues(is_cos_only=True), "ack of COS or cyclic data"),
    ("345#07", _NONE, "COS or cyclic data: 1 byte: 07"),
    ("42A#", _NONE, "ack of COS or cyclic data"),
    ("408#2001000000000080", _NONE, "strobe command: bits set for 5 8 63"),
    ("385#07", _NONE, "strobe response: 1 byte: 07"),
    ("409#", _NONE, "multicast poll command: no data"),
    ("305#07", _NONE, "multicast poll response: 1 byte: 07"),
    ("7EF#01", _NONE, "offline set, ownership request: 1 byte: 01"),
]
