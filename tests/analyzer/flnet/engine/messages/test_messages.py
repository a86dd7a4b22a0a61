import struct

import pytest

from analyzer.flnet.model.transactions import Transaction
from analyzer.model.listeners import Listener
from dissectors.flnet.dialects import Maker
from dissectors.flnet.names import Names, encode_names
from tests.script import MS, Script

ECHO, READ, TRANSPARENT = 65015, 65005, 20000


@pytest.fixture
def script(mode):
    return Script(mode=mode).rotate(3)


def send_all(script, *messages):
    for peer, seq in messages:
        script.message(1, peer, TRANSPARENT, seq)
    return script.rotate().faults()


@pytest.mark.parametrize(
    "messages",
    [
        [(2, 1), (3, 1), (2, 2), (3, 2)],
        [(2, 1), (3, 2), (3, 3), (2, 4)],
        [(2, 1), (255, 1), (2, 2), (255, 2)],
        [(2, 0xFFFF_FFFE), (2, 0xFFFF_FFFF), (2, 1), (2, 2)],
        [(2, 0xFFFF_FFFE), (3, 0xFFFF_FFFF), (2, 1), (3, 2)],
    ],
    ids=["per peer", "single", "broadcast", "wrap", "single wrap"],
)
def test_both_ways_of_counting_are_accepted(script, messages):
    assert send_all(script, *messages) == {}


@pytest.mark.parametrize(
    ("numbers", "expected"),
    [
        ([1, 2, 9, 10], {"message.seq-gap:1": 1}),
        ([4, 5, 3, 4], {"message.seq-order:1": 1}),
        ([4, 5, 3, 6], {"message.seq-order:1": 1}),
        ([1, 1, 1, 1, 2], {"message.retransmit:1": 3}),
        ([1] * 6, {"message.retransmit:1": 5, "message.retries:1": 1}),
    ],
)
def test_breaks_in_the_count(script, numbers, expected):
    assert send_all(script, *((2, seq) for seq in numbers)) == expected


def test_a_new_v_seq_starts_afresh(script):
    script.message(1, 2, TRANSPARENT, 50)
    script[1].v_seq = 8
    assert send_all(script, (2, 1), (2, 2)) == {}


def test_a_message_that_the_capture_missed_is_a_gap(script):
    script.message(1, 2, TRANSPARENT, 1)
    script[1].ip_id += 1
    assert send_all(script, (2, 3)) == {"capture.gap": 1}


def test_responses_that_repeat_their_requests_seq_are_not_counted(script):
    for seq in (700, 701):
        script.message(2, 1, ECHO, seq - 695)
        script.message(1, 2, ECHO + 200, seq - 695)
        script.message(1, 2, ECHO, seq)
        script.message(2, 1, ECHO + 200, seq)
    assert script.rotate().faults() == {}


def test_two_messages_in_a_turn(script):
    script.send(1, TRANSPARENT, seq=1)
    script.message(1, 255, TRANSPARENT, 2)
    assert script.rotate().faults() == {"message.burst:1": 1}


def test_requests_are_paired_with_acks_and_responses(script):
    transactions = []
    script.exchange(1, 3, ECHO, 1, b"ping", b"ping")
    (network,) = (
        script.rotate().analyze(listeners=(Listener(Transaction, transactions.append),)).networks
    )
    (transaction,) = transactions
    assert (transaction.client, transaction.server, transaction.ack_status) == (1, 3, 1)
    assert transaction.response.data == b"ping"
    assert (network.messages.requests, network.messages.answered) == (1, 1)
    assert network.response_times[0].max_ms == transaction.response_time_ns / MS


def test_a_resent_request_is_one_request(script):
    script.message(1, 3, ECHO, 1)
    script.exchange(1, 3, ECHO, 1)
    counts = script.analyze().networks[0].messages
    assert (counts.requests, counts.answered) == (1, 1)


@pytest.mark.parametrize(("limit", "expected"), [(30, {"message.no-response:3": 1}), (3000, {})])
def test_a_response_is_missed_only_once_the_limit_has_passed(script, limit, expected):
    script.message(1, 3, ECHO, 1)
    assert script.rotate(10).faults(response_timeout_ns=limit * MS) == expected


def test_a_response_that_only_its_ack_shows_is_not_missed(script):
    script.message(1, 3, ECHO, 1)
    script.until(1).turn(acks=[(ECHO + 200, 1, 0x10003, 7, 1)])
    assert script.rotate(10).faults(response_timeout_ns=30 * MS) == {}


def test_a_clock_step_does_not_make_a_response_late(script):
    script.message(1, 3, ECHO, 1)
    script.wait(10_000)
    script.rotate(3).message(3, 1, ECHO + 200, 1)
    assert script.faults() == {"ring.silence": 1}
    assert script.analyze().networks[0].messages.answered == 1


def test_refusals(script):
    script.exchange(1, 3, READ, 1, answer=struct.pack("<h", -1), result=1, m_sz=2)
    script.exchange(1, 2, 65013, 1, result=2)
    assert (script.faults(), script.notes()) == (
        {"message.failed:3": 1},
        {"message.unsupported:2": 1},
    )


def test_an_ack_with_an_error(script):
    script.message(1, 2, TRANSPARENT, 1)
    script.turn(acks=[(TRANSPARENT, 2, 0x10001, 7, 1)])
    (finding,) = script.analyze().findings
    assert (finding.rule, finding.node) == ("message.ack-error", 2)
    assert "buffer full" in finding.message
    assert "unconfirmed" in finding.message


