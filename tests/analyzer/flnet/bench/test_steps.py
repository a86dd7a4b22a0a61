"""The whole bench against our own station, healthy and with each lapse, in virtual time."""

import json
import re
from random import Random

import pytest

from analyzer.flnet.bench.steps import PROCEDURES
from analyzer.flnet.model.memory import Area
from analyzer.flnet.station.events import Send
from analyzer.flnet.station.settings import Advert, Mode, SeqStyle
from analyzer.model import MILLISECOND, SECOND
from dissectors.flnet.header import decode_header, encode_header
from tests.analyzer.flnet.bench.virtual import ADVERT, Cable, changing, station
from tests.paths import ROOT

ALL_STEPS = {each.id for each in PROCEDURES}


def test_a_healthy_device_passes_all_within_two_minutes(bench, flnet):
    cable = Cable(station())
    report = bench(cable, options=("--allow-writes", "--allow-stop", "--require-all"))
    assert (report.status, report["verdict"], report["remarks"]) == (0, "pass", [])
    assert ALL_STEPS - report.having("pass") == {"bench.unsupported"}  # it lacks no service
    assert all(report.of(step)["frames"] for step in ALL_STEPS - {"bench.unsupported"})
    assert {each["node"] for each in report["results"]} == {2}
    assert cable.time < 120 * SECOND
    assert f"[{len(ALL_STEPS)}/{len(ALL_STEPS)}]" in report.err
    assert report["unconfirmed"]
    assert all(each["count"] for each in report["nodes"][0]["behaviours"])
    assert flnet("check", "run.pcapng", "--node", 2).status == 0


def test_the_frames_of_a_step_are_those_of_the_recording(bench, flnet):
    lost, turn = bench(Cable(station()), "reissue").of("bench.reissue")["frames"]
    rows = [
        json.loads(row) for row in flnet("show", "run.pcapng", "--format", "jsonl").out.splitlines()
    ]
    frames = {row["frame.number"]: row for row in rows}
    assert (frames[lost]["flnet.dst"], frames[turn]["flnet.src"], turn - lost) == (1, 2, 1)


