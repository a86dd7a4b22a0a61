"""The device profile: names and values in turn, in ASN.1 BER.

The layout follows Hitachi's LQE000 manual. Sequences are read to a depth of 8, and profiles up to
the 1024 bytes of one message. What lies beyond stays raw, and is no fault of the device.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

from dissectors.flnet.header import MAX_DATA_BYTES
from dissectors.flnet.services.ber import (
    SEQUENCE_TAG,
    BerError,
    Element,
    TooDeepError,
    read_element,
)
from dissectors.flnet.services.bodies import Body, Misfit, MisfitReason

MAX_PROFILE_BYTES = MAX_DATA_BYTES
COMMON_ITEMS = ("COMVER", "ID", "REV", "REVDATE", "DVCATEGORY", "VENDOR", "DVMODEL")

# Hitachi's LQE000, Sharp's ZM-80NU and M-System's R3-GFL1 manuals each misspell a name.
_USUAL_SPELLING = {"REVDATA": "REVDATE", "VENDER": "VENDOR", "DVMODE": "DVMODEL"}

ProfileValue = int | str | bytes | tuple["ProfileEntry", ...]


class ProfileEntry(NamedTuple):
    """A name, spelt as on the wire, and its value. A value that follows no name has the name ""."""

    name: str
    value: ProfileValue
    offset: int
    size: int


@dataclass(frozen=True)
class Profile(Body):
    """A profile read response. It has no entries if it is `beyond_limits`."""

    common: tuple[ProfileEntry, ...] = ()
    device: tuple[ProfileEntry, ...] = ()
    beyond_limits: bool = False

    def get(self, name: str) -> ProfileValue | None:
        """A common parameter by its usual name, however the device spells it."""
        for entry in self.common:
            spelling = entry.name.upper()
            if _USUAL_SPELLING.get(spelling, spelling) == name:
                return entry.value
        return None

    @property
    def vendor(self) -> str | None:
        return self._text("VENDOR")

    @property
    def model(self) -> str | None:
        return self._text("DVMODEL")

    @property
    def category(self) -> str | None:
        return self._text("DVCATEGORY")

    @property
    def revision_date(self) -> tuple[int, int, int] | None:
        """Year, month and day, unchecked."""
        match self.get("REVDATE"):
            case ((_, int(year), _, _), (_, int(month), _, _), (_, int(day), _, _)):
                return year, month, day
        return None

    def _text(self, name: str) -> str | None:
        value = self.get(name)
        return value if isinstance(value, str) and value else None


@lru_cache(maxsize=256)  # pyasn1 is slow, and a node always sends the same profile
def decode_profile(data: bytes) -> Profile | Misfit:
    """Bytes behind the outer sequence are taken for padding."""
    if len(data) > MAX_PROFILE_BYTES:
        return Profile(beyond_limits=True)
    try:
        outer = read_element(data).value if data.startswith(bytes([SEQUENCE_TAG])) else None
    except TooDeepError:
        return Profile(beyond_limits=True)
    except BerError:
        outer = None
    if isinstance(outer, tuple):
        profile = _common_and_device(outer)
        if any(entry.name for entry in profile.common):
            return profile
    return Misfit(data, MisfitReason.UNREADABLE_PROFILE)


def _common_and_device(outer: tuple[Element, ...]) -> Profile:
    if not outer or not isinstance(outer[0].value, tuple):
        return Profile(_entries(outer))  # the common part, without a sequence of its own
    rest = outer[1:]
    if len(rest) == 1 and isinstance(rest[0].value, tuple):
        rest = rest[0].value
    return Profile(_entries(outer[0].value), _entries(rest))


def _entries(elements: tuple[Element, ...]) -> tuple[ProfileEntry, ...]:
    entries = []
    remaining = iter(elements)
    for first in remaining:
        name, last = "", first
        if isinstance(first.value, str) and (following := next(remaining, None)):
            name, last = first.value, following
        value = _entries(last.value) if isinstance(last.value, tuple) else last.value
        size = last.offset + last.size - first.offset
        entries.append(ProfileEntry(name, value, first.offset, size))
    return tuple(entries)


def encode_profile(
    common: Mapping[str, object], device: Mapping[str, object] | None = None
) -> bytes:
    """Values are integers, text, bytes, lists (a SEQUENCE) or dicts (names and values in turn)."""
    from pyasn1.codec.ber.encoder import encode

    return bytes(encode(_to_asn1([common] if device is None else [common, device])))


def _to_asn1(value: object) -> Any:
    from pyasn1.type import char, univ

    if isinstance(value, int):
        return univ.Integer(value)
    if isinstance(value, str):
        return char.PrintableString(value, encoding="cp932")
    if isinstance(value, bytes):
        return univ.OctetString(value)
    if isinstance(value, Mapping):
        value = [part for pair in value.items() for part in pair]
    if not isinstance(value, Sequence):
        raise TypeError(f"a profile cannot hold {value!r}")
    sequence = univ.SequenceOf().clear()
    sequence.extend(map(_to_asn1, value))
    return sequence
