import pytest

from analyzer.flnet.station.device import Log
from analyzer.flnet.station.events import Send, State
from analyzer.flnet.station.policy import Policy
from analyzer.flnet.station.settings import Mode
from tests.analyzer.flnet.station.cable import (
    CYCLIC,
    MS,
    TOKEN,
    datagram,
    member,
    run,
    sent,
    take_turn,
)


def test_a_turn_in_attached_mode_is_one_frame():
    node = member(mode=Mode.ATTACHED)
    assert not node.receive(datagram(TOKEN, 1, 2), 5 * MS)
    assert node.next_deadline == 6 * MS
    token = bytes.fromhex(
        "4641434e 00000044 00010002 00010003 00000063 00000000 00000000 8000 0000 00000000"
        "00 00 0000 fde8 0000 0000 0000 0014 0002 0000 80 00 01 01 0044 60 32 03e8 00000000"
    )
    assert node.tick(6 * MS) == [Send(token, 55000, 255)]


def test_a_turn_in_separate_mode_ends_with_a_bare_token():
    frames = take_turn(member(), 0)
    assert [(h.tcd, h.dst, len(data)) for h, data in frames] == [(CYCLIC, 3, 4), (TOKEN, 3, 0)]


def test_the_interval_counts_from_the_tick_after_a_send():
    node = member()
    node.receive(datagram(TOKEN, 1, 2, mft=30), 0)
    assert node.tick(3 * MS)
    assert not node.tick(4 * MS)
    assert node.next_deadline == 7 * MS


def test_an_mft_out_of_range_is_not_adopted():
    node = member()
    node.receive(datagram(TOKEN, 1, 2, mft=200), 0)
    assert node.next_deadline == MS


@pytest.mark.parametrize(("number", "due"), [(2, 52), (3, 102)])
def test_it_reissues_when_the_tws_of_those_ahead_have_run_out(number, due):
    node = member(number, others={1, 2, 3} - {number})
    assert sent(run([node], 110 * MS))[0][0] == due * MS
    assert node.log[Log.REISSUES] == 1


def test_a_station_left_alone_leaves():
    node = member(others=[1])
    log = run([node], 1000 * MS)
    assert [header.tcd for _, header, _ in sent(log)].count(TOKEN) == 3
    assert log[-1][1] is State.LISTENING


def test_a_skipped_station_leaves():
    node = member()
    outputs = [list(node.receive(datagram(TOKEN, 3, 1), now)) for now in range(4)]
    assert outputs == [[], [], [], [State.LISTENING]]


def test_a_tick_after_the_watchdog_sends_no_stale_token():
    node = member()
    node.receive(datagram(TOKEN, 1, 2), 0)
    assert not node.tick(51 * MS)
    assert not run([node], 100 * MS)
    assert node.log[Log.HOLDING_TIMEOUTS] == 1


def test_a_late_tick_sends_no_stale_reissue():
    node = member()
    assert not node.tick(500 * MS)
    assert not run([node], 550 * MS)


@pytest.mark.parametrize("finishes", [False, True])
def test_only_a_policy_can_finish_a_turn_after_the_watchdog(finishes):
    policy = Policy()
    policy.finishes_late_turn = finishes
    node = member(policy=policy)
    node.receive(datagram(TOKEN, 1, 2), 0)
    assert node.tick(MS)
    node.tick(51 * MS)
    assert [header.tcd for _, header, _ in sent(run([node], 60 * MS))] == [TOKEN] * finishes


def test_a_policy_can_skip_the_successor():
    class Skipping(Policy):
        def strikes(self, name):
            return name == "token-skip"

    token, _ = take_turn(member(policy=Skipping()), 0)[-1]
    assert token.dst == 1


def test_a_stopped_station_does_nothing():
    node = member()
    assert node.stop() == [State.OFF]
    assert not node.receive(datagram(TOKEN, 1, 2), 0)
    assert not run([node], 60_000 * MS)
