import pytest

from analyzer.flnet.bench.encodings import AckPlace, Encodings, Switches
from analyzer.flnet.station.frames import decode
from analyzer.flnet.station.settings import Mode
from dissectors.flnet.acks import Ack, encode_acks
from dissectors.flnet.header import Header, decode_header, encode_header

TOKEN, CYCLIC, TRIGGER, ECHO = 65000, 65001, 65012, 65015
DATA, ACKS = b"\xff" * 8, encode_acks([Ack(ECHO, 1, 0x10003, 7, 1)])


def frame(tcd, body=b"", **fields):
    header = Header(sa=0x10002, da=0x10003, tcd=tcd, c_sz1=4, cbn=1, tbn=1, bsize=64 + len(body))
    return encode_header(header._replace(**fields)) + body


def after(*datagrams, **switches):
    encodings = Encodings(Switches(**switches))
    for datagram in datagrams:
        encodings.learn(decode(datagram), datagram)
    return encodings


@pytest.mark.parametrize(
    ("heard", "mode", "is_known"),
    [
        ([], Mode.SEPARATE, False),
        ([frame(TRIGGER, mode=0)], Mode.ATTACHED, False),
        ([frame(TOKEN, mode=0x8200)], Mode.SEPARATE, False),
        ([frame(TOKEN, DATA, mode=0x8200)], Mode.ATTACHED, True),
        ([frame(CYCLIC, DATA), frame(TOKEN)], Mode.SEPARATE, True),
    ],
)
def test_the_shape_of_a_turn_outranks_mode(heard, mode, is_known):
    assert (after(*heard).mode, after(*heard).knows_mode) == (mode, is_known)


def test_we_write_as_the_device_does():
    encodings = after(
        frame(ECHO, m_ctl=0x40),
        frame(CYCLIC, DATA, m_ctl=0x80),
        frame(CYCLIC, DATA + ACKS, m_ctl=0x90, mode=0x41, bsize=72),
    )
    block = encodings.apply(frame(CYCLIC, ACKS + DATA))
    assert block == frame(CYCLIC, DATA + ACKS, m_ctl=0x90, mode=0x41, bsize=72)
    assert [decode_header(encodings.apply(frame(tcd))).m_ctl for tcd in (ECHO, TOKEN)] == [
        0x40,
        0x80,
    ]


def test_switches_outrank_the_device():
    encodings = after(
        frame(TOKEN, DATA + ACKS, m_ctl=0x90, mode=0x41),
        token_mode=Mode.SEPARATE,
        ack_place=AckPlace.BEFORE,
        mode_word=0,
        m_ctl=(1, 2, 9),
    )
    assert encodings.mode is Mode.SEPARATE
    assert encodings.apply(frame(CYCLIC, ACKS + DATA)) == frame(CYCLIC, ACKS + DATA, m_ctl=9)


def test_our_guesses_are_those_of_the_published_frame():
    sent = [after().apply(each) for each in (frame(TOKEN), frame(ECHO), frame(CYCLIC, ACKS + DATA))]
    assert [decode_header(each).m_ctl for each in sent] == [0x01000000, 0x02000000, 0x09000000]
