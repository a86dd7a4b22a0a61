import pytest

from dissectors.can import ERROR, EXTENDED, REMOTE, CanFrame
from dissectors.can_errors import errors_in
from dissectors.devicenet.describe import frame_details, summarize_frame
from dissectors.devicenet.explicit import Request, decode_request, describe_exchange
from dissectors.devicenet.frame import Clues, decode_frame
from dissectors.devicenet.identifiers import Usage
from dissectors.devicenet.vendors import vendor_name
from tests.dissectors.devicenet.frames import LINES, parse


@pytest.mark.parametrize(("text", "clues", "line"), LINES, ids=[each[0] for each in LINES])
def test_a_frame_in_one_line(text, clues, line):
    frame = decode_frame(*parse(text), clues)
    assert summarize_frame(frame) == line
    assert frame.is_short == line.endswith("too short")


@pytest.mark.parametrize(
    ("text", "ends"),
    [
        ("42C#010E010106", (1, 5)),
        ("42B#018E00", (5, 1)),
        ("781#054B0132", (1, 5)),
        ("42D#00", (1, 5)),
        ("3C5#00", (5, 1)),
        ("42A#", (1, 5)),
        ("408#", (1, None)),
        ("42F#00680078563412", (5, None)),
        ("42B#05CD010003053412", (5, None)),
        ("7EF#01", (None, None)),
    ],
)
def test_sender_and_receiver(text, ends):
    can_id, data = parse(text)
    frame = decode_frame(can_id, data, Clues(Usage(peer=None if can_id > 0x7C0 else 1)))
    assert (frame.src, frame.dst) == ends


@pytest.mark.parametrize("can_id", [0x7F0, 0x7FF, 0x42C | EXTENDED, 0x42C | REMOTE, 0x4 | ERROR])
def test_what_devicenet_never_sends(can_id):
    assert decode_frame(can_id, b"") is None


@pytest.mark.parametrize(
    ("body_format", "body", "expected"),
    [
        (0, "10 05 02 09 e803", Request(0x10, 5, 2, 9, b"\xe8\x03")),
        (1, "05 01 0201 00", Request(5, 1, 0x102, None, b"\0")),
        (2, "4b 0300 0100 02", Request(0x4B, 3, 1, None, b"\2")),
        (3, "0e 0103 07 65", Request(0x0E, 0x301, 7, 0x65, b"")),
        (4, "10 08 210103 250201 3003 ff", Request(0x10, 0x301, 0x102, 3, b"\xff")),
    ],
)
def test_requests_in_every_body_format(body_format, body, expected):
    body = bytes.fromhex(body)
    assert decode_request(body, body_format) == expected
    for size in range(len(body) - len(expected.data)):
        assert decode_request(body[:size], body_format) is None


def test_an_exchange():
    identity = bytes.fromhex("81 6800 0c00 2a00 0102 0100 01000000 03") + b"I/O"
    found = describe_exchange(bytes.fromhex("010101"), identity, 0, False)
    assert (found.service, found.target, found.request) == ("get all", "identity 1", "")
    assert found.response == (
        "vendor 104 (Sharp Manufacturing Systems Corp.), device type communications adapter, "
        "product code 42, revision 1.2, status 0x0001 (owned), serial number 1 (0x00000001), "
        'product name "I/O"'
    )
    assert [row.label for row in found.details] == ["request", "response"]
    refused = describe_exchange(None, bytes.fromhex("9414ff"), 0, False)
    assert (refused.response, refused.is_error) == ("attribute not supported", True)
    assert describe_exchange(bytes.fromhex("050101"), b"\x85", 0, False).response == "done"


def test_the_tree_points_at_the_bytes():
    frame = decode_frame(*parse("42C#4110050209E803"))
    rows = {
        row.label: (row.value, row.offset, row.size) for row in frame_details(frame, 0, 8).children
    }
    assert rows["MAC ID"] == ("5", 0, 4)
    assert rows["transaction id"] == ("1", 8, 1)
    assert rows["service"] == ("0x10 (set)", 9, 1)
    assert rows["attribute"] == ("9 (EPR)", 12, 1)
    assert rows["EPR"] == ("1000 ms", 13, 2)


def test_vendors():
    assert vendor_name(699) == "IAI Corporation"
    assert vendor_name(0) is vendor_name(0xFFFF) is None


def test_error_frames():
    def named(can_id, data):
        return [flag.meaning for flag in errors_in(CanFrame(ERROR | can_id, data, len(data)))]

    assert named(0x04, b"\0\x21") == ["receive overflow", "error-passive as sender"]
    assert named(0x68, b"") == ["protocol violation", "no ACK", "bus-off"]
