"""Each lapse beside the healthy behaviour that it replaces."""

import pytest

from analyzer.flnet.station.events import Message, Send, State
from analyzer.flnet.station.policy import Lapsing
from tests.analyzer.flnet.station.cable import (
    MS,
    PARTICIPATION,
    TOKEN,
    datagram,
    member,
    run,
    sent,
    station,
    take_turn,
)

ECHO, STOP, PROFILE_READ, TRANSPARENT = 65015, 65009, 65011, 10000


def reissue_times(policy):
    return [time // MS for time, _, _ in sent(run([member(policy=policy)], 60 * MS))][:1]


def tokens_to_a_dead_node(policy):
    node, count = member(policy=policy), 0
    for now in range(0, 80 * MS, 10 * MS):
        node.receive(datagram(TOKEN, 1, 2), now)
        count += sent(run([node], now + 5 * MS))[-1][1].dst == 3
    return count


def rotations_until_it_asks(policy, sender=3):
    node = station(2, policy)
    node.start(99, 0)
    for wraps in range(6):
        now = wraps * 20 * MS
        at_once = node.receive(datagram(TOKEN, sender, 1), now)
        if State.ASKED in [*at_once, *(item for _, item in run([node], now + 19 * MS))]:
            return wraps
    return None


def successor_after_a_request(policy):
    node = member(others=(1, 5), policy=policy)
    node.receive(datagram(PARTICIPATION, 4, 255), 0)
    node.receive(datagram(TOKEN, 1, 2), 0)
    return sent(run([node], 5 * MS))[-1][1].dst


def state_when_skipped(policy):
    node = member(policy=policy)
    for now in range(6):
        node.receive(datagram(TOKEN, 3, 1), now)
    return node.state


def frames_against_a_lower_rival(policy):
    node = member(policy=policy)
    node.receive(datagram(TOKEN, 1, 2), 0)
    node.receive(datagram(TOKEN, 3, 1), 1)
    return len(sent(run([node], 5 * MS)))


def frame_times(policy):
    node = member(policy=policy)
    node.receive(datagram(TOKEN, 1, 2, mft=30), 0)
    return [time // MS for time, _, _ in sent(run([node], 10 * MS))]


def place_of_the_message(policy):
    node = member(policy=policy)
    node.post(Message(255, TRANSPARENT))
    return [header.tcd for header, _ in take_turn(node, 0)].index(TRANSPARENT)


def source_ports(policy):
    log = run([member(policy=policy)], 60 * MS)
    return {item.source_port for _, item in log if isinstance(item, Send)}


def seqs(policy, *messages):
    node = member(policy=policy)
    for message in messages:
        node.post(message)
    frames = [frame for turn in range(7) for frame in take_turn(node, turn * 110 * MS)]
    return [header.seq for header, _ in frames if header.tcd == TRANSPARENT]


def answers_to_a_repeated_seq(policy):
    node = member(policy=policy)
    for _ in range(2):
        node.receive(datagram(ECHO, 1, 2, b"x", seq=5), 0)
    frames = [frame for turn in range(12) for frame in take_turn(node, turn * 110 * MS)]
    return len({header.seq for header, _ in frames if header.tcd == ECHO + 200})


def response(policy, tcd):
    node = member(policy=policy)
    node.receive(datagram(tcd, 1, 2, seq=1), 0)
    return take_turn(node, 0)[0]


CASES = {
    "no-reissue": (reissue_times, [52], []),
    "early-reissue": (reissue_times, [52], [27]),
    "kept-member": (tokens_to_a_dead_node, 3, 8),
    "early-drop": (tokens_to_a_dead_node, 3, 1),
    "hasty-request": (rotations_until_it_asks, 3, 0),
    "ignored-twin": (lambda policy: rotations_until_it_asks(policy, sender=2), None, 3),
    "no-admission": (successor_after_a_request, 4, 5),
    "stays-when-skipped": (state_when_skipped, State.LISTENING, State.MEMBER),
    "kept-token": (frames_against_a_lower_rival, 0, 2),
    "no-own-interval": (frame_times, [3, 6], [3, 3]),
    "message-last": (place_of_the_message, 0, 1),
    "wrong-source-port": (source_ports, {55003}, {49152}),
    "endless-resends": (lambda policy: seqs(policy, Message(1, TRANSPARENT)), [1] * 4, [1] * 7),
    "stuck-seq": (
        lambda policy: seqs(policy, Message(255, TRANSPARENT), Message(255, TRANSPARENT)),
        [1, 2],
        [1, 1],
    ),
    "served-twice": (answers_to_a_repeated_seq, 1, 2),
    "ignored-stop": (lambda policy: response(policy, STOP)[0].uls, 0, 0x8000),
    "bad-profile": (lambda policy: b"SYSPARA" in response(policy, PROFILE_READ)[1], True, False),
}


@pytest.mark.parametrize("lapse", CASES)
def test_a_lapse_changes_what_a_station_does(lapse):
    observe, healthy, broken = CASES[lapse]
    assert (observe(Lapsing()), observe(Lapsing(lapse))) == (healthy, broken)
