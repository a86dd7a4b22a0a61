import pytest
from scapy.config import conf


@pytest.fixture(autouse=True, scope="module")
def dissector_errors_raise():
    """Otherwise Scapy hides an error in a layer behind Raw."""
    before = conf.debug_dissector
    conf.debug_dissector = True
    yield
    conf.debug_dissector = before


@pytest.fixture
def published_frame():
    """The Ethernet frame that three makers' manuals print: node 11 passes the token to node 1."""
    return bytes.fromhex(
        "ff ff ff ff ff ff 08 00 19 10 00 07 08 00 45 00 00 e4 eb 59 00 00 80 11 d8 52 c0 a8 fa 0b"
        "c0 a8 fa ff d6 db d6 d8 00 d0 00 00 46 41 43 4e 00 00 00 c8 00 01 00 0b 00 01 00 01 00 07"
        "07 00 00 00 00 00 01 00 00 00 80 00 00 00 00 00 00 00 0a 00 00 00 fd e8 00 00 00 28 00 04"
        "02 80 00 40 00 00 80 00 01 01 00 c8 61 32 00 02 5b 91 00 00 00 00 00 00 5b 91"
    ).ljust(242, b"\0")


@pytest.fixture
def parameter_data():
    words = "0500 0300 0701 1100 3200 0a00 6000 8000 0080 0c00 0800 0900 0700"
    return b"PRESS1    ACME      PLC-1\0\0\0\0\0" + bytes.fromhex(words)


@pytest.fixture(scope="session")
def lqe000_profile():
    """What Hitachi's LQE000 answers, by its manual: a needlessly long length, and REVDATA."""
    return (
        b"\x30\x81\x6a\x30\x68"
        b"\x13\x06COMVER\x02\x01\x01"
        b"\x13\x02ID\x13\x07SYSPARA"
        b"\x13\x03REV\x02\x01\x01"
        b"\x13\x07REVDATA\x30\x0a\x02\x02\x07\xcf\x02\x01\x0b\x02\x01\x0f"
        b"\x13\x0aDVCATEGORY\x13\x03PLC"
        b"\x13\x06VENDOR\x13\x07HITACHI"
        b"\x13\x07DVMODEL\x13\x06LQE000"
    )
