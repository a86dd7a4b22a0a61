import pytest

from tests.script import Script

ECHO = 65015


def message_last(ids, gap, wait=0, to=1):
    script = Script(ids=ids, gap=gap)
    script[1].mft = int(10 * gap)
    script.rotate(5).until(2).wait(wait)
    ((_, _, data),) = script.blocks(2)
    script.send(2, 65001, 3, data)
    script.send(2, 12000, to, b"x", seq=1)
    script.turn(blocks=())
    return script.rotate(2)


def test_ids_prove_that_a_message_came_after_the_data():
    assert message_last("counting", gap=0.3).faults() == {"message.order:2": 1}


@pytest.mark.parametrize("ids", ["constant", "random"])
def test_without_ids_only_the_times_can(ids):
    assert message_last(ids, gap=0.3).faults() == {}
    assert message_last(ids, gap=3).faults() == {"message.order:2": 1}


def test_a_mirror_port_may_delay_a_unicast_for_which_the_turn_had_room():
    assert message_last("constant", gap=3, wait=3).faults() == {}
    assert message_last("constant", gap=3, wait=3, to=255).faults() == {"message.order:2": 1}


@pytest.mark.parametrize(
    ("second", "rule"),
    [
        ({"tcd": 12000, "data": b"one"}, "message.retransmit:3"),
        ({"tcd": 12000, "data": b"two"}, "message.seq-order:3"),
        ({"tcd": 12001, "data": b"one"}, "message.seq-order:3"),
        ({"tcd": 12000, "data": b"one", "m_add": 4}, "message.seq-order:3"),
    ],
)
def test_only_the_same_message_may_have_the_same_seq(ring, second, rule):
    ring.message(3, 90, 12000, 7, b"one")
    ring.message(3, 90, seq=7, **second)
    assert ring.rotate().faults() == {rule: 1}


def test_a_server_that_discards_a_stuck_request_is_not_blamed():
    script = Script().rotate(4)
    script.exchange(1, 2, ECHO, 5, b"a", b"a")
    script.message(1, 2, ECHO, 5, b"b")
    assert script.rotate(350).faults() == {"message.seq-order:1": 1}


def test_a_response_may_repeat_its_requests_seq_though_the_server_has_just_used_it():
    script = Script().rotate(4)
    script.message(2, 1, 12000, 5, b"own")
    script.message(1, 2, ECHO, 5, b"a")
    script.message(2, 1, ECHO + 200, 5, b"a")
    assert script.rotate().faults() == {}


def test_responses_to_two_requests_may_not_share_a_seq():
    script = Script().rotate(4)
    for seq, tcd in ((1, ECHO), (2, 65014)):
        script.message(1, 2, tcd, seq)
        script.message(2, 1, tcd + 200, 1)
    assert script.rotate().faults() == {"message.seq-order:2": 1}
