import pytest

from dissectors.flnet.acks import Ack, decode_acks, encode_acks, find_acks, is_ack_list_size

LIST = bytes.fromhex("00 01 0000  fdeb 0001 000100b1 c1b248ac 00000007")
ACK = Ack(tcd=65003, status=1, address=0x000100B1, v_seq=0xC1B248AC, seq=7)
DATA = b"\xee" * 24


def test_one_ack():
    assert decode_acks(LIST) == (ACK,)
    assert encode_acks([ACK]) == LIST
    assert ACK.node == 177


def test_list_sizes():
    sizes = [size for size in range(-20, 200) if is_ack_list_size(size)]
    assert sizes == [4, 20, 36, 52, 68, 84, 100, 116, 132]


@pytest.mark.parametrize(
    "damaged",
    [
        pytest.param("00 02 0000  fdeb 0001 000100b1 c1b248ac 00000007", id="wrong count"),
        pytest.param("00 01 0000  fde8 0001 000100b1 c1b248ac 00000007", id="of a token"),
        pytest.param("00 01 0000  fdeb 0001 000100ff c1b248ac 00000007", id="to everyone"),
        pytest.param("", id="nothing"),
    ],
)
def test_implausible_lists(damaged):
    assert decode_acks(bytes.fromhex(damaged)) is None


def test_found_before_or_behind_the_data():
    assert find_acks(LIST + DATA, 20) == ((ACK,), True)
    assert find_acks(DATA + LIST, 20) == ((ACK,), False)
    assert find_acks(DATA + LIST + DATA, 20) is None
    lookalike = b"\0\1" + b"\x07" * 18
    assert decode_acks(lookalike)
    assert find_acks(lookalike + LIST, 20) == ((ACK,), False)
    assert find_acks(LIST + lookalike, 20) == ((ACK,), True)
    assert find_acks(LIST, 0) is None
    assert find_acks(LIST, 36) is None
