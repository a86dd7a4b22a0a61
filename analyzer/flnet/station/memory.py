"""Common memory as one node holds it. A turn's blocks are applied together, or not at all."""

import struct
from dataclasses import dataclass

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
        self.clear()

    def clear(self) -> None:
        self.partial: dict[int, list[Frame]] = {}  # by sender, the blocks of its present turn
        self._latest: dict[Advert, bytes] = {}  # for each place, the oldest first

    def take(self, block: Frame) -> None:
        data = block.data if block.is_whole else self._reassemble(block)
        if data:
            latest = self._latest
            if not latest.pop(block.advert, None) and len(latest) == _MAX_PLACES:
                del latest[next(iter(latest))]
            latest[block.advert] = data

    def end_turn(self, token: Frame) -> None:
        """Its destination too: that node's last token may have been lost."""
        self.partial.pop(token.src, None)
        self.partial.pop(token.dst, None)

    def _reassemble(self, last: Frame) -> bytes | None:
        blocks, tbn = self.partial.setdefault(last.src, []), last.header.tbn
        if len(blocks) < _MAX_BLOCKS:
            blocks.append(last)
        if len(blocks) != tbn:
            return None
        for cbn, block in enumerate(blocks, 1):
            fits = (block.header.cbn, block.header.tbn, block.advert) == (cbn, tbn, last.advert)
            if not (fits and block.is_sound):
                return None
        data = b"".join(block.data for block in blocks)
        return data if len(data) == last.advert.data_bytes else None

    def view(self) -> MemoryView:
        view = MemoryView({}, {})
        for (area1, area2, _, _), data in self._latest.items():
            words = struct.unpack(f"<{len(data) // 2}H", data)
            view.area1.update(enumerate(words[: area1.size], area1.address))
            view.area2.update(enumerate(words[area1.size :], area2.address))
        return view
