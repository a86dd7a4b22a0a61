import pytest

from tests.analyzer.flnet.station.cable import CYCLIC, PUBLISHED, TOKEN, datagram, member

AREA = 100, 1026


def blocks(value):
    word = bytes([value, 0])
    return {
        cbn: datagram(CYCLIC, 1, 3, word * words, block=(cbn, 3), area2=AREA)
        for cbn, words in ((1, 512), (2, 512), (3, 2))
    }


def hear_turn(node, frames):
    for frame in (*frames, datagram(TOKEN, 1, 3, area2=AREA)):
        node.receive(frame, 0)
    return node.memory.view().area2


def test_the_published_frame_is_kept():
    node = member()
    node.receive(PUBLISHED, 0)
    view = node.memory.view()
    assert view.area1 == {0x28: 0x915B, 0x29: 0, 0x2A: 0, 0x2B: 0}
    assert (len(view.area2), view.area2[0x280]) == (64, 0x915B)


def test_whole_blocks_are_applied_together():
    node, turn = member(), blocks(5)
    node.receive(turn[1], 0)
    node.receive(turn[2], 0)
    assert not node.memory.view().area2
    assert hear_turn(node, [turn[3]]) == dict.fromkeys(range(100, 1126), 5)


@pytest.mark.parametrize("order", [(1, 3), (2, 3), (1, 2), (2, 1, 3), (1, 3, 2), (1, 1, 2, 3)])
def test_missing_or_disordered_blocks_leave_the_old_values(order):
    node = member()
    hear_turn(node, blocks(5).values())
    assert set(hear_turn(node, map(blocks(6).get, order)).values()) == {5}
    assert set(hear_turn(node, blocks(7).values()).values()) == {7}


def test_blocks_of_two_turns_are_never_joined():
    node = member()
    node.receive(blocks(5)[1], 0)
    node.receive(datagram(TOKEN, 3, 1), 0)
    assert not hear_turn(node, [blocks(6)[2], blocks(6)[3]])


@pytest.mark.parametrize(
    "frame",
    [
        datagram(TOKEN, 1, 3, bytes(2), area2=(0, 2)),
        datagram(TOKEN, 1, 3, bytes(4), area2=(8191, 2)),
        datagram(TOKEN, 1, 3, bytes(4), area2=(0, 2), bsize=200),
        datagram(TOKEN, 1, 3, bytes(1026), area2=(0, 513)),
    ],
    ids=["short", "past the end", "bsize", "oversize"],
)
def test_an_unsound_block_is_discarded(frame):
    node = member()
    node.receive(frame, 0)
    assert not node.memory.view().area2


@pytest.mark.parametrize("layout", ["{acks} 0100 0200", "0100 0200 {acks}"])
def test_acks_on_either_side_are_no_data(layout):
    node = member()
    body = bytes.fromhex(layout.format(acks="00010000 fdf7 0001 00010003 00000007 00000001"))
    node.receive(datagram(TOKEN, 1, 3, body, area2=(0, 2)), 0)
    assert node.memory.view().area2 == {0: 1, 1: 2}
