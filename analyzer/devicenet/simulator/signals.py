"""The data of a connection, in one direction."""

from collections.abc import Callable
from random import Random

from analyzer.devicenet.simulator.scenario import Pattern, Scenario, SlaveSpec
from analyzer.model import MILLISECOND
from analyzer.model.schedule import Schedule
from analyzer.simulation.running_machine import Machine

_FLIP_CHANCE = 0.05
_LEAST_CHANGE_TIME = 5 * MILLISECOND
_FRAGMENT_BYTES = (0x00, 0x81)  # a first fragment, and a last one that follows it


class Signal:
    def __init__(self, size: int, pattern: Pattern, random: Random) -> None:
        self._pattern = pattern
        self._random = random
        is_zero = pattern in (Pattern.ZEROS, Pattern.BITS)
        self._data = bytearray(bytes(size) if is_zero else random.randbytes(size))
        if size and pattern is Pattern.LIKE_FRAGMENTS:
            self._data[0] = _FRAGMENT_BYTES[0]

    @property
    def value(self) -> bytes:
        return bytes(self._data)

    def sample(self) -> bytes:
        """For a poll, a strobe or cyclic data."""
        if self._pattern is not Pattern.BITS or self._random.random() < _FLIP_CHANCE:
            self.change()
        return self.value

    def next_change(self, interval: int) -> int:
        """For COS data: how long until it changes. At `interval` it is sent unchanged."""
        if not self._data or self._pattern in (Pattern.CONSTANT, Pattern.ZEROS):
            return interval
        return min(interval, _LEAST_CHANGE_TIME + round(self._random.expovariate(1 / interval)))

    def change(self) -> None:
        data, pattern = self._data, self._pattern
        if not data:
            return
        if pattern is Pattern.BITS:
            data[self._random.randrange(len(data))] ^= 1 << self._random.randrange(8)
        elif pattern is Pattern.COUNTER:
            data[0] = data[0] + 1 & 0xFF
            if len(data) > 1 and not data[0]:
                data[1] = data[1] + 1 & 0xFF
        elif pattern is Pattern.LIKE_FRAGMENTS:
            data[0] = _FRAGMENT_BYTES[not data[0]]


class MachineSignal(Signal):
    """Data that holds a part of the scenario's machine."""

    def __init__(self, size: int, random: Random, write: Callable[[bytearray], None]) -> None:
        super().__init__(size, Pattern.ZEROS, random)
        self._write = write

    def change(self) -> None:
        self._write(self._data)


class Plant:
    """What the slaves are wired to: the scenario's machine, or else their own patterns."""

    def __init__(self, scenario: Scenario, clock: Schedule) -> None:
        spec = scenario.machine
        self.machine = Machine(spec, scenario.locate, scenario.seed) if spec else None
        self.origin: int | None = None
        """The clock's reading at the scenario's time 0. Until then the machine waits."""
        self._clock = clock

    def signal(self, slave: SlaveSpec, is_output: bool, random: Random) -> Signal:
        size, machine = slave.bytes_out if is_output else slave.input_size, self.machine
        if machine is None or not machine.has_signals(slave.number, is_output):
            return Signal(size, slave.data, random)
        return MachineSignal(
            size, random, lambda data: machine.write(data, slave.number, is_output, self._now())
        )

    def hear(self, slave: int) -> None:
        if self.machine:
            self.machine.hear(slave, self._now())

    def _now(self) -> int:
        return 0 if self.origin is None else self._clock.now - self.origin