@pytest.mark.parametrize(
    ("number", "changes", "cable", "cannot_apply"),
    [
        (1, {"mode": Mode.ATTACHED, "seq": SeqStyle.SINGLE}, {"vlan": 7}, {"cold-start"}),
        (254, {"seq": SeqStyle.REPEAT_REQUEST}, {"subnet": 0x0A010200}, {"cold-start-lowest"}),
        (9, {"advert": Advert(tw=255, mft=50), "empty_block": True}, {}, {"overlap"}),
        (3, {"advert": Advert(Area(0, 512), Area(0, 8192), 255, 0)}, {}, {"split-data"}),
        (2, {"advert": Advert(Area(0, 1), tw=10), "response_time": SECOND // 5}, {}, set()),
    ],
)
def test_other_healthy_devices_pass(bench, number, changes, cable, cannot_apply):
    cable = Cable(station(number=number, **changes), number, **cable)
    report = bench(cable)
    assert report.status == 0
    left = {each.removeprefix("bench.") for each in ALL_STEPS - report.having("pass")}
    assert left == cannot_apply | {"unsupported"}
    assert not any(report.of(f"bench.{each}")["applies"] for each in left)
    assert report.of("message.seq-order")["status"] == "pass"
    assert cable.time < 120 * SECOND


@pytest.mark.parametrize(
    ("lapse", "rule", "status"),
    [
        ("early-first-token", "bench.cold-start", "fail"),
        ("late-request", "join.timing", "inconclusive"),
        ("hasty-request", "bench.join", "fail"),
        ("no-admission", "bench.newcomer", "fail"),
        ("no-reissue", "bench.reissue", "fail"),
        ("early-reissue", "bench.reissue-two", "fail"),
        ("kept-member", "bench.drop", "fail"),
        ("kept-member", "bench.alone", "fail"),
        ("early-drop", "bench.drop", "fail"),
        ("no-own-interval", "bench.larger-mft", "fail"),
        ("kept-token", "bench.two-tokens", "fail"),
        ("stays-when-skipped", "bench.skipped", "inconclusive"),
        ("message-last", "message.order", "fail"),
        ("wrong-source-port", "frame.source-port", "inconclusive"),
        ("bad-profile", "bench.profile-read", "fail"),
        ("buffer-full", "bench.echo", "inconclusive"),
        ("stuck-seq", "bench.seq", "fail"),
        ("served-twice", "bench.repeated-seq", "fail"),
        ("endless-resends", "bench.withheld-ack", "fail"),
        ("ignored-write", "bench.parameter-write", "fail"),
        ("ignored-stop", "bench.stop-start", "fail"),
        ("unchecked-overlap", "bench.overlap", "fail"),
        ("ignored-twin", "bench.twin", "fail"),
        ("duplicate-request", "bench.twin", "fail"),
    ],
)
def test_a_lapse_is_caught(bench, lapse, rule, status):
    report = bench(Cable(station(lapse)), rule if rule in ALL_STEPS else "echo")
    assert (report.of(rule)["status"], report["verdict"]) == (status, status)
    assert report.of(rule)["frames"]


@pytest.mark.parametrize(
    ("lapse", "steps", "failures"),
    [
        ("bad-profile", ("profile-read", "seq"), {"bench.profile-read", "consistency.profile"}),
        ("unchecked-overlap", ("overlap",), {"bench.overlap", "join.overlap"}),
    ],
)
def test_a_lapse_fails_its_own_step_and_rule_alone(bench, lapse, steps, failures):
    report = bench(Cable(station(lapse)), *steps)
    assert (report.having("fail"), report.having("inconclusive")) == (failures, set())


@pytest.mark.parametrize(
    ("step", "tcd", "change", "status"),
    [
        ("echo", 65215, lambda header, data: (header, data[::-1]), "fail"),
        ("word-read", 65205, lambda header, data: (header, data[:-4]), "fail"),
        ("word-read", 65205, lambda header, data: (header, data[: header.m_sz]), "inconclusive"),
        ("log-read", 65213, lambda header, data: (header, data[4:]), "fail"),
        (
            "too-large",
            65203,
            lambda h, data: (h._replace(m_rlt=0), bytes(min(h.m_sz, 1024))),
            "fail",
        ),
        ("bad-selector", 65208, lambda header, _: (header._replace(m_rlt=0), b""), "inconclusive"),
        ("unsupported", 65216, lambda header, _: (header._replace(m_rlt=2), b""), "pass"),
        ("unsupported", 65216, lambda *_: None, "inconclusive"),
        ("echo", 65215, lambda header, _: (header._replace(m_rlt=2), b""), "not-exercised"),
        ("overlap", 65000, lambda header, data: (header._replace(lks=0x60), data), "fail"),
    ],
)
def test_what_an_answer_says_is_judged(bench, step, tcd, change, status):
    cable = Cable(station())
    cable.rewrite = changing(tcd, change)
    assert bench(cable, step).of(f"bench.{step}")["status"] == status


def test_a_response_to_a_broadcast_fails(bench):
    cable = Cable(station())

    def as_if_addressed(datagram):
        header = decode_header(datagram)
        return (
            encode_header(header._replace(da=0x10002) if header.tcd == 65016 else header)
            + datagram[64:]
        )

    cable.hear = lambda _, datagram: as_if_addressed(datagram)
    assert bench(cable, "broadcast").having("fail") == {"bench.broadcast"}


def test_a_device_that_dies_of_a_request_fails_as_no_longer_alive(bench):
    cable = Cable(station())

    def crash(_, datagram):
        if decode_header(datagram).m_sz == 1025:
            cable.device.stop()
        return datagram

    cable.hear = crash
    report = bench(cable)
    assert report.having("fail") == {"bench.alive"}
    assert cable.time < 120 * SECOND


def test_a_device_that_refuses_everything_is_no_plain_pass(bench):
    cable = Cable(station())
    cable.rewrite = changing(range(65203, 65217), lambda h, _: (h._replace(m_rlt=1), b""))
    report = bench(cable, options=("--require-all",))
    assert (report.status, report.having("fail")) == (3, set())
    assert {"bench.echo", "bench.word-read"} <= report.having("not-exercised")


@pytest.mark.parametrize("seconds", [3.2, 4.5, 6.2])
def test_a_late_response_is_not_taken_for_the_next_one(bench, seconds):
    cable = Cable(station(response_time=int(seconds * SECOND)))
    report = bench(cable, "too-large", "byte-read", "unsupported", "broadcast")
    assert (report.status, report.having("fail")) == (3, set())


def test_a_request_that_it_ignored_does_not_swallow_the_next_response(bench):
    cable = Cable(station())
    cable.rewrite = changing(65203, lambda h, data: None if h.m_rlt else (h, data))
    report = bench(cable, "too-large", "byte-write")
    assert report.of("bench.too-large")["status"] == "inconclusive"
    assert (report.of("bench.byte-write")["status"], report["remarks"]) == ("pass", [])


def test_a_device_that_only_ever_triggers_does_not_hold_the_bench_up(bench):
    class Triggering:
        next_deadline = 0

        def start(self, *_):
            return []

        receive = start

        def tick(self, now):
            self.next_deadline = now + SECOND
            return [trigger]

    real = station()
    real.start(1, 0)
    trigger = next(each for each in real.tick(real.next_deadline) if isinstance(each, Send))
    cable = Cable(Triggering())
    assert "one trigger after another" in bench(cable, "join").of("bench.join")["observed"]
    assert cable.time < 30 * SECOND


def test_giving_way_to_a_higher_token_fails_though_it_reissues_later(bench):
    cable, last = Cable(station()), [0]

    def lower_the_rival(_, datagram):
        header = decode_header(datagram)
        is_rival, last[0] = last[0] == 2 and header.tcd == 65000, header.dst
        return encode_header(header._replace(da=0x10001)) if is_rival else datagram

    cable.hear = lower_the_rival
    result = bench(cable, "two-tokens").of("bench.two-tokens")
    assert result["status"] == "fail" and "gave way" in result["observed"]


def test_a_reissue_after_another_tw_than_the_silent_nodes_is_inconclusive(bench):
    cable = Cable(station(advert=ADVERT._replace(tw=200)))
    cable.hear = lambda _, sent: encode_header(decode_header(sent)._replace(tw=200)) + sent[64:]
    assert bench(cable, "reissue").of("bench.reissue")["status"] == "inconclusive"


def test_a_twin_that_only_the_ip_stack_hides_is_inconclusive(bench):
    cable = Cable(station())
    cable.hear = lambda packet, datagram: None if packet[29] == 2 else datagram
    result = bench(cable, "twin").of("bench.twin")
    assert result["status"] == "inconclusive" and "accept_local" in result["advice"]


def test_one_lost_frame_does_not_fail_a_step(bench):
    cable, lost = Cable(station()), []

    def lose_first_request(_, datagram):
        header = decode_header(datagram)
        is_newcomer = header.src == 3 and header.tcd == 65002
        if is_newcomer and not lost:
            lost.append(datagram)
            return None
        return datagram

    cable.hear = lose_first_request
    assert bench(cable, "newcomer").of("bench.newcomer")["status"] == "inconclusive"


@pytest.mark.parametrize("seed", range(3))
def test_a_late_computer_repeats_steps_and_blames_nobody(bench, seed):
    rng = Random(seed)
    stalls = [
        (rng.randrange(6, 70_000) * MILLISECOND, length * MILLISECOND)
        for length in (30, 60, 150, 400, 900) * 4
    ]
    report = bench(Cable(station(), stalls=stalls))
    assert report.status == 0
    assert "This computer was late" in report.err


def test_a_computer_that_is_always_late_judges_nothing(bench):
    stalls = [(at * 250 * MILLISECOND, 60 * MILLISECOND) for at in range(1000)]
    result = bench(Cable(station("no-reissue"), stalls=stalls), "reissue").of("bench.reissue")
    assert result["status"] == "inconclusive" and "late" in result["reason"]


@pytest.mark.parametrize("seed", range(4))
def test_nothing_that_a_device_sends_raises(bench, seed):
    rng, cable = Random(seed), Cable(station())

    def garble(datagram):
        is_cyclic = decode_header(datagram).tcd in (65000, 65001)
        if rng.random() > (0.02 if is_cyclic else 0.4):
            return [datagram]
        changed = bytearray(datagram)
        for _ in range(3):
            changed[rng.randrange(12, rng.choice([64, len(changed)]))] = rng.choice([0, 255, 77])
        return [bytes(changed[: rng.choice([rng.randrange(70), None, None])])]

    cable.rewrite = garble
    assert bench(cable).status == 1


def test_the_guide_names_every_step():
    rows = re.findall(r"^\| (`.*?) \|", (ROOT / "docs/bench.md").read_text("utf-8"), re.M)
    names = [name for row in rows for name in re.findall(r"`([a-z][a-z-]*)`", row)]
    assert names == [each.name for each in PROCEDURES]
