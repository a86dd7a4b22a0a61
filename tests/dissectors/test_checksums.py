"""The checksums of a scrubbed copy, as Wireshark judges them."""

import pytest

from dissectors.checksums import Checksum
from tests.checksums import with_checksums, with_fcs, with_ip_checksum
from tests.mirroring import split
from tests.sample_packets import arp, frame, read_back, saved
from tests.scrubbing import scrub
from tests.wireshark_tools import tshark_rows
from tests.wrapping import vxlan

BAD, GOOD, ABSENT = "0", "1", "3"
VERIFY = [
    *("-o", "ip.check_checksum:TRUE", "-o", "udp.check_checksum:TRUE"),
    *("-o", "eth.check_fcs:TRUE"),
]
DATA = bytes(range(1, 202))
RIGHT = with_checksums(frame(body=DATA))


def test_the_example_of_rfc_1071():
    old = bytes.fromhex("0001 f203 f4f5 f6f7 0000")
    new = bytearray(old)
    Checksum(8, 0, 10).renew(old[:8] + b"\x22\x0d", new)
    assert new[8:] == b"\x22\x0d"


def test_a_right_checksum_stays_right_and_a_wrong_one_wrong(flnet, tmp_path):
    cases = [
        (RIGHT, GOOD, GOOD),
        (with_checksums(frame(body=DATA, options=b"\x94\4\0\1")), GOOD, GOOD),
        (RIGHT[:-1] + b"?", GOOD, BAD),
        (RIGHT[:24] + b"??" + RIGHT[26:], BAD, GOOD),
        (with_ip_checksum(frame(body=DATA)), GOOD, ABSENT),
        (with_checksums(vxlan(RIGHT, 1)), f"{GOOD}|{GOOD}", f"{GOOD}|{GOOD}"),
        *zip(map(with_ip_checksum, split(RIGHT, 160)), (GOOD, GOOD), ("", GOOD), strict=True),
    ]
    copy = scrub(flnet, saved(tmp_path / "in.pcap", *(case[0] for case in cases)))
    rows = tshark_rows(copy, "ip.checksum.status", "udp.checksum.status", plugin=VERIFY)
    assert [tuple(row.values()) for row in rows] == [case[1:] for case in cases]
    assert DATA[100:110] not in copy.read_bytes()


@pytest.mark.parametrize("packet", [RIGHT, arp() + DATA[:18]], ids=["FL-net", "ARP"])
def test_a_right_fcs_stays_right_and_a_wrong_one_is_zeroed(flnet, tmp_path, packet):
    copy = scrub(flnet, saved(tmp_path / "in.pcap", with_fcs(packet), packet + b"????"))
    right, wrong = (each[3] for each in read_back(copy))
    assert right == with_fcs(right[:-4]) != with_fcs(packet)
    assert wrong == right[:-4] + bytes(4)
