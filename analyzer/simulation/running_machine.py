"""Runs a machine. A signal's value is a function of time, of its trips, and of the stops so far."""

import math
from bisect import bisect_right
from collections import defaultdict
from dataclasses import dataclass
from random import Random

from analyzer.model import SECOND
from analyzer.simulation.machine import Locator, MachineSpec, Place, Role, SignalSpec, Trip

_USUAL_PERIODS = {Role.HEARTBEAT: 1.0, Role.RANDOM: 10.0}
_STEP_NUMBER = 10
_LAST_SETPOINT = 1000


@dataclass
class Halt:
    """The truth about one stop. Times are seconds of the scenario."""

    signal: str | None
    """What stopped the machine; None if it was the silence of `node`."""
    node: int
    began: float
    """When the cause arose."""
    at: float
    """When the machine reacted."""
    until: float


class Machine:
    """It learns of a trip when that has been sent, and misses a node whose data stays away."""

    def __init__(self, spec: MachineSpec, locate: Locator, seed: int) -> None:
        self.halts: list[Halt] = []
        self._spec = spec
        self._random = Random(f"{seed}/machine")
        self._signals = {signal.name: signal for signal in spec.signals}
        self._places = {signal.name: locate(signal.address) for signal in spec.signals}
        self._sent_by: defaultdict[tuple[int, bool], list[SignalSpec]] = defaultdict(list)
        for signal in spec.signals:
            self._sent_by[self._places[signal.name][:2]].append(signal)
        self._phases = {name: self._random.random() for name in self._signals}
        self._trips: defaultdict[str, list[Trip]] = defaultdict(list)
        for trip in spec.trips:
            self._trips[trip.signal].append(trip)
        self._unnoticed = sorted(spec.trips, key=lambda trip: trip.at)
        self._heard: dict[int, float] = {}
        self._flips: dict[str, list[float]] = {}
        # When each step began, and how many had gone before it. The machine is already running.
        self._entered, self._counts = [-sum(spec.steps) * (2 + self._random.random())], [0]
        self._step_ends = self._entered[0]
        self._halts_served = 0

    def has_signals(self, node: int, is_output: bool = False) -> bool:
        return (node, is_output) in self._sent_by

    def write(self, data: bytearray, node: int, is_output: bool, now_ns: int) -> None:
        """Put in the signals that lie in this data, which is about to be sent."""
        now = now_ns / SECOND
        self._watch(now, (node, is_output))
        for signal in self._sent_by.get((node, is_output), ()):
            _put(data, self._places[signal.name], self._value(signal, now))

    def hear(self, node: int, now_ns: int) -> None:
        """The data of a running node has arrived."""
        if self.has_signals(node):
            self._watch(now_ns / SECOND, None)
            self._heard[node] = now_ns / SECOND

    def _watch(self, now: float, sender: tuple[int, bool] | None) -> None:
        watchdog, due = self._spec.watchdog, []
        for trip in self._unnoticed[:]:
            if trip.at > now:
                break
            place, end = self._places[trip.signal], trip.at + trip.duration
            if self._signals[trip.signal].role is Role.HEARTBEAT:
                at = trip.at + self._period(self._signals[trip.signal]) + watchdog
            else:
                at = trip.at if trip.wired else now if place[:2] == sender else math.inf
            if at <= min(now, end):
                due.append(Halt(trip.signal, place.node, trip.at, at, end))
            if at <= now or end < now:
                self._unnoticed.remove(trip)
        if self._heard and min(self._heard.values()) + watchdog < now:
            silent = (each for each in self._heard.items() if each[1] + watchdog < now)
            due += (Halt(None, node, last, last + watchdog, now) for node, last in silent)
        for halt in sorted(due, key=lambda halt: halt.at):
            halt.until += self._spec.restart
            if self.halts and halt.at <= self.halts[-1].until:
                self.halts[-1].until = max(self.halts[-1].until, halt.until)
            else:
                self.halts.append(halt)
        self._run_steps(now)

    def _run_steps(self, now: float) -> None:
        spec = self._spec
        while True:
            if self._halts_served < len(self.halts):
                halt = self.halts[self._halts_served]
                if halt.at < self._step_ends:
                    if now <= halt.until:
                        return
                    self._halts_served += 1
                    self._step_ends += halt.until - halt.at
                    if spec.homes:
                        self._enter(halt.until, -self._counts[-1] % len(spec.steps))
                    continue
            if self._step_ends > now:
                return
            self._enter(self._step_ends, 1)

    def _enter(self, time: float, steps_on: int) -> None:
        spec, count = self._spec, self._counts[-1] + steps_on
        step = count % len(spec.steps)
        lasts = spec.steps[step] * (1 + self._random.uniform(-spec.jitter, spec.jitter))
        if step == 0 and spec.wait:
            lasts += self._random.expovariate(1 / spec.wait)
        self._entered.append(time)
        self._counts.append(count)
        self._step_ends = time + lasts

    def _value(self, signal: SignalSpec, time: float) -> int:
        for trip in self._trips.get(signal.name, ()):
            if trip.at <= time < trip.at + trip.duration:
                before = self._healthy(signal, trip.at)
                if signal.role is Role.HEARTBEAT:
                    return before
                if signal.role in (Role.CYCLE, Role.FOLLOWER):
                    return 1 - before
                return _faulty(signal) + self._noise(signal)
        return self._healthy(signal, time)

    def _healthy(self, signal: SignalSpec, time: float) -> int:
        role, earlier = signal.role, time - signal.delay
        if role is Role.INTERLOCK:
            return signal.level
        if role in (Role.READY, Role.CONSEQUENCE):
            return _faulty(signal) if self._is_halted(earlier) else signal.level
        if role is Role.FOLLOWER:
            return int(bool(self._value(self._signals[signal.follows or ""], earlier)))
        if role is Role.RANDOM:
            return self._random_value(signal, time)
        phase = self._phases[signal.name]
        if role is Role.HEARTBEAT:
            return int((time / self._period(signal) + phase) % 1 < 0.5)
        if role is Role.COUNTER and signal.period:
            return signal.level + math.floor(time / signal.period + phase)
        if role is Role.ANALOG and signal.period:
            wave = math.sin(math.tau * (time / signal.period + phase))
            return signal.level + round(signal.swing * wave) + self._noise(signal)
        count = self._counts[max(0, bisect_right(self._entered, earlier) - 1)]
        parts, step = divmod(count, len(self._spec.steps))
        if role is Role.COUNTER:
            return signal.level + parts
        if role is Role.STEP:
            return _STEP_NUMBER * (step + 1)
        first, last = signal.first_step, signal.last_step or signal.first_step
        steps = len(self._spec.steps)
        is_on = (step + 1 - first) % steps <= (last - first) % steps
        if role is Role.ANALOG:
            return signal.level + signal.swing * is_on + self._noise(signal)
        return int(is_on)

    def _is_halted(self, time: float) -> bool:
        latest = bisect_right(self.halts, time, key=lambda halt: halt.at)
        return latest > 0 and time <= self.halts[latest - 1].until

    def _period(self, signal: SignalSpec) -> float:
        return signal.period or _USUAL_PERIODS[signal.role]

    def _noise(self, signal: SignalSpec) -> int:
        return round(self._random.gauss(0, signal.noise)) if signal.noise else 0

    def _random_value(self, signal: SignalSpec, time: float) -> int:
        flips = self._flips.setdefault(signal.name, [0.0])
        while flips[-1] <= time:
            flips.append(flips[-1] + self._random.expovariate(1 / self._period(signal)))
            if signal.pulse:
                flips.append(flips[-1] + signal.pulse)
        count = max(0, bisect_right(flips, time) - 1)
        if self._places[signal.name].bit is not None:
            return signal.level ^ count & 1
        return Random(self._phases[signal.name] + count).randrange(_LAST_SETPOINT) + signal.level


def _faulty(signal: SignalSpec) -> int:
    return int(not signal.level) if signal.fault is None else signal.fault


def _put(data: bytearray, place: Place, value: int) -> None:
    """A fault may have shrunk the data."""
    if place.bit is not None and place.byte < len(data):
        data[place.byte] = data[place.byte] & ~(1 << place.bit) | value << place.bit
    elif place.byte + 2 <= len(data):
        data[place.byte : place.byte + 2] = (max(0, value) & 0xFFFF).to_bytes(2, "little")
