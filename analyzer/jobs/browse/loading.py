"""Cuts what the reader delivers into pieces, each of which is indexed before a key grows late."""

from analyzer.jobs.browse.chunks import CHUNK_FRAMES
from analyzer.model import Packets, Records

_PIECE_FRAMES = 256
_MOST_IN_BULK = 24 * CHUNK_FRAMES
_SECONDS_A_PIECE = 0.04


class Pieces:
    """Packets in bulk may cost a microsecond each or a hundred, so their pieces follow the time."""

    def __init__(self) -> None:
        self._rest: Packets = []
        self._size = 2 * CHUNK_FRAMES
        self._last = 0

    def __bool__(self) -> bool:
        return bool(self._rest)

    def add(self, packets: Packets) -> None:
        """Once the last have been taken."""
        self._rest = packets

    def take(self) -> Packets:
        rest = self._rest
        is_in_bulk = isinstance(rest, Records) and min(self._size, len(rest)) >= CHUNK_FRAMES
        self._last = size = self._size if is_in_bulk else _PIECE_FRAMES
        if is_in_bulk and len(rest) < size + CHUNK_FRAMES:
            size = len(rest)
        self._rest = rest[size:]
        return rest[:size] if is_in_bulk else list(rest[:size])

    def took(self, seconds: float) -> None:
        """The last piece did."""
        fitting = int(self._last * _SECONDS_A_PIECE / max(seconds, 1e-4))
        self._size = min(fitting, 4 * max(self._size, _PIECE_FRAMES), _MOST_IN_BULK)
