"""Common memory: the signals that a node puts into it, and what a receiver holds."""

import struct
from collections.abc import Iterable
from dataclasses import dataclass

from analyzer.flnet.simulator.device import Device
from analyzer.flnet.simulator.frames import Advert, Image
from analyzer.model.units import MILLISECOND
from dissectors.flnet.header import MAX_DATA_BYTES

_WORD, _BITS, _VALUES = struct.Struct("<H"), struct.Struct("<2H"), struct.Struct("<4H")
_HEARTBEAT, _RUNNING, _REQUEST, _GRANT, _BUSY, _DONE = (1 << bit for bit in range(6))
_HANDSHAKE = (0, _REQUEST, _REQUEST | _GRANT, _GRANT | _BUSY, _GRANT | _BUSY, _DONE)


@dataclass(frozen=True)
class MemoryView:
    """Word values by address. A word that was never received is absent."""

    area1: dict[int, int]
    area2: dict[int, int]


def view_of(images: Iterable[Image]) -> MemoryView:
    view = MemoryView({}, {})
    for image in sorted(images, key=lambda image: image.time):
        area1, area2, data = image.area1, image.area2, image.data
        words = struct.unpack(f"<{len(data) // 2}H", data)
        view.area1.update(enumerate(words[: area1.size], area1.address))
        view.area2.update(enumerate(words[area1.size :], area2.address))
    return view


class Signals:
    """A small machine that repeats a work cycle. While its controller is stopped, it freezes."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._step_ms = device.random.randrange(150, 600)
        self._phase_ms = device.random.randrange(60_000)
        self._scans = 0
        self._advert: Advert | None = None
        self._split = 0
        self._data = bytearray()

    def sample(self, is_running: bool) -> bytes:
        """The node's part of area 1, then of area 2."""
        if self._device.advert is not self._advert:
            self._lay_out(self._device.advert)
        if is_running:
            self._scan()
        elif self._split:
            self._data[0] &= ~_RUNNING
        return bytes(self._data)

    def _lay_out(self, advert: Advert) -> None:
        self._advert = advert
        self._split = 2 * advert.area1.size
        recipe = [(100 * self._device.number + 10 * n) & 0xFFFF for n in range(advert.area2.size)]
        self._data = bytearray(self._split) + struct.pack(f"<{len(recipe)}H", *recipe)

    def _scan(self) -> None:
        data, split = self._data, self._split
        time_ms = self._device.clock.now // MILLISECOND + self._phase_ms
        parts, step = divmod(time_ms // self._step_ms, len(_HANDSHAKE))
        scans = self._scans = (self._scans + 1) & 0xFFFF
        flags = _RUNNING | _HANDSHAKE[step] | (_HEARTBEAT if time_ms % 1000 < 500 else 0)
        if split >= _BITS.size:
            _BITS.pack_into(data, 0, flags, 1 << step)
        elif split:
            _WORD.pack_into(data, 0, flags)
        ramp, temperature = time_ms % 4000, 600 + abs(time_ms // 100 % 200 - 100)
        values = _VALUES.pack(scans, ramp, temperature, parts & 0xFFFF)
        data[split : split + _VALUES.size] = values[: len(data) - split]
        # The counter again in every later block, as programs do to check that data is consistent.
        if len(data) > MAX_DATA_BYTES:
            for at in range(MAX_DATA_BYTES, len(data), MAX_DATA_BYTES):
                _WORD.pack_into(data, at, scans)
