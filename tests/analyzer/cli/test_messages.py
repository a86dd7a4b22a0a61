import csv
import io
import json
import struct

import pytest

from dissectors.flnet.dialects import Maker
from dissectors.flnet.names import Names, encode_names
from tests.script import Script


@pytest.fixture
def script():
    return Script().rotate(3)


@pytest.fixture
def rows(flnet, script, tmp_path):
    def read(*arguments):
        run = flnet("messages", script.save(tmp_path / "a"), "--format", "json", *arguments)
        assert run.status == 0
        return json.loads(run.out)["transactions"]

    return read


def test_a_row_has_the_whole_transaction(script, rows):
    script.message(1, 3, 65005, 4, m_add=0x400, m_sz=2)
    script.exchange(1, 3, 65005, 4, answer=b"\x34\x12\0\0", m_add=0x400, m_sz=2)
    (row,) = rows()
    assert {
        "frame": 25,
        "client": 1,
        "server": 3,
        "service": "word block read",
        "request": "2 words at 0x00000400",
        "response": "2 words: 1234 0000",
        "ack": "delivered",
        "resends": 1,
        "result": "ok",
        "response_frame": 39,
    }.items() <= row.items()
    assert row["response_ms"] == pytest.approx(14 * 1.21, rel=0.01)


def test_rows_come_in_the_order_of_their_requests_with_each_result(script, rows):
    script.message(1, 4, 65009, 1)
    script.exchange(1, 3, 65013, 1, result=2)
    script.exchange(1, 3, 65015, 2, b"ping", b"pong")
    script.message(2, 255, 20000, 1)
    script.message(2, 1, 65210, 1)
    script.rotate(9).message(2, 4, 65010, 1)
    assert [row["result"] for row in rows("--response-timeout", "0.05")] == [
        *("no response", "not supported", "bad data", "sent", "ok", "not seen")
    ]
    assert [row["client"] for row in rows("--node", "4")] == [1, 2]


def test_a_dialect_applies_when_it_is_named_or_learned(script, rows):
    script.exchange(1, 3, 65005, 1, answer=bytes(2), m_add=0x400, m_sz=1)
    script.request(3, Names("JW", "SHARP"))
    script.exchange(1, 3, 65005, 2, answer=bytes(2), m_add=0x400, m_sz=1)
    assert ["09000" in row["request"] for row in rows()] == [False, True]
    assert ["09000" in row["request"] for row in rows("--vendor", "3=Sharp")] == [True, True]


def test_a_second_log_read_shows_what_rose(script, rows):
    for seq, reissues in ((1, 5), (2, 9)):
        script.exchange(
            1, 3, 65013, seq, answer=struct.pack("<128I", *[0] * 62, reissues, *[0] * 65)
        )
    assert rows()[1]["response"] == "since the last read: tokens reissued +4"


def test_a_body_that_does_not_fit_is_shown_raw(flnet, script, tmp_path):
    script.exchange(1, 3, 65007, 1, answer=b"\xab\xcd")
    out = flnet("messages", "-V", script.save(tmp_path / "a")).out
    assert "bad data" in out
    assert "data: ab cd" in out


@pytest.mark.parametrize("name", ["=1+1", "+A1", "@SUM(1)", "＝1", " -2", "a;=1"])
def test_names_from_the_wire_are_no_formulas_in_csv(flnet, script, tmp_path, name):
    script.exchange(1, 3, 65007, 1, answer=encode_names(Names(name, "\x1b[2J")) + bytes(26))
    flnet("messages", script.save(tmp_path / "a"), "--format", "csv", "-o", tmp_path / "out.csv")
    content = (tmp_path / "out.csv").read_bytes()
    (row,) = csv.DictReader(io.StringIO(content.decode("utf-8-sig")))
    assert content.startswith(b"\xef\xbb\xbfframe,")
    assert b"\x1b" not in content
    assert row["response"].split(";")[-1].startswith("'")


def test_an_ordinary_switch_port_is_explained(flnet, script, tmp_path):
    script.turn(acks=[(65005, 1, 0x10002, 7, 1)])
    run = flnet("messages", script.save(tmp_path / "a"))
    assert (run.status, run.out) == (0, "")
    assert "does not see 1:1 messages" in run.err


def test_a_bad_file_writes_no_heading(flnet):
    run = flnet("messages", "missing.pcap", "--format", "csv")
    assert (run.status, run.out) == (2, "")


def link(identity, *text):
    return bytes(40) + bytes([identity, 0, *text])


@pytest.mark.parametrize(("result", "accepted", "said"), [(0, 1, "ok"), (0x10, 0, "error")])
def test_a_sharp_halt_is_a_control_with_its_own_result(script, rows, result, accepted, said):
    script.request(3, Names("JW", "SHARP"))
    answer = link(0x45, 0xF8, result) + b"\1" * accepted
    script.exchange(1, 3, 1000, 1, link(0x47, 0xF8, 1), answer)
    script[3].uls = 0
    analysis = script.rotate(2).analyze()
    (network,) = analysis.networks
    assert [row["result"] for row in rows()] == [said]
    assert [(c.client, c.server, c.service, c.accepted) for c in network.controls] == [
        (1, 3, "computer link: halt or resume", accepted)
    ]
    assert [(t.answered, t.refused) for t in network.response_times] == [(1, 1 - accepted)]
    assert network.messages.requests == 0
    assert str(analysis.diagnosis.summary).startswith("Node 1 stopped") == bool(accepted)


def test_an_unanswered_sharp_command_is_told_but_is_no_finding(script, rows):
    script.message(1, 3, 1000, 1, link(0x47, 0xE8))
    script.rotate(9)
    (row,) = rows("--vendor", "3=sharp", "--response-timeout", "0.05")
    assert row["result"] == "no response"
    assert script.faults(response_timeout_ns=50_000_000, makers={3: Maker.SHARP}) == {}


def test_another_use_of_sharps_response_code_is_an_ordinary_message(script, rows):
    script.message(1, 3, 1200, 1, b"mine")
    script.message(3, 255, 1200, 1, b"to all")
    found = [(row["client"], row["server"]) for row in rows("--vendor", "3=sharp")]
    assert found == [(1, 3), (3, 255)]


def test_m_systems_example_of_a_size_in_bytes_fails_nothing(script):
    script.exchange(1, 3, 65005, 1, answer=bytes(4), m_sz=4)
    assert script.faults() == {"message.payload:3": 1}
    assert script.faults(makers={3: Maker.M_SYSTEM}) == {"message.payload:3?": 1}


def test_counters_rise_across_a_wrap_and_a_refused_clear(script, rows):
    script.exchange(1, 3, 65013, 1, answer=struct.pack("<I", 2**32 - 5).ljust(512, b"\0"))
    script.exchange(1, 3, 65014, 2, result=2)
    script.exchange(1, 3, 65013, 3, answer=struct.pack("<I", 20).ljust(512, b"\0"))
    assert rows()[2]["response"] == "since the last read: sends +25"
    assert script.analyze().networks[0].log_rises[0].counters[0].rise == 25
