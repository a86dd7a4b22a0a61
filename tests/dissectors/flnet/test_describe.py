import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dissectors.flnet.describe import Detail, describe_message
from dissectors.flnet.dialects import Maker
from dissectors.flnet.header import Header
from dissectors.flnet.services import encode_profile
from dissectors.grade import Grade


def described(tcd, data=b"", maker=None, **fields):
    return describe_message(Header(tcd=tcd, **fields), data, maker)


def line(*args, **fields):
    description = described(*args, **fields)
    return f"{description.service} | {description.summary}"


def rows(details):
    return [(row.label, row.value, row.offset, row.size) for row in details]


def test_block_requests():
    assert line(65005, m_sz=4, m_add=0x400) == "word block read | 4 words at 0x00000400"
    assert line(65005, b"", Maker.SHARP, m_sz=4, m_add=0x400).endswith("0x00000400 (09000)")
    assert line(65003, b"", Maker.SHARP, m_sz=1, m_add=0x400).endswith("0x00000400 (b0000)")
    assert (
        line(65006, b"\x34\x12", Maker.HITACHI, m_sz=1, m_add=0x70B80)
        == "word block write | 1 word at 0x00070b80 (Hitachi CW000): 1234"
    )


def test_long_data_is_cut_in_the_summary_and_whole_in_the_tree():
    description = described(65205, bytes(range(20)))
    assert description.summary == "10 words: 0100 0302 0504 0706 0908 0b0a 0d0c 0f0e ..."
    assert rows(description.details) == [("data", "10 words", 0, 20)]
    assert rows(description.details[0].children)[1] == ("+0010", "1110 1312", 16, 4)


@pytest.mark.parametrize(
    ("tcd", "data", "expected"),
    [
        (65009, b"", "stop | "),
        (65210, b"", "start | done"),
        (65015, b"ping", "echo | 4 bytes: 70 69 6e 67"),
        (65216, b"", "vendor message | no data"),
        (65020, b"x", "version 3 service (unconfirmed) | 1 byte: 78"),
        (61000, b"x", "reserved code | 1 byte: 78"),
        (12000, b"x", "transparent message | 1 byte: 78"),
        (65207, bytes(40), "parameter read | 40 bytes, expected 56"),
        (65009, b"x", "stop | 1 byte, expected none"),
        (65205, b"xyz", "word block read | 3 bytes, not whole words"),
        (65211, b"xyz", "profile read | 3 bytes, not readable as a profile"),
        (65213, bytes(512), "log read | all counters zero"),
    ],
)
def test_summaries(tcd, data, expected):
    assert line(tcd, data) == expected


def test_data_cut_by_the_capture():
    assert line(65213, bytes(10), bsize=576) == "log read | cut short: 10 of 512 bytes"


def test_error_responses():
    assert described(65203, m_rlt=2).summary == "not supported"
    assert described(65203, b"abc", m_rlt=1).summary == "error, 3 bytes: 61 62 63"
    assert described(65205, b"\xfe\xff", m_rlt=1).summary == "error 0xfffe"
    assert (
        described(65205, b"\xff\xff", Maker.M_SYSTEM, m_rlt=1).summary
        == "error 0xffff (-1: invalid parameter)"
    )
    assert (
        described(65205, b"\xff" * 4, Maker.HITACHI, m_rlt=1).summary
        == "error 0xffffffff (-1: one cause is more than 512 words)"
    )


def test_parameters(parameter_data):
    description = described(65207, parameter_data)
    assert description.summary == "PRESS1, ACME PLC-1, 3 words at CB0005, 17 words at CW0107"
    assert {
        ("model", "PLC-1", 20, 10),
        ("token watchdog", "50 ms", 38, 2),
        ("minimum frame interval", "1.0 ms", 40, 2),
        ("refresh cycle, minimum", "7 ms", 54, 2),
    } <= set(rows(description.details))


def test_parameters_name_hitachis_uls_code(parameter_data):
    data = parameter_data[:46] + b"\xff\x00" + parameter_data[48:]
    details = described(65207, data, Maker.HITACHI).details
    assert ("upper-layer status", "0x00ff (STOP, CPU down)", 46, 2) in rows(details)


@pytest.mark.parametrize(
    ("selector", "summary"),
    [
        (1, "4 words at CB0028"),
        (2, 'name "PRESS2"'),
        (3, 'name "PRESS2", 4 words at CB0028'),
        (9, "unknown selector 9"),
    ],
)
def test_parameter_write(selector, summary):
    data = bytes([selector]) + bytes.fromhex("00 2800 0400 0000 0000") + b"PRESS2    "
    assert described(65008, data).summary == summary


def test_profile(lqe000_profile):
    description = described(65211, lqe000_profile)
    (common,) = description.details
    assert description.summary == "HITACHI LQE000 (PLC)"
    assert (common.offset, common.size) == (5, 104)
    assert rows(common.children)[3] == ("REVDATA", "1999-11-15", 37, 21)


def test_device_profile():
    data = encode_profile({"VENDOR": "ACME"}, {"MODULES": [{"CPU1": "P35"}], "IN": b"\x07"})
    modules, raw = described(65211, data).details[1].children
    assert [(row.label, row.value) for row in modules.children] == [("CPU1", "P35")]
    assert (raw.label, raw.value) == ("IN", "BER 04 01 07")


def test_log():
    values = {0: 900, 6: 800, 12: 300, 36: 2, 62: 1, 100: 5}
    data = b"".join(values.get(index, 0).to_bytes(4, "little") for index in range(128))
    description = described(65213, data)
    assert description.summary == (
        "sends 900, receives 800, message resends 2, 3 other values above zero"
    )
    assert Detail("tokens sent", "300", 48, 4, Grade.UNCONFIRMED) in description.details
    assert rows(description.details)[-1] == ("value 100", "5", 400, 4)
    assert len(description.details) == 41


def test_hitachi_transparent_messages():
    data = b"\x34\x12\x78\x56"
    assert line(999, data, Maker.HITACHI) == "transparent message | 2 words: 1234 5678"
    assert line(999, data[:3], Maker.HITACHI) == "transparent message | 3 bytes: 34 12 78"
    assert line(1000, data, Maker.HITACHI) == "transparent message | 4 bytes: 34 12 78 56"
    assert described(10201, data, Maker.HITACHI).service == "task or subroutine control"
    assert described(10201, data, Maker.SHARP).service == "transparent message"


@settings(deadline=None, max_examples=500)
@given(
    tcd=st.integers(65000, 65020) | st.integers(65200, 65220) | st.integers(0, 0xFFFF),
    data=st.sampled_from([0, 2, 3, 20, 56, 512]).flatmap(
        lambda size: st.binary(min_size=size, max_size=size)
    ),
    maker=st.sampled_from([None, *Maker]),
    m_rlt=st.sampled_from([0, 0, 1, 2, 9]),
    m_add=st.integers(0, 0xFFFFFFFF),
    m_sz=st.integers(0, 3),
)
def test_nothing_raises_and_every_row_lies_in_the_data(tcd, data, maker, m_rlt, m_add, m_sz):
    details = list(described(tcd, data, maker, m_rlt=m_rlt, m_add=m_add, m_sz=m_sz).details)
    for row in details:
        assert 0 <= row.offset <= row.offset + row.size <= len(data)
        details += row.children
