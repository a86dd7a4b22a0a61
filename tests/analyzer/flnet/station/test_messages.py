import struct
from random import Random

import pytest

from analyzer.flnet.station.events import Message, Received, Send, State, Undelivered
from analyzer.flnet.station.frames import decode
from tests.analyzer.flnet.station.cable import (
    CYCLIC,
    MS,
    PUBLISHED,
    TOKEN,
    datagram,
    member,
    run,
    take_turn,
)

ECHO = 65015


def ask(node, tcd, body=b"", seq=1, **fields):
    node.receive(datagram(tcd, 1, 2, body, seq=seq, **fields), 0)
    header, data = take_turn(node, 0)[0]
    return header.tcd, header.m_rlt, data


def parameters(selector, areas=(0, 0, 0, 0), name=b"NAME"):
    return struct.pack("<5H10s", selector, *areas, name)


def events(log, kind):
    return [item for _, item in log if isinstance(item, kind)]


BAD_REQUESTS = {
    "short write": (65006, b"\1\2", {"at": (0, 4)}),
    "long write": (65004, bytes(8), {"at": (0, 2)}),
    "oversized write": (65006, bytes(1026), {"at": (0, 513)}),
    "write past the end": (65004, bytes(2), {"at": (0x1FFFF, 2)}),
    "oversized read": (65005, b"", {"at": (0, 513)}),
    "empty read": (65003, b"", {}),
    "read past the end": (65005, b"", {"at": (0xFFFF_FFFF, 1)}),
    "read with data": (65003, b"xx", {"at": (0, 2)}),
    "short parameters": (65008, parameters(1)[:7], {}),
    "bad selector": (65008, parameters(4), {}),
    "area 1 past the end": (65008, parameters(1, (511, 2, 0, 0)), {}),
    "area 2 past the end": (65008, parameters(3, (0, 0, 8191, 2)), {}),
    "name that is no text": (65008, parameters(2, name=b"\x81\x20"), {}),
    "stop with data": (65009, b"xx", {}),
    "oversized echo": (ECHO, bytes(1025), {}),
    "less than BSIZE": (ECHO, b"xx", {"bsize": 100}),
}


@pytest.mark.parametrize("name", BAD_REQUESTS)
def test_a_bad_request_gets_an_error(name):
    tcd, body, fields = BAD_REQUESTS[name]
    assert ask(member(), tcd, body, **fields) == (tcd + 200, 1, b"\xff\xff")


@pytest.mark.parametrize("tcd", [65017, 65028, 65199])
def test_an_unknown_service_is_unsupported(tcd):
    assert ask(member(), tcd) == (tcd + 200, 2, b"")


def test_the_largest_read_is_served():
    tcd, result, data = ask(member(), 65005, at=(1, 512))
    assert (tcd, result, len(data), data[:4]) == (65205, 0, 1024, b"\1\0\2\0")


def test_a_resend_is_acknowledged_again_and_answered_once():
    node = member()
    for _ in range(2):
        node.receive(datagram(ECHO, 1, 2, b"hi", seq=5), 0)
    (_, echo), (_, block), _ = take_turn(node, 0)
    ack = "fdf7 0001 00010001 00000007 00000005"
    assert (echo, block) == (b"hi", bytes.fromhex(f"00020000 {ack} {ack} 00000000"))
    assert [header.tcd for header, _ in take_turn(node, 10 * MS)] == [CYCLIC, TOKEN]


@pytest.mark.parametrize("dst", [3, 255])
def test_a_stop_for_another_node_or_for_all_is_ignored(dst):
    node = member()
    node.receive(datagram(65009, 1, dst, seq=1), 0)
    assert [(h.tcd, h.uls) for h, _ in take_turn(node, 0)] == [(CYCLIC, 0x8000), (TOKEN, 0x8000)]


def test_responses_come_out_with_their_requests():
    client, server = member(1, [2]), member(2, [1])
    write, read = Message(2, 65006, b"\x34\x12", 8, 1), Message(2, 65005, b"", 8, 2)
    client.post(write)
    client.post(read)
    log = run([client, server], 50 * MS)
    answers = [(each.request, each.header.tcd, each.data) for each in events(log, Received)]
    assert answers == [(write, 65206, b""), (read, 65205, b"\x34\x12\x09\0")]
    assert [send.to for send in events(log, Send) if send.port == 55001] == [2, 1, 2, 1]


@pytest.mark.parametrize(("tcd", "dst"), [(65215, 2), (20_000, 2), (20_000, 255)])
def test_what_nobody_asked_for_comes_out_without_a_request(tcd, dst):
    (event,) = member().receive(datagram(tcd, 1, dst, b"hi", seq=1), 0)
    assert (event.header.tcd, event.data, event.request) == (tcd, b"hi", None)


def test_a_message_without_an_ack_is_sent_four_times_and_given_up():
    node, message, outputs = member(), Message(1, ECHO, b"hi"), []
    node.post(message)
    for now in range(0, 600 * MS, 40 * MS):
        node.receive(datagram(TOKEN, 1, 2), now)
        outputs += run([node], now + 5 * MS)
    assert message.sends == 4
    assert events(outputs, Undelivered) == [Undelivered(message)]


def test_a_flood_of_requests_is_refused_in_the_end():
    node = member()
    for seq in range(5000):
        node.receive(datagram(ECHO, 1, 2, seq=seq), 0)
    turns = [take_turn(node, now * 10 * MS) for now in range(600)]
    assert sum(len(turn[-2][1]) // 16 for turn in turns) == 4096


def random_datagram(random):
    if random.random() < 0.2:
        return random.choice((b"", b"FACN", PUBLISHED[:60])) + random.randbytes(
            random.randrange(99)
        )
    body = random.choice((random.randbytes, bytes))(random.choice((0, 1, 4, 20, 24, 1024, 1100)))
    tcd = random.choice((TOKEN, random.randrange(65000, 65018), random.randrange(65536)))
    body = parameters(2, name=random.randbytes(10)) if tcd == 65008 else body
    src, dst, seq = random.choice((1, 3)), random.choice((1, 2, 2, 255)), random.getrandbits(32)
    raw = bytearray(datagram(tcd, src, dst, body, seq=seq, area2=(0, 2), at=(0, 10)))
    for _ in range(random.choice((0, 0, 1, 8))):
        raw[random.randrange(len(raw))] = random.randrange(256)
    return bytes(raw)


@pytest.mark.parametrize("seed", range(10))
def test_no_bytes_make_it_raise_or_send_nonsense(seed):
    random, node, sends = Random(seed), member(), []
    for now in range(0, 3000 * MS, MS):
        node.receive(random_datagram(random), now)
        sends += events(run([node], now), Send)
        if node.state is State.SILENT or now % (500 * MS) == 0:
            node.start(99, now)
            node.resume(dict.fromkeys((1, 2, 3), node.configured), rct=1000)
    node.memory.view()
    assert {decode(send.datagram).src for send in sends} == {2}
