"""What the bench may change in a device, and what it puts back."""

from pathlib import Path

import pytest

from analyzer.flnet.bench.host import Host
from analyzer.flnet.bench.rig import Rig
from analyzer.model import InputError, Text
from dissectors.flnet.header import decode_header
from tests.analyzer.flnet.bench.virtual import ADVERT, Cable, changing, station

WRITES, STOP_AND_START = {65004, 65006, 65008, 65014, 59999}, {65009, 65010}
CHANGES = "byte-write", "word-write", "parameter-write", "stop-start"


def state_of(flnet):
    def ask(*words):
        done = flnet("request", "-i", "virtual", "--send", "--to", 2, *words)
        return [line for line in done.out.splitlines()[1:] if "cycle" not in line]

    return ask("parameter-read"), ask("word-read", "--address", 0, "--size", 512)


@pytest.mark.parametrize(
    ("options", "allowed"),
    [((), set()), (("--allow-writes",), WRITES), (("--allow-stop",), STOP_AND_START)],
)
def test_only_what_was_allowed_is_sent(bench, options, allowed):
    cable = Cable(station())
    report = bench(cable, options=options)
    assert {header.tcd for header in cable.headers_sent()} & (WRITES | STOP_AND_START) == allowed
    assert report.status == 0 and report["untested"]


def test_all_is_put_back(bench, flnet, monkeypatch):
    cable = Cable(station()).plug_in(monkeypatch)
    before = state_of(flnet)
    assert {f"bench.{each}" for each in CHANGES} <= bench(cable, *CHANGES).having("pass")
    assert all(before) and state_of(flnet) == before
    assert cable.device.configured == ADVERT


def test_nothing_is_written_that_could_not_be_read(bench):
    cable = Cable(station())
    cable.rewrite = changing((65203, 65205, 65207), lambda h, _: (h._replace(m_rlt=1), b""))
    bench(cable, "byte-write", "word-write", "parameter-write", "bad-selector")
    assert not {header.tcd for header in cable.headers_sent()} & WRITES


def test_blocks_are_read_and_written_where_the_declaration_says(bench):
    Path("device.toml").write_text("format = 1\nword_address = 0x100\n")
    cable = Cable(station())
    bench(cable, "word-write", options=("--allow-writes", "--declaration", "device.toml"))
    assert {h.m_add for h in cable.headers_sent() if h.tcd in (65005, 65006)} == {0x100}


def test_a_change_that_cannot_be_put_back_is_told_first(bench):
    cable = Cable(station())
    cable.hear = lambda _, datagram: None if decode_header(datagram).tcd == 65010 else datagram
    report = bench(cable, "stop-start")
    assert report["remarks"][0] == "NOT put back, so see to it yourself: its state, which was RUN."


def test_ctrl_c_puts_back_and_reports(bench, monkeypatch):
    cable, transmit = Cable(station()), Host.transmit

    def press_at_stop(host, number, send):
        host.is_interrupted |= decode_header(send.datagram).tcd == 65009
        transmit(host, number, send)

    monkeypatch.setattr(Host, "transmit", press_at_stop)
    report = bench(cable, "echo", "stop-start", "twin")
    assert (report.status, report["verdict"]) == (130, "inconclusive")
    assert [h.tcd for h in cable.headers_sent() if h.tcd in STOP_AND_START] == [65009, 65010]
    assert report.of("bench.echo")["status"] == "pass"
    assert report.of("bench.twin")["status"] == "not-exercised"


def test_after_the_guard_has_stopped_us_the_user_is_told_what_is_left(bench):
    cable = Cable(station())

    def refuse_start(_, datagram):
        if decode_header(datagram).tcd == 65010:
            raise InputError(Text("stopped sending"))
        return datagram

    cable.hear = refuse_start
    report = bench(cable, "stop-start")
    assert report.status == 2 and "NOT put back" in report.err
    assert Path("run.pcapng").stat().st_size > 10_000


def test_nothing_is_sent_to_a_device_that_is_not_heard(bench):
    cable = Cable(station())
    cable.device.stop()
    report = bench(cable)
    assert (report.status, cable.sent) == (3, [])
    assert report["summary"].startswith("Node 2 was not heard")


def test_an_earlier_recording_is_kept(bench):
    Path("run.pcapng").write_text("precious")
    cable = Cable(station())
    assert (bench(cable).status, cable.sent) == (2, [])
    assert Path("run.pcapng").read_text() == "precious"


def hearing(cable, codes, change):
    """The device acts on other data than the bench sent."""

    def hear(_, datagram):
        is_meant = decode_header(datagram).tcd in codes
        return datagram[:64] + change(datagram[64:]) if is_meant else datagram

    cable.hear = hear
    return cable


def test_a_write_that_spoils_the_rest_of_its_block_is_told(bench):
    cable = hearing(Cable(station()), {65006}, lambda data: data[:2].ljust(len(data), b"\xee"))
    report = bench(cable, "word-write")
    assert report.of("bench.word-write")["status"] == "inconclusive"
    assert report["remarks"][0].startswith("NOT put back, so see to it yourself: the 1,024 bytes")


def test_bytes_that_its_own_program_changes_are_not_compared(bench):
    cable, ticks = Cable(station()), iter(range(256))
    cable.rewrite = changing(65205, lambda header, data: (header, data[:-1] + bytes([next(ticks)])))
    report = bench(cable, "word-write")
    assert (report.of("bench.word-write")["status"], report["remarks"]) == ("pass", [])


def test_areas_at_another_address_than_was_written_fail_that_step_alone(bench):
    cable = hearing(Cable(station()), {65008}, lambda data: data[:6] + bytes(2) + data[8:])
    report = bench(cable, "parameter-write", "overlap")
    assert report.having("fail") == {"bench.parameter-write"}
    assert report.of("bench.overlap")["status"] == "pass"
    assert "its areas" in report["remarks"][0]


def test_a_refused_command_that_took_effect_is_put_back(bench):
    cable = Cable(station())
    cable.rewrite = changing(65209, lambda header, data: (header._replace(m_rlt=1), data))
    report = bench(cable, "stop-start")
    assert report.of("bench.stop-start")["status"] == "inconclusive"
    assert [h.tcd for h in cable.headers_sent() if h.tcd in STOP_AND_START] == [65009, 65010]


def test_a_change_that_was_truly_refused_is_not_sent_again(bench):
    cable = Cable(station("ignored-stop"))
    cable.rewrite = changing(65209, lambda header, data: (header._replace(m_rlt=1), data))
    report = bench(cable, "stop-start")
    assert (report.of("bench.stop-start")["status"], report["remarks"]) == ("not-exercised", [])
    assert [h.tcd for h in cable.headers_sent() if h.tcd in STOP_AND_START] == [65009]


def test_the_log_of_another_node_on_the_bench_is_not_cleared(bench, monkeypatch):
    monkeypatch.setattr(Rig, "is_shared", True)
    cable = Cable(station())
    assert bench(cable, "broadcast").of("bench.broadcast")["status"] == "pass"
    assert not {header.tcd for header in cable.headers_sent()} & WRITES
