from analyzer.flnet.station.events import Send, State
from analyzer.flnet.station.policy import Controller
from dissectors.flnet.names import Names
from tests.analyzer.flnet.station.cable import (
    MS,
    PARTICIPATION,
    TOKEN,
    TRIGGER,
    datagram,
    run,
    sent,
    station,
)


def started(*numbers, **settings):
    stations = [station(number, **settings) for number in numbers]
    for number, node in zip(numbers, stations, strict=True):
        assert node.start(1000 + number, 0) == [State.LISTENING]
    return stations


def hear_rotations(node, count, **fields):
    for now in range(0, count * MS, MS):
        node.receive(datagram(TOKEN, 1, 3, **fields), now)
        node.receive(datagram(TOKEN, 3, 1), now)


def test_a_trigger_comes_after_three_silent_seconds_with_the_given_v_seq():
    (node,) = started(2, names=Names("PRESS", "ACME", "X1"))
    assert node.next_deadline == 3008 * MS
    assert not node.tick(3007 * MS)
    trigger = bytes.fromhex(
        "4641434e 00000060 00010002 000100ff 000003ea 00000000 00000000 8000 0000 00000000"
        "00 00 0000 fdf4 0000 0000 0000 0014 0002 8200 80 00 01 01 0060 60 32 0000"
    )
    names = b"PRESS     ACME      X1        \0\0"
    assert node.tick(3008 * MS) == [Send(trigger + names, 55002, 255), State.STARTING]


def test_three_stations_start_cold_and_share_their_memory():
    class Sevens(Controller):
        def sample(self, advert, is_running, now):
            return b"\7\0" * 2

    stations = started(1, 2, 5, controller=Sevens())
    frames = [(t // MS, h.tcd, h.src, h.dst) for t, h, _ in sent(run(stations, 4300 * MS))]
    assert frames[:4] == [
        (3004, TRIGGER, 1, 255),
        (3008, PARTICIPATION, 1, 255),
        (3012, PARTICIPATION, 2, 255),
        (3024, PARTICIPATION, 5, 255),
    ]
    tokens = [frame for frame in frames if frame[1] == TOKEN]
    assert tokens[:3] == [(4205, TOKEN, 1, 2), (4206, TOKEN, 2, 5), (4207, TOKEN, 5, 1)]
    for node in stations:
        assert node.state is State.MEMBER
        assert node.memory.view().area2 == dict.fromkeys((10, 11, 20, 21, 50, 51), 7)


def test_a_newcomer_listens_for_three_rotations_then_asks_and_joins():
    (node,) = started(2)
    hear_rotations(node, 3)
    assert node.next_deadline > 3000 * MS
    node.receive(datagram(TOKEN, 3, 1), 4 * MS)
    assert [(t, h.tcd) for t, h, _ in sent(run([node], 20 * MS))] == [(12 * MS, PARTICIPATION)]
    assert node.state is State.ASKED
    assert node.receive(datagram(TOKEN, 1, 2), 20 * MS) == [State.MEMBER]


def test_a_running_ring_admits_a_newcomer():
    stations = started(1, 3)
    run(stations, 4300 * MS)
    stations.append(station(2))
    stations[-1].start(5, 4300 * MS)
    frames = sent(run(stations, 4400 * MS))
    assert {(h.src, h.dst) for _, h, _ in frames[-12:]} == {(1, 2), (2, 3), (3, 1)}


def test_a_newcomer_whose_areas_are_taken_asks_without_any():
    (node,) = started(2)
    hear_rotations(node, 4, area2=(21, 4))
    ((_, request, _),) = sent(run([node], 20 * MS))
    assert (request.c_sz2, request.lks) == (0, 0xC0)


def test_it_falls_silent_for_another_with_its_number_but_not_for_its_own_echo():
    (node,) = started(2)
    assert not node.receive(datagram(TOKEN, 2, 3, v_seq=1002), MS)
    assert node.receive(datagram(TOKEN, 2, 3), MS) == [State.SILENT]
    assert not run([node], 60_000 * MS)
