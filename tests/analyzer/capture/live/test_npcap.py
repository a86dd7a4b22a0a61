"""What Npcap and Windows are documented to do, with stand-ins for them."""

import sys
import threading
import time
from types import SimpleNamespace

import pytest

from analyzer.capture.live import adapters, backends, libpcap, npcap, receiver
from analyzer.capture.live.adapters import Adapter
from analyzer.capture.live.link_flags import LinkFlags
from analyzer.capture.live.messages import Order
from analyzer.capture.live.sniffer import Heard, explain_refusal
from analyzer.jobs.live import interface, survey
from analyzer.model import SECOND, Gap, InputError, system
from tests.ring_packets import frames
from tests.waiting import wait_until

ADAPTER = Adapter("イーサネット 2", "device")


class Clocks:
    def __init__(self, monkeypatch):
        self.wall, self.awake = 10**18, 0
        monkeypatch.setattr(time, "time_ns", lambda: self.wall)
        monkeypatch.setattr(time, "time", lambda: self.wall / SECOND)
        monkeypatch.setattr(receiver, "awake_ns", lambda: self.awake)

    def run(self, seconds, asleep=0):
        self.wall += round((seconds + asleep) * SECOND)
        self.awake += round(seconds * SECOND)


@pytest.fixture
def clocks(monkeypatch):
    return Clocks(monkeypatch)


@pytest.fixture
def wire(monkeypatch):
    """An adapter that hears its `records` at every read, and counts the looks at its link."""
    wire = SimpleNamespace(records=[], has_link=True, looks=0, close=Heard)
    wire.read = lambda: Heard(wire.records)

    def has_link(_):
        wire.looks += 1
        return wire.has_link

    monkeypatch.setattr(receiver, "open_sniffer", lambda *_: wire)
    monkeypatch.setattr(receiver, "has_link", has_link)
    return wire


@pytest.fixture
def restricted(monkeypatch):
    monkeypatch.setattr(npcap, "asks_for_permission", lambda: True)


@pytest.mark.parametrize(
    ("flags", "has_link"),
    [
        ({"device": 0x16}, True),
        ({"device": 0x26}, False),
        ({"device": 0x37}, None),  # loopback, for which Scapy's flags say DISCONNECTED too
        ({"device": 0x06}, None),
        ({"another": 0x16}, False),
        (None, None),
    ],
)
def test_the_link_is_read_from_the_flags(flags, has_link):
    assert LinkFlags(lambda: flags).has_link("device") is has_link


def test_a_slow_list_holds_nobody_up_until_its_answer_is_stale(clocks):
    answers, may_answer = [0x16, 0x26, 0x16], threading.Semaphore(1)

    def read():
        assert may_answer.acquire(timeout=60)
        return {"device": answers.pop(0)}

    flags = LinkFlags(read)
    assert flags.has_link("device")
    clocks.run(0.5)
    assert flags.has_link("device") and len(answers) == 2
    may_answer.release(2)
    wait_until(lambda: not flags._renewal.is_alive())
    assert flags.has_link("device") is False
    clocks.run(0, asleep=600)
    assert flags.has_link("device") and not answers


def test_the_link_is_looked_at_only_in_silence_and_its_loss_is_a_gap(wire, monkeypatch):
    monkeypatch.setattr(receiver, "_PROOF_OF_LINK", 3600 * SECOND)
    listening = receiver.Receiver(Order(ADAPTER))
    wire.records, wire.looks = [(1, b"packet", 6)], 0
    assert not listening.listen().losses and not wire.looks
    wire.records, wire.has_link = [], False
    assert not listening.listen().losses and not wire.looks  # between two of dumpcap's bursts
    monkeypatch.setattr(time, "monotonic_ns", lambda now=time.monotonic_ns: now() + 3600 * SECOND)
    (gap,) = listening.listen().losses
    assert isinstance(gap, Gap) and "went down" in str(gap.reason)


@pytest.mark.parametrize(
    ("platform", "awake", "asleep", "is_gap"),
    [
        ("win32", 0.1, 3, True),
        ("win32", 3, 0, False),
        ("win32", 600, 0, True),  # Modern Standby
        ("linux", 0.1, 600, True),
        ("linux", 600, 0, False),
    ],
)
def test_sleep_is_a_gap(wire, clocks, monkeypatch, platform, awake, asleep, is_gap):
    monkeypatch.setattr(receiver, "sys", SimpleNamespace(platform=platform))
    listening = receiver.Receiver(Order(ADAPTER))
    began = clocks.wall
    clocks.run(awake, asleep)
    gaps = [(loss.start_ns, loss.end_ns) for loss in listening.listen().losses]
    assert gaps == [(began, clocks.wall)] * is_gap


def test_the_awake_clock_counts_nanoseconds():
    bounds, awake = [time.perf_counter_ns()], system.awake_ns()
    time.sleep(0.2)
    passed = system.awake_ns() - awake
    assert 0.1 * SECOND < passed < time.perf_counter_ns() - bounds[0] + 0.1 * SECOND


def test_a_refusal_ends_the_listing_before_each_adapter_asks_again(restricted, monkeypatch):
    monkeypatch.setattr(npcap, "_opens_loopback", lambda: False)
    with pytest.raises(InputError, match="restricted to administrators, and permission was not"):
        adapters.list_adapters()


def test_no_such_device_is_a_refusal_where_npcap_is_restricted(restricted, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        error = explain_refusal(ADAPTER, "No such device exists: ")
    assert "answer Yes when Windows asks" in str(error.text)


@pytest.mark.parametrize(("asks", "chosen"), [(True, "PcapHandle"), (False, "Dumpcap")])
def test_no_dumpcap_is_started_where_each_would_ask(monkeypatch, asks, chosen):
    monkeypatch.setattr(npcap, "asks_for_permission", lambda: asks)
    monkeypatch.setattr(backends, "IS_LINUX", False)
    monkeypatch.setattr(backends, "find_tool", str)
    for name in ("PcapHandle", "Dumpcap"):
        monkeypatch.setattr(backends, name, lambda _, name=name: name)
    assert backends.open_sniffer(ADAPTER, None) == chosen


def test_the_survey_starts_no_process_for_an_adapter(wire, monkeypatch):
    wire.records = [(1, data, len(data)) for data in frames()[:16]]
    monkeypatch.setattr(survey, "has_link", lambda _: True)
    monkeypatch.setattr(survey, "can_links", dict)
    monkeypatch.delattr(interface, "CaptureProcess")
    hearings = survey.survey([ADAPTER, Adapter("Wi-Fi", "other")], None, 0.2)
    assert [each.nodes for each in hearings] == 2 * [{"192.168.250.0/24": {1, 2, 3, 4}}]


@pytest.mark.parametrize("encoding", ["cp932", "utf-8"])
def test_libpcaps_message_is_read_in_the_systems_code_page(monkeypatch, encoding):
    def create(_, error):
        error.value = "ドライバのエラー".encode(encoding)

    library = SimpleNamespace(PCAP_ERRBUF_SIZE=256, pcap_create=create)
    monkeypatch.setattr(libpcap, "_load_library", lambda: library)
    monkeypatch.setattr(system.locale, "getencoding", lambda: "cp932")
    with pytest.raises(InputError, match="cannot open イーサネット 2: ドライバのエラー"):
        libpcap.PcapHandle(ADAPTER)
