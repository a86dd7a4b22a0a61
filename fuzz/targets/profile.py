"""Device profiles in ASN.1 BER."""

from collections.abc import Iterator
from random import Random

from dissectors.flnet.codes import RESPONSE_OFFSET, Tcd
from dissectors.flnet.describe import describe_message
from dissectors.flnet.header import HEADER_SIZE, Header
from dissectors.flnet.services import Profile, ProfileEntry, decode_profile, encode_profile
from fuzz.mutation import mutate_bytes
from fuzz.samples import messages
from fuzz.target import Target

_RESPONSE = Tcd.PROFILE_READ + RESPONSE_OFFSET


def run(data: bytes) -> bool:
    profile = decode_profile(data)
    describe_message(Header(tcd=_RESPONSE, bsize=HEADER_SIZE + len(data)), data)
    if not isinstance(profile, Profile):
        return False
    _check_places(profile.common + profile.device, 0, len(data))
    assert "" not in (profile.vendor, profile.model, profile.category)
    assert profile.revision_date is None or len(profile.revision_date) == 3
    return True


def _check_places(entries: tuple[ProfileEntry, ...], start: int, end: int) -> None:
    for entry in entries:
        assert start <= entry.offset < entry.offset + entry.size <= end
        start = entry.offset + entry.size
        if isinstance(entry.value, tuple):
            _check_places(entry.value, entry.offset, start)


def seeds() -> Iterator[bytes]:
    yield from (body for header, body in messages() if header.tcd == _RESPONSE)
    common = {"VENDER": "シャープ", "REVDATE": [2001, 2, 3], "ID": b"\x01\x02", "N": -(2**70)}
    yield encode_profile(common)
    yield encode_profile(common, {"UNITS": [{"SLOT": 1}, [[[[[[[[2]]]]]]]]]})
    # With indefinite lengths, a change inside need not be matched by the lengths round it.
    yield b"\x30\x80\x30\x80\x13\x06VENDOR\x13\x01A\x13\x01N\x02\x01\x07\0\0\0\0"


def mutate(data: bytes, random: Random) -> bytes:
    if random.random() < 0.8:
        return mutate_bytes(data, random)
    depth = random.choice((1, 1, 8, 120))
    head = bytes([random.choice((0x30, 0x30, 0x31, 0x33, 0xA0)), 0x80])
    return head * depth + data + b"\0\0" * depth


TARGET = Target(run, seeds, mutate, max_bytes=1100)
