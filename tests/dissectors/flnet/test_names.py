import pytest

from dissectors.flnet.names import Names, decode_name, decode_names, encode_name, encode_names


@pytest.mark.parametrize(
    ("raw", "name"),
    [
        (b"PRESS1    ", "PRESS1"),
        (b"PRESS1\0old", "PRESS1"),
        (bytes.fromhex("94c09197d7b2dd202020"), "搬送ﾗｲﾝ"),
        (b"ABCDEFGHI\x94", "ABCDEFGHI\ufffd"),
        (bytes(10), ""),
    ],
)
def test_decode_name(raw, name):
    assert decode_name(raw) == name


def test_three_names():
    raw = b"PRESS1    HITACHI   S10mini   "
    assert decode_names(raw + b"more") == Names("PRESS1", "HITACHI", "S10mini")
    assert encode_names(Names("PRESS1", "HITACHI", "S10mini")) == raw
    assert decode_names(raw[:29]) is None


def test_the_limit_is_in_bytes():
    with pytest.raises(ValueError, match="longer than 10 bytes"):
        encode_name("搬送搬送搬送")
