"""Common memory as one node holds it. A turn's blocks are applied together, or not at all."""

import struct
from dataclasses import dataclass
from functools import lru_cache

from analyzer.flnet.station.frames import Frame
from analyzer.flnet.station.settings import Advert

_MAX_BLOCKS = 255
_MAX_PLACES = 1024  # four times what a full ring has


@dataclass(frozen=True)
class MemoryView:
    """Word values by address. A word that was never received is absent."""

    area1: dict[int, int]
    area2: dict[int, int]


class Memory:
    def __init__(self) -> None:
        self.partial: dict[int, tuple[Frame, ...]] = {}  # by sender, the blocks of its turn so far
        self.latest: dict[bytes, tuple[int, Advert, bytes]] = {}  # by place, with its time

    def take(self, block: Frame, now: int) -> None:
        data: bytes | None = block.data
        if not block.is_whole:
            blocks = *self.partial.pop(block.src, ())[:_MAX_BLOCKS], block
            if block.header.cbn < block.header.tbn:
                self.partial[block.src] = blocks
                return
            data = _reassemble(blocks)
        if data:
            self.latest[block.place] = now, block.advert, data

    def trim(self) -> None:
        """Forget the places that were first written longest ago."""
        while len(self.latest) > _MAX_PLACES:
            del self.latest[next(iter(self.latest))]

    def end_turn(self, token: Frame) -> None:
        """Its destination too: that node's last token may have been lost."""
        self.partial.pop(token.src, None)
        self.partial.pop(token.dst, None)

    def view(self) -> MemoryView:
        view = MemoryView({}, {})
        for _, (area1, area2, _, _), data in sorted(self.latest.values()):
            words = struct.unpack(f"<{len(data) // 2}H", data)
            view.area1.update(enumerate(words[: area1.size], area1.address))
            view.area2.update(enumerate(words[area1.size :], area2.address))
        return view


@lru_cache(maxsize=8)  # all stations that hear a turn have the same frames
def _reassemble(blocks: tuple[Frame, ...]) -> bytes | None:
    last = blocks[-1]
    for cbn, block in enumerate(blocks, 1):
        fits = (block.header.cbn, block.header.tbn, block.place) == (cbn, len(blocks), last.place)
        if not (fits and block.is_sound):
            return None
    data = b"".join(block.data for block in blocks)
    return data if len(data) == last.advert.data_bytes else None
