"""Keeps messages apart that zeros would make equal, by a small number in their first byte.

Two findings rest on that: a repeated SEQ is a resend only if the data is the same, and an echo must
come back unchanged. A mark is counted, never computed from the data, so it tells no more than
"the same" or "another".
"""

from collections.abc import Hashable

from analyzer.model.recent import Recent
from dissectors.flnet.codes import RESPONSE_OFFSET, Tcd
from dissectors.flnet.header import HEADER_SIZE, Header

MAX_REMEMBERED = 16_384
_ECHO_RESPONSE = Tcd.ECHO + RESPONSE_OFFSET


class Marks:
    def __init__(self) -> None:
        self._by_seq: Recent[Hashable, tuple[int, int, int]] = Recent(MAX_REMEMBERED)
        """The captured size, the hash and the mark of the last message with that SEQ."""
        self._echoes: Recent[Hashable, int] = Recent(MAX_REMEMBERED)
        self._echo_counts: Recent[Hashable, int] = Recent(MAX_REMEMBERED)

    def of(self, subnet: bytes, header: Header, data: bytes) -> int:
        """By subnet and not by interface, since a tap puts each direction on its own."""
        is_echo = header.tcd == Tcd.ECHO or (header.tcd == _ECHO_RESPONSE and not header.m_rlt)
        if is_echo and len(data) >= header.bsize - HEADER_SIZE:
            return self._of_echo((subnet, frozenset((header.src, header.dst))), header, data)
        key = subnet, header.sa, header.da, header.v_seq, header.seq, header.tcd, header.bsize
        size, digest, mark = self._by_seq.get(key) or (None, None, 0)
        mark ^= size == len(data) and digest != hash(data)
        self._by_seq[key] = len(data), hash(data), mark
        return mark

    def _of_echo(self, pair: Hashable, header: Header, data: bytes) -> int:
        """Each pair of nodes numbers the texts that it exchanges."""
        key = pair, hash(data)
        mark = self._echoes.get(key)
        if mark is None and header.tcd == _ECHO_RESPONSE and not len(data) % 2:
            mark = self._echoes.get((pair, hash(data[:-1])))  # padded to a word
        if mark is None:
            mark = self._echo_counts.get(pair, 0)
            self._echo_counts[pair] = (mark + 1) % 256
        self._echoes[key] = mark
        return mark
