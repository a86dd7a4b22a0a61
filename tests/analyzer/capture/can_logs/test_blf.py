import struct
import zlib

import pytest

from analyzer.capture.can_logs.blf import MAX_OBJECT_BYTES
from analyzer.model import InputError
from tests.can_logs import NEW_YEAR, read_log


def blf_object(kind, body, stamp=0, flags=2, version=1):
    header = struct.pack("<I4xQ", flags, stamp) + bytes(8 * (version - 1))
    size = 16 + len(header) + len(body)
    base = struct.pack("<4sHHII", b"LOBJ", 16 + len(header), version, size, kind)
    return base + header + body + bytes(size % 4)


def container(data, method=2):
    body = struct.pack("<H6xI4x", method, len(data)) + (zlib.compress(data) if method else data)
    size = 16 + len(body)
    return struct.pack("<4sHHII", b"LOBJ", 16, 1, size, 10) + body + bytes(size % 4)


def blf(*parts):
    size = 144 + sum(map(len, parts))
    header = struct.pack("<4sI8xQ16x8H", b"LOGG", 144, size, 2026, 1, 4, 1, 0, 0, 0, 0)
    return header.ljust(144, b"\0") + b"".join(parts)


def message(can_id, data, flags=0, channel=1):
    return struct.pack("<HBBI8s", channel, flags, len(data), can_id, data)


OBJECTS = b"".join(blf_object(1, message(0x3C2, bytes([n])), n * 1000) for n in range(20))
FRAMES = [f"3C2#{n:02X}" for n in range(20)]


@pytest.mark.parametrize(
    ("kind", "body", "frames"),
    [
        (86, message(0x98FEF100, b"\1", channel=2) + bytes(8), ["18FEF100#01"]),
        (1, message(0x123, b"\0\0", 0x80), ["123#R2"]),
        (1, message(0x123, b"", 2), []),  # only asked to be sent
        (
            100,
            struct.pack("<HBBI5xBB5x64s", 1, 0, 9, 5, 1, 12, b"\xab" * 12),
            ["005##0" + "AB" * 12],
        ),
        (101, struct.pack("<BBBxI4xI24x2s", 1, 2, 2, 5, 0, b"\1\2"), ["005#0102"]),
        (2, struct.pack("<HH", 1, 0), ["20000080#0000000000000000"]),
        (73, struct.pack("<HHIB23x", 1, 0, 1, 0xAA), ["20000088#0000040A00000000"]),
        (91, struct.pack("<IH2x", 1, 1), ["20000004#0001000000000000"]),
        (91, struct.pack("<IH2x", 5, 1), []),  # of a LIN bus
        (65, b"a remark.", []),
    ],
)
def test_each_kind_of_object(kind, body, frames):
    log = read_log(blf(container(blf_object(kind, body, version=2) + OBJECTS)))
    assert (log.frames, log.is_clean) == (frames + FRAMES, True)


@pytest.mark.parametrize("method", [0, 2])
def test_objects_run_on_from_one_container_into_the_next(method):
    parts = [container(OBJECTS[at : at + 37], method) for at in range(0, len(OBJECTS), 37)]
    log = read_log(blf(*parts), piece=50)
    assert (log.frames, log.is_clean) == (FRAMES, True)
    assert log.times == [NEW_YEAR + n * 1000 for n in range(20)]


def test_an_old_file_has_no_containers_and_a_coarser_clock():
    (packet,) = read_log(blf(blf_object(1, message(1, b""), 3, flags=1))).packets
    assert (packet[1], packet[2].resolution_ns) == (NEW_YEAR + 30_000, 10_000)


@pytest.mark.parametrize("method", [0, 2])
def test_a_cut_is_reported_wherever_it_falls(method):
    data = blf(container(OBJECTS[:480], method), container(OBJECTS[480:], method))
    for end in range(144, len(data) - 3):
        log = read_log(data[:end])
        assert log.damage and log.frames == FRAMES[: len(log.frames)], end
    assert len(log.frames) >= 19


def test_a_cut_header_is_refused():
    with pytest.raises(InputError, match="ends inside its file header"):
        read_log(blf()[:100])


def test_nothing_is_taken_from_a_corrupt_container():
    second = bytearray(container(OBJECTS))
    second[60] ^= 1
    log = read_log(blf(container(OBJECTS), second))
    assert log.frames == FRAMES and "corrupt" in log.damage


def test_unpacking_is_bounded():
    log = read_log(blf(container(OBJECTS + bytes(MAX_OBJECT_BYTES))))
    assert not log.frames and "corrupt" in log.damage
