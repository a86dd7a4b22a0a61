"""A small machine with interlocks, whose signals a protocol's simulator puts on its network.

Field names are the keys of a scenario file; times are in seconds.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum, auto
from typing import NamedTuple

from analyzer.model import InputError, Text
from analyzer.simulation.records import (
    MAX_FAULTS,
    MAX_SECONDS,
    between,
    check_before_end,
    check_limits,
    check_range,
    refusal,
    unknown,
)
from analyzer.simulation.scenario_file import record_from, records_from, typed

MAX_SIGNALS = 2000
MAX_STEPS = 100
MAX_CHAIN = 20
_MAX_WORD = 0xFFFF


class Role(StrEnum):
    READY = auto()
    INTERLOCK = auto()
    CONSEQUENCE = auto()
    CYCLE = auto()
    FOLLOWER = auto()
    HEARTBEAT = auto()
    RANDOM = auto()
    STEP = auto()
    COUNTER = auto()
    ANALOG = auto()


_BITS = (Role.READY, Role.CYCLE, Role.HEARTBEAT, Role.FOLLOWER)
_WORDS = (Role.STEP, Role.COUNTER, Role.ANALOG)
_TRIPPING = (Role.INTERLOCK, Role.CYCLE, Role.FOLLOWER, Role.HEARTBEAT, Role.ANALOG)


@dataclass(frozen=True)
class SignalSpec:
    name: str
    address: str
    role: Role
    level: int = between(0, _MAX_WORD, default=1)
    fault: int | None = between(0, _MAX_WORD, default=None)
    delay: float = between(0, 60, default=0.0)
    period: float | None = between(0.001, MAX_SECONDS, default=None)
    pulse: float | None = between(0.001, MAX_SECONDS, default=None)
    first_step: int = between(1, MAX_STEPS, default=1)
    last_step: int | None = between(1, MAX_STEPS, default=None)
    follows: str | None = None
    noise: int = between(0, _MAX_WORD, default=0)
    swing: int = between(0, _MAX_WORD, default=0)


@dataclass(frozen=True)
class Trip:
    """A signal goes wrong, and that stops the machine."""

    signal: str
    at: float = between(0, MAX_SECONDS)
    duration: float = between(0.001, MAX_SECONDS, default=0.06)
    wired: bool = False


@dataclass(frozen=True)
class MachineSpec:
    signals: tuple[SignalSpec, ...]
    trips: tuple[Trip, ...] = ()
    steps: tuple[float, ...] = (0.3, 0.2, 0.5, 0.2)
    jitter: float = between(0, 0.9, default=0.05)
    wait: float = between(0, 3600, default=0.0)
    watchdog: float = between(0.001, 60, default=0.3)
    restart: float = between(0, MAX_SECONDS, default=2.0)
    homes: bool = False


class Place(NamedTuple):
    """Where a signal lies in the data that one node sends."""

    node: int
    is_output: bool
    """On DeviceNet, the master sends it to that node."""
    byte: int
    bit: int | None
    """None for a word, whose low byte comes first."""


Locator = Callable[[str], Place]
"""Reads an address, or raises `InputError`."""


def machine_from(value: object) -> MachineSpec | None:
    """From a scenario file's [machine] table, if it has one."""
    if value is None:
        return None
    table = dict(typed("machine", value, dict))
    signals = records_from(SignalSpec, table.pop("signal", []), "machine.signal")
    trips = records_from(Trip, table.pop("trip", []), "machine.trip")
    steps = table.pop("steps", list(MachineSpec.steps))
    if not isinstance(steps, list):
        raise refusal("machine.steps", Text("give each step's seconds, as in [0.3, 0.5]"))
    steps = tuple(typed("machine.steps", step, float) for step in steps)
    others = ("signal", "trip", "steps")
    return record_from(
        MachineSpec, table, "machine.", others, signals=signals, trips=trips, steps=steps
    )


def validate_machine(machine: MachineSpec, locate: Locator, duration: float) -> None:
    check_limits(machine, "machine.")
    for key, count, limit in (
        ("signal", len(machine.signals), MAX_SIGNALS),
        ("trip", len(machine.trips), MAX_FAULTS),
        ("steps", len(machine.steps), MAX_STEPS),
    ):
        if count > limit:
            raise refusal(f"machine.{key}", Text("there are more than {limit}", limit=limit))
    if not machine.steps:
        raise refusal("machine.steps", Text("give each step's seconds, as in [0.3, 0.5]"))
    for step in machine.steps:
        check_range("machine.steps", step, 0.01, 3600)
    signals: dict[str, SignalSpec] = {}
    owners: dict[tuple[int, bool, int], str] = {}
    for signal in machine.signals:
        prefix = f"signal {signal.name[:40]}: "
        if signals.setdefault(signal.name, signal) is not signal:
            raise refusal(prefix + "name", Text("it is given twice"))
        place = _checked_place(signal, prefix, locate, len(machine.steps))
        for bit in range(16) if place.bit is None else (place.bit,):
            owner = owners.setdefault((*place[:2], 8 * place.byte + bit), signal.name)
            if owner != signal.name:
                raise refusal(prefix + "address", Text("'{name}' lies there", name=owner[:40]))
    for signal in machine.signals:
        _check_chain(signal, signals)
    for trip in machine.trips:
        _check_trip(trip, signals, duration)


def _check_trip(trip: Trip, signals: dict[str, SignalSpec], duration: float) -> None:
    check_limits(trip, "machine.trip.")
    check_before_end("machine.trip.at", trip.at, duration)
    if trip.signal not in signals:
        raise refusal("machine.trip.signal", _no_signal(trip.signal, signals))
    if signals[trip.signal].role not in _TRIPPING:
        cause = Text("its role must be one of {names}", names=tuple(map(str, _TRIPPING)))
        raise refusal("machine.trip.signal", cause)


def _checked_place(signal: SignalSpec, prefix: str, locate: Locator, steps: int) -> Place:
    check_limits(signal, prefix)
    try:
        place = locate(signal.address)
    except InputError as error:
        raise refusal(prefix + "address", error.text) from None
    if signal.role in (_BITS if place.bit is None else _WORDS):
        cause = Text("this role needs a bit")
        if signal.role in _WORDS:
            cause = Text("this role needs a word")
        raise refusal(prefix + "address", cause)
    for key in ("level", "fault") if place.bit is not None else ():
        check_range(prefix + key, getattr(signal, key) or 0, 0, 1)
    for key in ("first_step", "last_step"):
        check_range(prefix + key, getattr(signal, key) or 1, 1, steps)
    return place


def _check_chain(signal: SignalSpec, signals: dict[str, SignalSpec]) -> None:
    key = f"signal {signal.name[:40]}: follows"
    for _ in range(MAX_CHAIN + 1):
        if signal.role is not Role.FOLLOWER:
            return
        if signal.follows is None:
            raise refusal(key, Text("it is missing"))
        if signal.follows not in signals:
            raise refusal(key, _no_signal(signal.follows, signals))
        signal = signals[signal.follows]
    raise refusal(key, Text("it leads in a circle, or through over {limit}", limit=MAX_CHAIN))


def _no_signal(name: str, signals: dict[str, SignalSpec]) -> Text:
    return unknown(name, signals, Text("no signal has that name"))
