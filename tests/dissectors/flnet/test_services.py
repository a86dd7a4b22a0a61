import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dissectors.flnet.header import Header
from dissectors.flnet.names import Names
from dissectors.flnet.services import (
    LOG_COUNTERS,
    BlockData,
    BlockRead,
    BlockWrite,
    Body,
    CutShort,
    Echo,
    ErrorResponse,
    Misfit,
    MisfitReason,
    NoData,
    Opaque,
    Parameters,
    ParameterWrite,
    decode_body,
    misfit_between,
)
from dissectors.grade import Grade


def body(tcd, data=b"", **fields):
    return decode_body(Header(**{"tcd": tcd, "bsize": 64 + len(data), **fields}), data)


def test_block_read():
    assert body(65003, m_add=0x800, m_sz=3) == BlockRead(0x800, 3, in_words=False)
    assert body(65005, m_add=0x400, m_sz=2) == BlockRead(0x400, 2, in_words=True)


@pytest.mark.parametrize("m_sz", [0, 2, 4, 99])
def test_a_read_response_is_not_judged_by_its_own_m_sz(m_sz):
    assert body(65203, b"abc", m_sz=m_sz) == BlockData(False, b"abc")
    assert body(65205, b"abcd", m_sz=m_sz) == BlockData(True, b"abcd")


def test_block_write():
    assert body(65006, b"abcd", m_add=7, m_sz=2) == BlockWrite(7, 2, True, b"abcd")
    assert body(65004, b"abc", m_add=7, m_sz=3) == BlockWrite(7, 3, False, b"abc")
    assert body(65004, b"abc\0", m_add=7, m_sz=3) == BlockWrite(7, 3, False, b"abc")


def test_parameters(parameter_data):
    assert body(65207, parameter_data) == Parameters(
        Names("PRESS1", "ACME", "PLC-1"),
        area1_address=5,
        area1_size=3,
        area2_address=0x107,
        area2_size=17,
        tw=50,
        mft=10,
        lks=0x60,
        protocol_version=0x80,
        uls=0x8000,
        rct=12,
        refresh_current=8,
        refresh_max=9,
        refresh_min=7,
    )


@pytest.mark.parametrize(
    ("selector", "areas", "name"),
    [(1, True, False), (2, False, True), (3, True, True), (7, False, False)],
)
def test_parameter_write(selector, areas, name):
    write = body(65008, bytes([selector]) + bytes.fromhex("00 2800 0400 8002 4000") + b"PRESS2    ")
    assert write == ParameterWrite(selector, 0x28, 4, 0x280, 64, "PRESS2")
    assert (write.sets_areas, write.sets_name) == (areas, name)


def test_log():
    values = body(65213, bytes.fromhex("01020304") + bytes(504) + bytes.fromhex("ffffffff")).values
    assert (len(values), values[0], values[127]) == (128, 0x04030201, 0xFFFFFFFF)


def test_log_counters():
    unconfirmed = [i for i, counter in LOG_COUNTERS.items() if counter.grade is Grade.UNCONFIRMED]
    assert unconfirmed == [12, 13, 14, 15, 18, 19, 20, 21, 43, 44, 49, 50, 51, 52, 72]
    assert LOG_COUNTERS[62] == ("tokens reissued", Grade.DOCUMENTED)
    assert len(LOG_COUNTERS) == 40


@pytest.mark.parametrize(
    "tcd", [65007, 65009, 65010, 65011, 65013, 65014, 65204, 65206, 65208, 65209, 65210, 65214]
)
def test_services_without_data(tcd):
    assert body(tcd) == NoData()


@pytest.mark.parametrize("tcd", [0, 1000, 59999, 60000, 65016, 65216, 65020, 65007, 65208])
def test_data_that_no_manual_lays_out(tcd):
    assert body(tcd, b"xyz") == Opaque(b"xyz")


@pytest.mark.parametrize(
    ("tcd", "m_sz", "actual", "expected"),
    [
        (65003, 2, 2, 0),
        (65004, 4, 5, 4),
        (65004, 3, 2, 3),
        (65006, 2, 2, 4),
        (65008, 0, 10, 20),
        (65009, 0, 1, 0),
        (65207, 0, 0, 56),
        (65207, 0, 58, 56),
        (65213, 0, 508, 512),
    ],
)
def test_wrong_length(tcd, m_sz, actual, expected):
    data = bytes(actual)
    assert body(tcd, data, m_sz=m_sz) == Misfit(data, MisfitReason.WRONG_LENGTH, expected, actual)


def test_half_a_word():
    assert body(65205, b"abc") == Misfit(b"abc", MisfitReason.ODD_LENGTH, actual=3)


@pytest.mark.parametrize(
    ("data", "code"), [(b"", None), (b"\xfe\xff", -2), (b"\x02\x01\0\0", 258), (b"no!", None)]
)
def test_an_error_response_may_carry_anything(data, code):
    assert body(65207, data, m_rlt=1) == ErrorResponse(1, data)
    assert body(65207, data, m_rlt=1).code == code
    assert body(65213, data, m_rlt=2).unsupported


def test_m_rlt_counts_in_responses_only():
    assert body(65015, b"ping", m_rlt=1) == Echo(b"ping")
    assert body(1200, b"x", m_rlt=1) == Opaque(b"x")


def test_data_cut_by_the_capture_blames_nobody():
    assert body(65213, bytes(30), bsize=576) == CutShort(bytes(30), 512)
    assert misfit_between(Echo(b"ping"), body(65215, b"pi", bsize=68)) is None


def test_padding_behind_the_frame_blames_nobody():
    assert body(65009, bytes(4), bsize=64) == NoData()


@pytest.mark.parametrize(
    ("asked", "answered", "misfit"),
    [
        (Echo(b"odd"), Echo(b"odd"), None),
        (Echo(b"odd"), Echo(b"odd\0"), None),
        (Echo(b"ping"), Echo(b"pong"), Misfit(b"pong", MisfitReason.ECHO_CHANGED, 4, 4)),
        (Echo(b"ping"), Echo(b"ping!"), Misfit(b"ping!", MisfitReason.ECHO_CHANGED, 4, 5)),
        (Echo(b"ping"), ErrorResponse(1, b""), None),
        (BlockRead(0, 3, False), BlockData(False, b"abc\0"), None),
        (BlockRead(0, 2, True), BlockData(True, b"abcd"), None),
        (BlockRead(0, 3, True), BlockData(True, b"ab"), Misfit(b"ab", "wrong-length", 6, 2)),
    ],
)
def test_a_response_against_its_request(asked, answered, misfit):
    assert misfit_between(asked, answered) == misfit


@settings(deadline=None)
@given(st.integers(65000, 65230), st.integers(0, 3), st.integers(0, 200), st.binary(max_size=70))
def test_nothing_raises(tcd, m_rlt, bsize, data):
    assert isinstance(body(tcd, data, m_rlt=m_rlt, bsize=bsize), Body)


def test_plain_decoders_load_neither_scapy_nor_pyasn1():
    script = (
        "import sys, dissectors.flnet.services, dissectors.flnet.describe\n"
        "sys.exit('scapy' in sys.modules or 'pyasn1' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize("tcd", [65204, 65206, 65209, 65210, 65214])
def test_no_manual_forbids_data_in_the_response_to_a_write_or_a_command(tcd):
    assert body(tcd, b"\0\1") == Opaque(b"\0\1")
