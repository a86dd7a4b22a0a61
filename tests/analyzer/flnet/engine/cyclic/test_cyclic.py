import pytest

from dissectors.flnet.acks import Ack, encode_acks
from tests.script import Script

ACK = (65015, 1, 0x10001, 7, 1)


@pytest.fixture
def split(mode):
    """Three blocks a turn. Node 2 has taken four turns and holds the token."""
    return Script((1, 2, 3), mode, words=1100).rotate(4).until(2)


def words_of(script, node=2):
    (update,) = [each for each in script.analyze().networks[0].memory if each.node == node]
    assert len(update.data) == 2 * (update.area1.size + update.area2.size)
    return {
        int.from_bytes(update.data[at : at + 2], "little") for at in range(0, len(update.data), 2)
    }


def test_a_whole_turn_is_applied(split):
    split.turn()
    assert (split.faults(), words_of(split)) == ({}, {5})


def test_data_is_applied_at_the_last_block_and_not_before(split):
    split.mode = "separate"
    split.turn()
    del split.records[-1]
    assert words_of(split) == {5}
    del split.records[-1]
    assert words_of(split) == {4}


@pytest.mark.parametrize(
    ("spoil", "rule"),
    [
        (lambda a, b, c: [a, c], "cyclic.incomplete"),
        (lambda a, b, c: [b, c], "cyclic.incomplete"),
        (lambda a, b, c: [a, b], "cyclic.incomplete"),
        (lambda a, b, c: [], "cyclic.incomplete"),
        (lambda a, b, c: [b, a, c], "cyclic.order"),
        (lambda a, b, c: [a, a, b, c], "cyclic.order"),
        (lambda a, b, c: [a, (2, 4, b[2]), c], "cyclic.count"),
        (lambda a, b, c: [b, (4, 3, c[2])], "cyclic.count"),
        (lambda a, b, c: [a, b, (3, 3, c[2][:-2])], "cyclic.size"),
        (lambda a, b, c: [(1, 2, a[2] + c[2]), (2, 2, b[2])], "cyclic.size"),
    ],
)
def test_a_bad_turn_gets_one_finding_and_leaves_the_old_data(split, spoil, rule):
    split.turn(blocks=spoil(*split.blocks(2)))
    split.turn()
    assert (split.faults(), words_of(split)) == ({f"{rule}:2": 1}, {4})


@pytest.mark.parametrize("block", [0, 1])
def test_a_block_that_the_ids_show_as_sent_is_the_captures_loss(split, block):
    split.turn(unseen=[block])
    assert (split.faults(), words_of(split)) == ({"capture.gap": 1}, {4})


@pytest.mark.parametrize(
    ("nodes", "expected"),
    [
        ([2, 2], {"cyclic.incomplete:2?": 2}),
        ([2, 2, 2], {"cyclic.incomplete:2": 3}),
        ([2, 2, 2, 3], {"cyclic.incomplete:2?": 3, "cyclic.incomplete:3?": 1}),
    ],
)
def test_without_ids_a_missing_block_needs_three_times_at_one_node_only(mode, nodes, expected):
    script = Script((1, 2, 3), mode, "constant", words=1100).rotate(3)
    for node in nodes:
        script.until(node).turn(unseen=[1])
    assert script.rotate().faults() == expected


@pytest.mark.parametrize("total", [3, 2])
def test_blocks_counted_from_zero_are_a_note(split, total):
    for _ in range(3):
        split.until(2).turn(blocks=[(cbn - 1, total, data) for cbn, _, data in split.blocks(2)])
    assert (split.faults(), split.notes()) == ({}, {"cyclic.numbering:2": 1})
    assert words_of(split) == {7}


@pytest.mark.parametrize("before", [True, False])
@pytest.mark.parametrize("count", [1, 8])
def test_acks_on_either_side_of_the_data_are_taken_out(split, before, count):
    *first, (cbn, tbn, data) = split.blocks(2)
    acks = encode_acks([Ack(*ACK)] * count)
    split.turn(blocks=[*first, (cbn, tbn, acks + data if before else data + acks)])
    assert (split.faults(), words_of(split)) == ({}, {5})
    assert split.notes() == {"capture.no-unicast": count}


def test_acks_do_not_count_towards_a_full_block(mode):
    script = Script(mode=mode, words=510).rotate(3).until(2)
    script.turn(acks=[ACK])
    assert (script.faults(), words_of(script)) == ({}, {4})


def test_bsize_may_leave_the_acks_out(mode):
    script = Script(mode=mode).rotate(3).until(2)
    script.send(2, 65000, 3, encode_acks([Ack(*ACK)]) + script.blocks(2)[0][2], bsize=64 + 20)
    assert words_of(script) == {4}


@pytest.mark.parametrize("surplus", [20, 6])
def test_a_surplus_that_we_cannot_place_is_a_note_and_keeps_the_old_data(split, surplus):
    *first, (cbn, tbn, data) = split.blocks(2)
    split.turn(blocks=[*first, (cbn, tbn, data + b"\xee" * surplus)])
    assert (split.faults(), split.notes(), words_of(split)) == ({}, {"cyclic.surplus:2": 1}, {4})


def test_a_short_snap_length_is_the_captures_fault(split):
    split.turn(acks=[ACK])
    split.records = [(time, data[:128]) for time, data in split.records]
    assert set(split.faults()) == {"capture.snaplen"}


def test_words_that_an_owner_gives_up_keep_their_last_value():
    script = Script().rotate(3)
    script[2].area2 = (100, 8)
    old, new = (each for each in script.rotate(2).analyze().networks[0].memory if each.node == 2)
    assert (old.word_bytes(2, 8), old.word_bytes(2, 100)) == (b"\3\0", None)
    assert new.word_bytes(2, 100) == b"\5\0"
