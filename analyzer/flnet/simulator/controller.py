"""A simulated controller: the signals that it puts into common memory, and what it asks."""

import struct
from collections.abc import Callable, Sequence
from random import Random

from analyzer.flnet.model.memory import Area
from analyzer.flnet.simulator.scenario import NodeSpec, Service, Traffic
from analyzer.flnet.station.events import Message
from analyzer.flnet.station.policy import Controller
from analyzer.flnet.station.settings import Advert
from analyzer.model import MILLISECOND
from analyzer.simulation.records import nanoseconds
from analyzer.simulation.running_machine import Machine
from dissectors.flnet.codes import Tcd
from dissectors.flnet.header import MAX_DATA_BYTES
from dissectors.flnet.names import encode_name
from dissectors.flnet.services.bodies import SELECT_AREAS, SELECT_NAME

_BYTES_PER_UNIT = {Tcd.BYTE_READ: 1, Tcd.BYTE_WRITE: 1, Tcd.WORD_READ: 2, Tcd.WORD_WRITE: 2}
_PARAMETER_WRITE = struct.Struct("<5H10s")
_WORD, _BITS, _VALUES = struct.Struct("<H"), struct.Struct("<2H"), struct.Struct("<4H")
_HEARTBEAT, _RUNNING, _REQUEST, _GRANT, _BUSY, _DONE = (1 << bit for bit in range(6))
_HANDSHAKE = (0, _REQUEST, _REQUEST | _GRANT, _GRANT | _BUSY, _GRANT | _BUSY, _DONE)


def request_for(traffic: Traffic, random: Random) -> Message:
    data = random.randbytes(traffic.size)
    if traffic.service is Service.TRANSPARENT:
        return Message(traffic.to, traffic.tcd, data)
    tcd = Tcd[traffic.service.name]
    if tcd in _BYTES_PER_UNIT:
        unit = _BYTES_PER_UNIT[tcd]
        units = traffic.size // unit
        body = data[: units * unit] if tcd in (Tcd.BYTE_WRITE, Tcd.WORD_WRITE) else b""
        return Message(traffic.to, tcd, body, traffic.address, units)
    if tcd is Tcd.PARAMETER_WRITE:
        name = encode_name(f"UNIT{traffic.to}")
        return Message(traffic.to, tcd, _PARAMETER_WRITE.pack(SELECT_NAME, 0, 0, 0, 0, name))
    return Message(traffic.to, tcd, data if tcd in (Tcd.ECHO, Tcd.VENDOR) else b"")


def areas_request(to: int, area1: Area, area2: Area) -> Message:
    body = _PARAMETER_WRITE.pack(SELECT_AREAS, *area1, *area2, encode_name(""))
    return Message(to, Tcd.PARAMETER_WRITE, body)


class SimulatedController(Controller):
    """A small machine that repeats a work cycle. While it is stopped, it freezes."""

    def __init__(self, spec: NodeSpec, random: Random) -> None:
        self.has_traffic = bool(spec.traffic)
        self._spec = spec
        self._random = random
        self._due = {index: nanoseconds(traffic.at) for index, traffic in enumerate(spec.traffic)}
        self._last: dict[int, Message] = {}
        self._step_ms = random.randrange(150, 600)
        self._phase_ms = random.randrange(60_000)
        self._scans = 0
        self._advert: Advert | None = None
        self._split = 0
        self._data = bytearray()

    def traffic(self, queued: Sequence[Message], now: int) -> list[Message]:
        messages = []
        for index, due in list(self._due.items()):
            if due > now or self._last.get(index) in queued:
                continue
            traffic = self._spec.traffic[index]
            self._last[index] = request_for(traffic, self._random)
            messages.append(self._last[index])
            if traffic.every is None:
                del self._due[index]
            else:
                self._due[index] = now + nanoseconds(traffic.every)
        self.has_traffic = bool(self._due)
        return messages

    def sample(self, advert: Advert, is_running: bool, now: int) -> bytes:
        if advert is not self._advert:
            self._lay_out(advert)
        if is_running:
            self._scan(now)
        elif self._split:
            self._data[0] &= ~_RUNNING
        return bytes(self._data)

    def _lay_out(self, advert: Advert) -> None:
        self._advert = advert
        self._split = 2 * advert.area1.size
        recipe = [(100 * self._spec.number + 10 * n) & 0xFFFF for n in range(advert.area2.size)]
        self._data = bytearray(self._split) + struct.pack(f"<{len(recipe)}H", *recipe)

    def _scan(self, now: int) -> None:
        data, split = self._data, self._split
        time_ms = now // MILLISECOND + self._phase_ms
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


class MachineController(SimulatedController):
    """It runs a part of the scenario's machine instead."""

    def __init__(
        self, spec: NodeSpec, random: Random, machine: Machine, is_cut_off: Callable[[], bool]
    ) -> None:
        super().__init__(spec, random)
        self._machine = machine
        self._is_cut_off = is_cut_off

    def sample(self, advert: Advert, is_running: bool, now: int) -> bytes:
        if advert is not self._advert:
            self._lay_out(advert)
        if is_running:
            self._machine.write(self._data, self._spec.number, False, now)
            if not self._is_cut_off():
                self._machine.hear(self._spec.number, now)
        return bytes(self._data)
