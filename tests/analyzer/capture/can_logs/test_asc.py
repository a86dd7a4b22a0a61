import pytest

from analyzer.model import MILLISECOND, SECOND
from tests.can_logs import NEW_YEAR, local_zone, read_log

HEADER = "date Thu Jan 1 12:00:00.000 am 2026\nbase hex  timestamps absolute\n"
FRAME = "   1.000000 1  3C2             Rx   d 1 01\n"
FD_TAIL = "130000  130 {:x} 0 0 0 0 0"
HOUR = 3600 * SECOND
MARCH_3 = NEW_YEAR + 61 * 24 * HOUR


@pytest.mark.parametrize(
    ("event", "frame"),
    [
        ("1  F4   Tx   d 2 0A 0B  Length = 230016 BitCount = 118 ID = 244", "0F4#0A0B"),
        ("1  FACE Rx   d 1 0A  Length = 1 BitCount = 2 ID = 962", "3C2#0A"),
        ("1  Speed Rx  d 1 0A  Length = 1 BitCount = 2 ID = 419361024x", "18FEF100#0A"),
        ("1  123x Rx   d 0", "00000123#"),
        ("1  123  Rx   d 2 1 a", "123#010A"),
        ("1  123  Rx   d D 01 02 03 04 05 06 07 08", "123#0102030405060708"),
        ("1  123  Rx   r", "123#R0"),
        ("1  123  Rx   r 3  Length = 1 BitCount = 2 ID = 291", "123#R3"),
        ("1  ErrorFrame", "20000080#0000000000000000"),
        ("1  ErrorFrame ECC: 10101010", "20000088#0000040A00000000"),
        ("1  ErrorFrame ECC: 11011001", "200000A8#0000801900000000"),
        ("CANFD 1 Tx ErrorFrame Not Acknowledge error, dominant", "200000A8#0000801900000000"),
        ("CAN 1 Status:chip status busoff", "20000040#0000000000000000"),
        ("CAN 1 Status:rx queue overrun", "20000004#0001000000000000"),
        (
            "CANFD 1 Rx 123 Name 1 0 9 12 " + "AB " * 12 + FD_TAIL.format(0x3000),
            "123##0" + "AB" * 12,
        ),
        ("CANFD 1 Rx 123 0 0 1 1 AB " + FD_TAIL.format(0x200000), "123#AB"),
        ("CANFD 1 Rx 123 0 0 2 0 " + FD_TAIL.format(0x10), "123#R2"),
    ],
)
def test_each_form_of_a_frame(event, frame):
    log = read_log(f"{HEADER}   0.500000 {event}\n")
    assert (log.frames, log.times, log.is_clean) == ([frame], [NEW_YEAR + SECOND // 2], True)


@pytest.mark.parametrize(
    "event",
    [
        "Start of measurement",
        "Start der Messung",
        "測定開始",
        "1  Statistic: D 2 R 0 XD 0 XR 0 E 0 O 0 B 0,04%",
        "CAN 1 Status:chip status error active",
        "log trigger event",
        "1  123  TxRq d 1 01",
        "SV: 2 0 1 ::Line::Speed = 5",
        "L1 2a Rx 2 01 02",
    ],
)
def test_other_events_are_no_frames_but_count_in_relative_time(event):
    log = read_log(f"base hex timestamps relative\n{FRAME}   0.250000 {event}\n{FRAME}")
    assert (log.times, log.is_clean) == ([SECOND, 2250 * MILLISECOND], True)


@pytest.mark.parametrize(
    ("event", "may_be_frame"),
    [
        ("1  Speed Rx d 1 0A", True),
        ("1  123  Rx   d 2 01", True),
        ("1  123  Rx   d 1 01 02", True),
        ("1  923  Rx   d 1 01", True),
        ("1  12", True),
        ("Something new", False),
    ],
)
def test_what_is_unknown_is_named(event, may_be_frame):
    log = read_log(f"{HEADER}{FRAME}   1.000000 {event}\n{FRAME}")
    assert (len(log.frames), log.unreadable, log.notices[0].count) == (2, [4], may_be_frame)


def test_decimal_base_and_commas():
    log = read_log("base dec  timestamps absolute\n   1,250000 2  962  Rx   d 2 16 255\n")
    assert (log.frames, log.times, log.channels) == (["3C2#10FF"], [1250 * MILLISECOND], ["can2"])


def test_no_header_is_needed():
    assert read_log(FRAME * 2).frames == ["3C2#01"] * 2


@pytest.mark.parametrize(
    ("date", "encoding"),
    [
        ("Tue Mar 3 03:04:05.000 pm 2026", "ascii"),
        ("Tue Mar 03 15:04:05 2026", "ascii"),
        ("Die Mär 3 15:04:05,000 2026", "cp1252"),
        ("Di Mär 3 03:04:05.000 nachm. 2026", "utf-8"),
        ("Die Mrz 3 15:04:05 2026", "ascii"),
        ("火 3 3 03:04:05.000 午後 2026", "cp932"),
        ("火 3月 3 午後 03:04:05 2026", "utf-8"),
        ("2026年3月3日 火曜日 15:04:05", "cp932"),
    ],
)
def test_dates(date, encoding):
    with local_zone("JST-9"):
        log = read_log(f"date {date}\nbase hex  timestamps absolute\n{FRAME}".encode(encoding))
    assert (log.times, log.is_clean) == ([MARCH_3 + 6 * HOUR + 246 * SECOND], True)


def test_an_unknown_date_is_named_and_costs_no_frame():
    log = read_log(f"date jeu. févr. 5 15:04:05 2026\nbase hex  timestamps absolute\n{FRAME}")
    assert (log.times, log.unreadable, log.notices[0].count) == ([SECOND], [1], 0)


def test_a_block_dates_the_start_only_if_it_begins_there():
    block = "Begin Triggerblock Thu Jan 1 01:00:00.000 am 2026\n"
    started = read_log(f"{HEADER}{block}   0.000000 Start of measurement\n{FRAME}")
    assert started.times == [NEW_YEAR + HOUR + SECOND]
    assert read_log(f"{HEADER}{block}{FRAME}").times == [NEW_YEAR + SECOND]


def test_joined_files_each_have_their_date():
    log = read_log(HEADER + FRAME + HEADER.replace("12:", "01:") + FRAME)
    assert log.times == [NEW_YEAR + SECOND, NEW_YEAR + HOUR + SECOND]
