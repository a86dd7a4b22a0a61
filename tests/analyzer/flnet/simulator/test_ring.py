from dataclasses import replace
from itertools import pairwise
from statistics import mean

import pytest

from analyzer.flnet.simulator import Area, IpIdStyle, Mode, NodeSpec, Start, uniform_nodes
from tests.analyzer.flnet.simulator.wiretap import (
    CYCLIC,
    MS,
    PARTICIPATION,
    TOKEN,
    TRIGGER,
    having,
    last_rotation,
    run,
    tokens,
    turns,
)


def mean_rotation_ms(frames):
    return mean(b.time - a.time for a, b in pairwise(having(tokens(frames), src=1))) / MS


@pytest.mark.parametrize("mode", Mode)
def test_32_nodes_sharing_2k_bits_and_2k_words_rotate_in_about_50_ms(mode):
    _, frames = run(nodes=uniform_nodes(32, 4, 64), mode=mode)
    assert mean_rotation_ms(frames) == pytest.approx(50, rel=0.06)


@pytest.mark.parametrize("mode", Mode)
@pytest.mark.parametrize(
    ("area1", "area2", "shortest", "longest"),
    [
        (1, 1, 1.2, 1.7),
        (4, 64, 1.5, 1.9),
        (32, 512, 3.6, 4.3),
        (128, 2048, 8.0, 10.6),
        (256, 4096, 13.9, 18.4),
    ],
)
def test_a_turn_takes_as_long_as_in_sharps_table(mode, area1, area2, shortest, longest):
    _, frames = run(nodes=uniform_nodes(2, area1, area2), mode=mode, duration=0.3)
    assert shortest <= mean_rotation_ms(frames) / 2 <= longest


def test_the_first_packet_byte_by_byte():
    nodes = (NodeSpec(11, Area(0x28, 4), Area(0x280, 64), mft=10), NodeSpec(12))
    _, frames = run(nodes=nodes, mode=Mode.ATTACHED, duration=0.01)
    packet = frames[0].packet
    assert len(packet) == 242
    assert packet[:18].hex(" ") == "ff ff ff ff ff ff 02 46 4c 00 00 0b 08 00 45 00 00 e4"
    assert packet[26:42].hex(" ") == "c0 a8 fa 0b c0 a8 fa ff d6 db d6 d8 00 d0 00 00"
    assert packet[42:58].hex(" ") == "46 41 43 4e 00 00 00 c8 00 01 00 0b 00 01 00 0c"
    assert packet[78:94].hex(" ") == "0a 00 00 00 fd e8 00 00 00 28 00 04 02 80 00 40"
    assert packet[94:106].hex(" ") == "00 00 80 00 01 01 00 c8 60 32 00 04"


def test_every_ip_checksum_is_right():
    _, frames = run(nodes=uniform_nodes(3, ip_id=IpIdStyle.RANDOM))
    for frame in frames:
        total = sum(int.from_bytes(frame.packet[at : at + 2]) for at in range(14, 34, 2))
        assert (total & 0xFFFF) + (total >> 16) == 0xFFFF


@pytest.mark.parametrize(("style", "steps"), [(IpIdStyle.COUNTING, {1}), (IpIdStyle.CONSTANT, {0})])
def test_ip_id_styles(style, steps):
    _, frames = run(nodes=uniform_nodes(2, ip_id=style), duration=0.1)
    assert {(b.ip_id - a.ip_id) % 65536 for a, b in pairwise(having(frames, src=1))} == steps


@pytest.mark.parametrize(
    ("mode", "words", "empty_block", "shape"),
    [
        (Mode.ATTACHED, 600, False, [(CYCLIC, 1024), (TOKEN, 176)]),
        (Mode.SEPARATE, 600, False, [(CYCLIC, 1024), (CYCLIC, 176), (TOKEN, 0)]),
        (Mode.SEPARATE, 0, False, [(TOKEN, 0)]),
        (Mode.SEPARATE, 0, True, [(CYCLIC, 0), (TOKEN, 0)]),
    ],
)
def test_the_shape_of_a_turn(mode, words, empty_block, shape):
    nodes = uniform_nodes(2, 0, words, empty_block=empty_block)
    _, frames = run(nodes=nodes, mode=mode, duration=0.05)
    for turn in turns(frames, 2):
        assert [(frame.tcd, len(frame.body)) for frame in turn] == shape


def test_all_nodes_keep_the_largest_mft():
    first, *others = uniform_nodes(4)
    _, frames = run(nodes=(replace(first, mft=30), *others))
    assert min(b.time - a.time for a, b in pairwise(frames)) >= 3 * MS


def test_cold_start():
    _, frames = run(nodes=tuple(map(NodeSpec, (200, 7, 30))), start=Start.COLD, duration=4.5)
    trigger, *requests, first = frames[:5]
    assert (trigger.tcd, trigger.src, trigger.time // MS) == (TRIGGER, 7, 3028)
    assert [(f.tcd, (f.time - trigger.time) // MS) for f in requests] == [
        (PARTICIPATION, delay) for delay in (28, 120, 800)
    ]
    assert requests[0].body == b"NODE7     SIMULATED SIM-PLC   \0\0"
    assert (first.src, first.dst, (first.time - trigger.time) // MS) == (7, 30, 1201)
    assert (first.header.rct, frames[-1].header.rct) == (0, 5)


def test_a_newcomer_listens_for_three_rotations_and_waits_for_its_slot():
    simulation, frames = run(nodes=(*uniform_nodes(3), NodeSpec(20, power_on=0.1)))
    (request,) = having(frames, tcd=PARTICIPATION)
    wraps = [token.time for token in having(tokens(frames), dst=1) if token.time > 100 * MS]
    assert (request.time - wraps[3]) // MS == 80
    assert last_rotation(frames) == [1, 2, 3, 20]
    assert simulation.members == (1, 2, 3, 20)


def test_a_lone_node_triggers_again_and_again():
    _, frames = run(nodes=uniform_nodes(1), start=Start.COLD, duration=8)
    assert [frame.tcd for frame in frames] == [TRIGGER, PARTICIPATION] * 2


def test_memory_holds_a_counter_a_ramp_and_a_handshake():
    simulation, frames = run(nodes=uniform_nodes(2), mode=Mode.ATTACHED, duration=4)
    sent = having(frames, src=1)
    flags, counter, ramp = (
        [int.from_bytes(f.body[at : at + 2], "little") for f in sent] for at in (0, 8, 10)
    )
    assert counter == list(range(1, len(sent) + 1))
    assert sum(b < a for a, b in pairwise(ramp)) == 1
    assert len({word >> 2 for word in flags}) == 5
    assert simulation.memory(2).area2[0] == counter[-1]
