"""The commands, end to end, with an slcan adapter on a pseudo-terminal."""

import os
import re
import time
from contextlib import closing

import pytest

from analyzer.capture.live.canbus.naming import find_can_adapter
from analyzer.jobs.live.interface import LiveCapture
from analyzer.model import SECOND, Drops, Gap, Tick
from dissectors.can import SOCKETCAN, find_can
from tests.can_adapters import SlcanAdapter, scans
from tests.ring_packets import packets_in

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
LISTENED = rb"C\rC\rS5\rL\r(F\r)*C\r"


@pytest.fixture
def adapter(tmp_path):
    adapter = SlcanAdapter(tmp_path / "ttyACM0")
    yield adapter
    adapter.unplug()


def sent_to(adapter):
    adapter.unplug()
    return adapter.received


def listening(adapter, notes, may_ack=False):
    chosen = find_can_adapter(adapter.name, 250_000, may_ack)
    source = LiveCapture(chosen, seconds=60, on_note=lambda note: notes.append(str(note)))
    return closing(iter(source))


def until(items, is_enough):
    taken = []
    while not is_enough(taken):
        taken.append(next(items))
    return taken


def count(wanted):
    return lambda taken: len(packets_in(taken)) >= wanted


def test_a_firmware_that_refuses_to_listen_only_is_never_opened(flnet, adapter):
    adapter.answers[b"L"] = b"\a"
    run = flnet("analyze", "-i", adapter.name, "--bitrate", "250k")
    assert (run.status, run.err.count("\n")) == (2, 1)
    assert re.search("would acknowledge frames.*disturb the bus.*--allow-ack", run.err)
    assert sent_to(adapter) == b"C\rC\rS5\rL\rC\r"


def test_the_user_may_allow_that_firmware_and_is_reminded(flnet, adapter):
    adapter.answers[b"L"] = b"\a"
    run = flnet("show", "-i", adapter.name, "--bitrate", "250k", "--allow-ack", "--duration", 0.1)
    assert run.status == 0
    assert "It may acknowledge frames" in run.err
    assert "hears nothing. Check that its bit rate" in run.err
    assert re.fullmatch(rb"C\rC\rS5\rL\rO\r(F\r)*C\r", sent_to(adapter))


def test_a_firmware_that_does_not_answer_confirms_nothing(flnet, adapter):
    del adapter.answers[b"S5"]
    run = flnet("analyze", "-i", adapter.name, "--bitrate", "250k")
    assert (run.status, "answers no command" in run.err) == (2, True)
    assert sent_to(adapter) == b"C\rC\rS5\rC\r"


def test_a_refused_bit_rate_is_never_used_even_if_acks_are_allowed(flnet, adapter):
    adapter.answers[b"S4"] = b"\a"
    run = flnet("analyze", "-i", adapter.name, "--bitrate", "125k", "--allow-ack")
    assert (run.status, "does not accept the bit rate" in run.err) == (2, True)
    assert sent_to(adapter) == b"C\rC\rS4\rC\r"


def test_lines_of_every_kind_in_any_pieces(adapter):
    adapter.answers[b"L"] = b"\rt3C21aa\r"
    adapter.answers[b"C"] = b"3C21FF\rt3C21FF\r\r"  # an earlier program left it open
    with listening(adapter, []) as items:
        taken = until(items, count(1))
        adapter.write(b"T18FF00012BEEF\r\nr1232\rt3C2201\rt3C")
        time.sleep(0.02)
        adapter.write(b"20\r\xff\xfe\rt3C2101EA5E\rt3C21020001\r")
        taken += until(items, count(5))
        adapter.answers[b"F"] = [b"FA8\r", b"F20\r"]
        taken += until(items, count(3))
    packets = packets_in(taken)
    frames = [find_can(SOCKETCAN, packet[3]) for packet in packets]
    assert [f"{frame.can_id:X}#{frame.data[:2].hex()}" for frame in frames] == [
        *("3C2#aa", "98FF0001#beef", "40000123#", "3C2#", "3C2#01", "3C2#02"),
        *("20000004#0001", "20000080#0000", "20000004#0010"),
    ]
    assert packets[5][1] - packets[4][1] <= 3_000_000  # its milliseconds wrap after a minute
    assert all(abs(packet[1] - time.time_ns()) < 30 * SECOND for packet in packets)
    assert sum(item.count for item in taken if isinstance(item, Drops)) == 2


def test_an_adapter_that_returns_is_checked_again_and_leaves_a_gap(adapter):
    notes = []
    with listening(adapter, notes) as items:
        next(items)
        adapter.unplug()
        adapter.answers[b"L"] = [b"\a", b"\r"]
        adapter.plug_in()
        taken = until(items, lambda taken: sum(isinstance(item, Gap) for item in taken) == 2)
        adapter.hear(scans(1))
        (*_, last) = packets_in(until(items, count(4)))
        until(
            items,
            lambda taken: taken and isinstance(taken[-1], Tick) and taken[-1].time_ns > last[1],
        )
    assert not packets_in(taken)
    assert re.search("went down.*cannot go on yet.*listen-only.*has a gap", " ".join(notes))
    assert b"O" not in sent_to(adapter)


def test_a_second_program_is_refused_and_closes_nothing(flnet, adapter):
    with listening(adapter, []) as items:
        next(items)
        run = flnet("analyze", "-i", adapter.name, "--bitrate", "250k")
    assert (run.status, "another program" in run.err) == (2, True)
    assert re.fullmatch(LISTENED, sent_to(adapter))
