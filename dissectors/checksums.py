"""Renews a packet's checksums after its bytes were changed.

A checksum tells something about the data that it covers, so the old value never stays. A right one
is made right again, and a wrong one is made wrong by a fixed amount.
"""

from typing import NamedTuple
from zlib import crc32

FCS_SIZE = 4
_ALL_ONES = 0xFFFF
_FLAW = 0x0101


class Checksum(NamedTuple):
    """The Internet checksum at `at`, over the bytes from `start` to `end`."""

    at: int
    start: int
    end: int | None
    """None for a first fragment, whose checksum covers other packets too."""
    pseudo_header: int = 0
    """The sum of its words."""
    is_optional: bool = False
    """As in UDP, where 0 says that there is none."""

    def renew(self, old: bytes, new: bytearray) -> None:
        """`new` has 0 or the old value there. Bytes that it lacks count as zeros."""
        at, start, end, pseudo_header, is_optional = self
        value = int.from_bytes(old[at : at + 2])
        if len(new) < at + 2 or (is_optional and not value):
            return
        new[at : at + 2] = b"\0\0"
        if end is None:
            return
        total = ones_sum(new[start:end], pseudo_header)
        renewed = _ALL_ONES - total if total or is_optional or not pseudo_header else 0
        if len(old) >= end and ones_sum(old[start:end], pseudo_header):
            is_offloaded = pseudo_header and value == pseudo_header % _ALL_ONES
            renewed = value if is_offloaded else (renewed + _FLAW) % _ALL_ONES or _ALL_ONES
        new[at : at + 2] = renewed.to_bytes(2)


class FrameCheck(NamedTuple):
    """Ethernet's FCS. Nothing says whether a capture has one, so only a right one is known."""

    start: int
    earliest: int
    """Where the frame's content ends."""
    ends: tuple[int | None, ...]
    """Where the FCS may end. None is the end of the packet."""

    def renew(self, old: bytes, new: bytearray) -> None:
        for each in self.ends:
            end = each or len(old)
            at = end - FCS_SIZE
            if at >= self.earliest and end <= len(new) and old[at:end] == self._of(old, at):
                new[at:end] = self._of(new, at)
                return

    def _of(self, packet: bytes | bytearray, end: int) -> bytes:
        return crc32(packet[self.start : end]).to_bytes(FCS_SIZE, "little")


def ones_sum(data: bytes | bytearray, more: int = 0) -> int:
    """Of 16-bit words in ones' complement, which is the remainder by 0xFFFF."""
    return ((int.from_bytes(data) << 8 * (len(data) % 2)) + more) % _ALL_ONES