@pytest.mark.parametrize(
    ("tcd", "asked", "answer", "size", "node"),
    [
        (ECHO, b"ping", b"pong", 0, 3),
        (READ, b"", bytes(6), 2, 3),
        (65006, bytes(6), b"", 2, 1),
        (65007, b"", bytes(55), 0, 3),
        (65011, b"", b"\x30\x7f\x01", 0, 3),
    ],
)
def test_data_that_does_not_fit_its_service(script, tcd, asked, answer, size, node):
    script.exchange(1, 3, tcd, 1, asked, answer, m_sz=size)
    assert script.faults() == {f"message.payload:{node}": 1}


def test_pipelined_echoes_are_each_compared_with_their_own_request(script):
    script.message(1, 3, ECHO, 1, b"one")
    script.message(1, 3, ECHO, 2, b"two")
    script.message(3, 1, ECHO + 200, 8, b"two")
    script.message(3, 1, ECHO + 200, 9, b"one")
    assert script.faults() == {}


def test_an_echo_that_may_answer_a_missed_request_is_doubtful(script):
    script.message(1, 3, ECHO, 1, b"one")
    script[1].ip_id += 1
    script.rotate().message(3, 1, ECHO + 200, 9, b"two")
    assert script.faults() == {"message.payload:3?": 1}


def test_a_parameter_read_names_the_node_and_its_dialect(script):
    script.exchange(
        1, 3, 65007, 1, answer=encode_names(Names("PRESS", "HITACHI", "S10")) + bytes(26)
    )
    node = script.analyze().networks[0].nodes[2]
    assert (node.name, node.vendor, node.model, node.maker) == (
        "PRESS",
        "HITACHI",
        "S10",
        "hitachi",
    )


def test_controls_are_listed(script):
    script.exchange(1, 3, 65009, 1)
    script.exchange(1, 3, 65009, 2, result=1)
    (control,) = script.analyze().networks[0].controls
    assert (control.client, control.server, control.service) == (1, 3, "stop")
    assert (control.count, control.accepted) == (2, 1)


def test_log_counters_that_rise_add_up_across_a_clear(script):
    def log(sends, reissues):
        return struct.pack("<128I", sends, *[0] * 61, reissues, *[0] * 65)

    for seq, answer in enumerate([log(100, 1), log(150, 3), log(10, 0), log(30, 1)], 1):
        script.exchange(1, 3, 65013, seq, answer=answer)
    (rise,) = script.analyze().networks[0].log_rises
    assert [(counter.index, counter.rise) for counter in rise.counters] == [(0, 70), (62, 3)]


@pytest.mark.parametrize(("makers", "count"), [({}, 2), ({3: "sharp"}, 1), ({3: "hitachi"}, 2)])
def test_code_1000_is_a_request_only_for_sharp(script, makers, count):
    transactions = []
    script.exchange(1, 3, 1000, 1, b"any", b"thing")
    makers = {node: Maker(name) for node, name in makers.items()}
    assert (
        script.analyze(
            makers=makers, listeners=(Listener(Transaction, transactions.append),)
        ).findings
        == ()
    )
    assert len(transactions) == count


def test_without_ids_an_echo_after_another_turn_of_the_client_is_doubtful(mode):
    script = Script(mode=mode, ids="constant").rotate(3)
    script.message(1, 3, ECHO, 1, b"one")
    script.rotate().message(3, 1, ECHO + 200, 9, b"two")
    assert script.faults() == {"message.payload:3?": 1}


def test_the_same_seq_with_another_code_is_no_resend(script):
    script.message(3, 1, ECHO, 5)
    script.message(3, 1, READ + 200, 5)
    assert script.faults() == {}


def test_a_clock_step_right_after_the_first_frame_makes_no_request_overdue():
    script = Script()
    script.send(1, 65015, 2, seq=1)
    script.wait(3_600_000)
    assert script.rotate(3).faults() == {}


@pytest.mark.parametrize(("lost", "key"), [(0, "message.seq-gap:1"), (2, "message.seq-gap:1?")])
def test_whole_lost_rotations_may_hide_a_message(lost, key):
    script = Script((1, 2), ids="constant").rotate(4)
    script.message(1, 255, 20000, 1)
    script.rotate(2).recording = False
    script.rotate(lost).recording = True
    script.message(1, 255, 20000, 3)
    assert script.rotate(2).faults() == {key: 1}


def test_a_response_to_a_lost_request_may_repeat_its_seq_though_an_older_one_is_open():
    script = Script().rotate(4)
    script.message(2, 1, 65016, 5)
    script.message(1, 2, 65016, 7)
    script.rotate().until(1).recording = False
    script.send(1, 65016, 2, seq=8)
    script.recording = True
    script.message(2, 1, 65216, 8)
    script.message(2, 1, 65016, 6)
    assert "message.seq-order:2" not in script.rotate(2).faults()


@pytest.mark.parametrize(("resends", "more"), [(2, {}), (4, {"message.retries:2": 1})])
def test_a_response_is_resent_though_both_sides_count_from_1(resends, more):
    script = Script().rotate(3)
    script.message(1, 2, 65015, 1, b"ping")
    for _ in range(1 + resends):
        script.message(2, 1, 65215, 1, b"ping")
    assert script.rotate(2).faults() == {"message.retransmit:2": resends, **more}
