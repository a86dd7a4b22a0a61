import random

import pytest

from analyzer.capture.can_logs.log import MAX_CHANNELS
from analyzer.model import MICROSECOND, Drops
from tests.can_logs import NEW_YEAR, local_zone, read_log

FIRST = "(1767225600.000100) can0 3C2#0102\n"


@pytest.mark.parametrize(
    ("line", "frame"),
    [
        ("(1.000000) can0 7FF#", "7FF#"),
        ("(1.000000) can0 123#0102 R", "123#0102"),
        ("(1.000000)   can0 123#0102 T", "123#0102"),
        ("(1.000000) can0 1ab#0a.0b", "1AB#0A0B"),
        ("(1.000000) can0 00000123#01", "00000123#01"),
        ("(1.000000) can0 123#R", "123#R0"),
        ("(1.000000) can0 123#R3 R", "123#R3"),
        ("(1.000000) can0 123##1" + "AB" * 12, "123##0" + "AB" * 12),
        ("(1.000000) can0 123#0102030405060708_E", "123#0102030405060708"),
        ("(1.000000) can0 20000040#0000000000000000", "20000040#0000000000000000"),
        ("  can0  123   [2]  01 02", "123#0102"),
        ("  can0  123   [0] ", "123#"),
        ("  can0  123   [3]  41 20 27                  'A ''", "123#412027"),
        ("  can0  RX - -  123   [1]  FF", "123#FF"),
        ("  can0  TX B E  123  [02]  01 02", "123##00102"),
        ("  can0  12345678   [2]  remote request", "12345678#R2"),
        ("  can0  123   [2]  00000001 10000000", "123#0180"),
        ("  can0  123   [2]  02`01", "123#0102"),
        ("  can0  123   {E}  01 02 03 04 05 06 07 08", "123#0102030405060708"),
        (" \x1b[1m\x1b[31m(1.000000)  can0  123   [1]  07\x1b[0m", "123#07"),
        (
            "  can0  20000004   [8]  00 01 00 00 00 00 00 00   ERRORFRAME\n"
            "\tcontroller-problem{rx-overflow}\n\tbus-off\n\terror-counter-tx-rx{{0}{1}}",
            "20000004#0001000000000000",
        ),
    ],
)
def test_each_form_of_a_frame_alone_and_after_others(line, frame):
    for before in ("", FIRST):
        log = read_log(f"{before}{line}\n", piece=len(FIRST))
        assert (log.frames[-1], log.is_clean) == (frame, True)


@pytest.mark.parametrize(
    "line",
    [
        "(1.000000) can0 123#010",
        "(1.000000) can0 800#01",
        "(1.000000) can0 40000123#01",
        "(1.000000) can0 123#010203040506070809",
        "(1.000000) can0 123#R201",
        "(9999999999.000000) can0 123#01",
        "(1.000000) can0 123#01(1.000001) can0 124#01",
        "  can0  123   [3]  01 02",
        "  can0  123   [1]  01 02",
        "read: Network is down",
    ],
)
def test_what_is_no_frame_is_named(line):
    log = read_log(f"{FIRST}{line}\n{FIRST}", piece=len(FIRST))
    assert (log.frames, log.unreadable) == (["3C2#0102"] * 2, [2])


def test_whole_runs_of_lines_read_as_single_lines_do():
    dice = random.Random(1)
    frames = [
        f"{dice.choice(['3C2', '000', '18FEF100', '20000088'])}#"
        + dice.randbytes(dice.randrange(9)).hex().upper()
        for _ in range(400)
    ]
    channels = [dice.choice(["can0", "slcan1"]) for _ in frames]
    text = "".join(
        f"(1767225600.{number:06}) {channel:>6} {frame}{dice.choice(['', ' R', ' T'])}\n"
        for number, (channel, frame) in enumerate(zip(channels, frames, strict=True))
    )
    log = read_log(text + "oops\n", piece=1000)
    assert (log.frames, log.channels, log.unreadable) == (frames, channels, [401])
    assert log.times == [NEW_YEAR + number * MICROSECOND for number in range(400)]
    assert log.packets == read_log(text).packets


def shown(stamps):
    return "".join(f" ({stamp:010.6f})  can0  123   [1]  01\n" for stamp in stamps)


@pytest.mark.parametrize("piece", [None, 7])
@pytest.mark.parametrize("deltas", [[0, *[500, 400, 19000] * 9], [0, *[1000] * 20], [0, 900, 400]])
def test_deltas_are_told_from_times_since_the_start(deltas, piece):
    times = [sum(deltas[: at + 1]) for at in range(len(deltas))]
    for stamps in (deltas, times):
        log = read_log(shown(stamp / 1e6 for stamp in stamps), piece)
        assert log.times == [time * MICROSECOND for time in times]


def test_times_since_1970_are_never_summed():
    log = read_log(shown([0, 0.0009, 0.0004]) + FIRST * 9)
    assert (log.times[3:], log.is_clean) == ([NEW_YEAR + 100 * MICROSECOND] * 9, True)


def test_a_screen_without_times_has_time_0():
    assert read_log("  can0  123   [1]  01\n" * 3).times == [0, 0, 0]


def test_a_date_is_local_time():
    with local_zone("JST-9"):
        log = read_log(" (2026-01-01 09:00:00.000250)  can0  123   [1]  01\n")
    assert log.times == [NEW_YEAR + 250 * MICROSECOND]


@pytest.mark.parametrize(("decimals", "resolution"), [("001", 10**6), ("001000000", 1)])
def test_the_resolution_is_that_of_the_digits(decimals, resolution):
    (packet,) = read_log(f"(1767225600.{decimals}) can0 123#01\n").packets
    assert (packet[1], packet[2].resolution_ns) == (NEW_YEAR + 10**6, resolution)


def test_a_drop_count_lies_between_its_frames():
    log = read_log(
        "(1.000000) can1 123#01\n"
        "DROPCOUNT: dropped 7 CAN frames on 'can1' socket (total drops 7)\n"
        "(2.000000) can1 123#01\n"
    )
    assert log.notices == [Drops(1, 7, 10**9, 2 * 10**9)]


def test_a_channel_keeps_its_index_whichever_comes_first():
    log = read_log("".join(f"(1.000000) {name} 123#\n" for name in ("can1", "can0", "vcan0")))
    assert [packet[2].index for packet in log.packets] == [1, 0, 2]


def test_channels_are_bounded():
    log = read_log("".join(f"(1.000000) bus{n} 123#\n" for n in range(MAX_CHANNELS + 1)))
    assert (len(log.packets), log.damage) == (64, "it has more than 64 channels")
