import struct
from dataclasses import replace
from itertools import pairwise

import pytest
from pyasn1.codec.ber import decoder
from pyasn1.error import PyAsn1Error

from analyzer.flnet.simulator import Fault, SeqStyle, Service, Traffic, uniform_nodes
from tests.analyzer.flnet.simulator.wiretap import (
    CYCLIC,
    MS,
    PARTICIPATION,
    having,
    messages,
    run,
    run_fault,
    turns,
)


def with_client(*traffic, **settings):
    client, *others = uniform_nodes(3, **settings)
    return replace(client, traffic=traffic), *others


def exchange(*traffic, **settings):
    return messages(run(nodes=with_client(*traffic, **settings), duration=0.3)[1])


@pytest.mark.parametrize(
    ("service", "tcd", "request_size", "response_size"),
    [
        (Service.BYTE_READ, 65003, 0, 16),
        (Service.BYTE_WRITE, 65004, 16, 0),
        (Service.WORD_READ, 65005, 0, 16),
        (Service.WORD_WRITE, 65006, 16, 0),
        (Service.PARAMETER_READ, 65007, 0, 56),
        (Service.PARAMETER_WRITE, 65008, 20, 0),
        (Service.STOP, 65009, 0, 0),
        (Service.START, 65010, 0, 0),
        (Service.LOG_READ, 65013, 0, 512),
        (Service.LOG_CLEAR, 65014, 0, 0),
        (Service.ECHO, 65015, 16, 16),
        (Service.VENDOR, 65016, 16, 2),
    ],
)
def test_each_service_is_answered(service, tcd, request_size, response_size):
    seen = [(f.src, f.dst, f.tcd, len(f.body), f.port) for f in exchange(Traffic(2, service))]
    assert seen == [(1, 2, tcd, request_size, 55001), (2, 1, tcd + 200, response_size, 55001)]


def test_parameters():
    body = exchange(Traffic(2, Service.PARAMETER_READ), mft=3)[1].body
    assert body[:30] == b"NODE2     SIMULATED SIM-PLC   "
    assert struct.unpack("<9H", body[30:48]) == (4, 4, 64, 64, 50, 3, 0x60, 0x80, 0x8000)


def test_the_profile_is_ber():
    profile, rest = decoder.decode(exchange(Traffic(2, Service.PROFILE_READ))[1].body)
    common = profile[0]
    assert not rest
    assert [str(common[n]) for n in (0, 1, 12, 13)] == ["COMVER", "1", "DVMODEL", "SIM-PLC"]


def test_a_read_returns_what_was_written_and_fails_past_the_end():
    write, _, _, read, _, failed = exchange(
        Traffic(2, Service.WORD_WRITE, address=0x10),
        Traffic(2, Service.BYTE_READ, address=0x20),
        Traffic(2, Service.WORD_READ, address=0x10000),
    )
    assert (write.header.m_sz, read.body) == (8, write.body)
    assert (failed.header.m_rlt, failed.body) == (1, b"\xff\xff")


def test_an_ack_rides_ahead_of_the_receivers_data():
    _, frames = run(nodes=with_client(Traffic(2, Service.TRANSPARENT, tcd=10_005)), duration=0.3)
    (message,) = messages(frames)
    (carrier,) = (frame for frame in having(frames, tcd=CYCLIC) if len(frame.body) > 136)
    assert message.packet[:6] == carrier.packet[6:12]
    assert carrier.body[:20] == struct.pack(
        ">BBHHHIII", 0, 1, 0, 10_005, 1, 0x10001, message.header.v_seq, 1
    )


def test_a_broadcast_gets_neither_ack_nor_response():
    _, frames = run(nodes=with_client(Traffic(255, Service.LOG_CLEAR)), duration=0.3)
    assert [frame.packet[:6] for frame in messages(frames)] == [b"\xff" * 6]
    assert {len(frame.body) for frame in having(frames, tcd=CYCLIC)} == {136}


@pytest.mark.parametrize(
    ("style", "requests", "responses"),
    [
        (SeqStyle.PER_PEER, [1, 1, 2], [1, 1, 2]),
        (SeqStyle.SINGLE, [1, 2, 3], [1, 1, 2]),
    ],
)
def test_seq_styles(style, requests, responses):
    seen = exchange(Traffic(2), Traffic(3, at=0.05), Traffic(2, at=0.1), seq=style)
    assert [frame.header.seq for frame in seen[::2]] == requests
    assert [frame.header.seq for frame in seen[1::2]] == responses


def test_seq_wraps_to_1_and_a_response_may_repeat_it():
    client, server, _ = with_client(Traffic(2, every=0.1))
    nodes = replace(client, first_seq=0xFFFF_FFFF), replace(server, seq=SeqStyle.REPEAT_REQUEST)
    seen = messages(run(nodes=nodes, duration=0.15)[1])
    assert [frame.header.seq for frame in seen] == [0xFFFF_FFFF, 0xFFFF_FFFF, 1, 1]


def test_a_message_that_is_never_acknowledged_is_sent_four_times():
    nodes = with_client(Traffic(2, at=0.1))
    faults = [Fault("buffer-full", 2, 0.0, peer=3)] * 20
    sent = having(messages(run(*faults, nodes=nodes)[1]), src=1)
    assert [frame.header.seq for frame in sent] == [1] * 4
    assert all(100 * MS <= b.time - a.time < 120 * MS for a, b in pairwise(sent))


def test_messages_are_held_back_after_a_long_rotation():
    nodes = with_client(Traffic(255, Service.TRANSPARENT, every=0.001, size=1024), mft=10)
    _, frames = run(nodes=nodes[:2], duration=0.2)
    assert [len(messages(turn)) for turn in turns(frames, 1)[:6]] == [1, 0] * 3


@pytest.mark.parametrize(
    ("name", "seqs"),
    [
        ("missed-ack", [1, 1]),
        ("too-many-resends", [1] * 6),
        ("seq-jump", [1, 2, 3, 1004]),
        ("seq-back", [1, 2, 3, 1]),
    ],
)
def test_faults_of_a_sender(name, seqs):
    assert [(f.src, f.header.seq) for f in messages(run_fault(name))] == [(3, n) for n in seqs]


def test_message_burst():
    assert max(len(messages(turn)) for turn in turns(run_fault("message-burst"), 3)) == 2


def test_faults_of_a_server():
    request, response = messages(run_fault("changed-echo"))
    assert (response.src, response.body[1:]) == (3, request.body[1:])
    assert response.body != request.body
    assert len(messages(run_fault("short-response"))[1].body) == 40
    assert [frame.dst for frame in messages(run_fault("no-response"))] == [3]
    assert messages(run_fault("error-response"))[1].header.m_rlt == 1
    assert messages(run_fault("unsupported"))[1].header.m_rlt == 2
    assert [frame.src for frame in messages(run_fault("buffer-full"))] == [4, 4, 3]
    with pytest.raises(PyAsn1Error):
        decoder.decode(messages(run_fault("broken-profile"))[1].body)


def test_remote_control():
    assert messages(run_fault("remote-write"))[0].tcd == 65006
    assert {frame.src for frame in having(run_fault("remote-stop"), uls=0)} == {4}


def test_a_node_whose_areas_are_written_answers_then_leaves_and_joins_again():
    simulation, frames = run(Fault("new-areas", 3, 0.1))
    (request,) = having(frames, tcd=PARTICIPATION)
    assert having(frames, tcd=65208)[0].time < request.time
    assert having(frames, src=3)[-1].header.c_sz2 == 32
    assert len(simulation.memory(1).area2) == 5 * 64  # the words given up keep their last values
