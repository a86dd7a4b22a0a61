"""Varied, short scenarios from a seed, for property tests and accuracy benchmarks.

A fault has several scans before it, and time to show after it. What only the start-up tells, such
as a size or a serial number, is in the capture if a fault needs it. The bus does not depend on
`imperfect_observer`.
"""

from dataclasses import replace
from random import Random
from typing import Any

from analyzer.devicenet.simulator.faults import FAULTS, FaultKind, Trait
from analyzer.devicenet.simulator.injection import spoiled_slave
from analyzer.devicenet.simulator.node import SILENT_EPRS
from analyzer.devicenet.simulator.random_buses import (
    attempt_time,
    random_bus,
    ready_time,
    scan_time,
    slow_scan_time,
)
from analyzer.devicenet.simulator.scenario import MAX_MAC_ID, Fault, Observer, Scenario, SlaveSpec
from analyzer.devicenet.simulator.validation import unmet_need
from analyzer.simulation.records import Start

REAL_FAULTS = tuple(name for name, kind in FAULTS.items() if kind.rules)
_SILENCES = ("master-stall", "master-restart", "master-cable")
_UPSETS = ("power-cycle", "unit-swap", "pulled-cable", "lossy-link", "noise", *_SILENCES)
_MOST_SLAVES = 24  # with a fault
_FRAME_RATES = (400, 800, 1500)
_SLOW_FAULTS = ("no-response", "absent", "power-cycle", "unit-swap")
_SCANS_BEFORE = 8
_STEADY_SECONDS = 3
_QUICK_SCAN, _ROOMY_ISD_MS = 0.02, 60
_BEFORE_SECOND_CHECK = 0.9
_LONGER_THAN_USUAL_EPRS = 6.5  # four of a JW-50DN's longest are 6 s


def random_healthy(seed: int, *, imperfect_observer: bool = False) -> Scenario:
    random = Random(f"{seed}/healthy")
    bus = random_bus(random, seed, 1, MAX_MAC_ID, 2 * random.choice(_FRAME_RATES))
    ready = ready_time(bus)
    lasts = max(random.uniform(0.5, 1.5), 10 * max(_period(bus, slave) for slave in bus.slaves))
    at, event = ready + random.uniform(0.2, 0.6) * lasts, random.random()
    if event < 0.1 and len(bus.slaves) > 1:
        late = replace(random.choice(bus.slaves), power_on=at)
        slaves = tuple(late if slave.number == late.number else slave for slave in bus.slaves)
        bus, lasts = replace(bus, slaves=slaves), lasts + 2 + attempt_time(bus, late)
    elif event < 0.2:
        away = random.choice((0.5, 2, 7))
        bus = replace(bus, faults=(Fault("release", bus.master.number, at, away),))
        lasts += away + 1
    elif event < 0.3:
        bus = replace(bus, faults=(Fault("zero-outputs", bus.master.number, at),))
    bus = replace(bus, duration=ready + lasts)
    return _observed(bus, 0.7 * bus.duration) if imperfect_observer else bus


def random_faulty(
    seed: int, fault: str | None = None, *, imperfect_observer: bool = False
) -> Scenario:
    """A healthy bus with one fault: the named one, or any that has a rule."""
    random = Random(f"{seed}/faulty")
    any_name = random.choice(REAL_FAULTS)
    return _with_faults(random, seed, [FAULTS[fault or any_name]], imperfect_observer)


def random_pair(seed: int, *, imperfect_observer: bool = False) -> Scenario:
    """Two faults at two nodes, at about the same time. The master scans on."""
    random = Random(f"{seed}/pair")
    kinds = [FAULTS[name] for name in REAL_FAULTS if Trait.SLAVE in FAULTS[name].traits]
    kinds.remove(FAULTS["slowdown"])  # it needs a steady bus before and after
    return _with_faults(random, seed, random.choices(kinds, k=2), imperfect_observer)


def random_upset(seed: int, *, imperfect_observer: bool = False) -> Scenario:
    """Power or wiring fails at any moment and for any time, so it need not show at all."""
    random = Random(f"{seed}/upset")
    bus = _fitting_bus(random, seed, [FAULTS[random.choice(_UPSETS)]], _FRAME_RATES[0])
    ready, lasts = ready_time(bus), 10 ** random.uniform(-2.5, 0.8)
    at = random.uniform(0.6 * ready, ready + 1)
    fault = replace(bus.faults[0], at=at, duration=lasts)
    bus = replace(bus, faults=(fault,), duration=at + lasts + random.uniform(0.5, 5))
    return _observed(bus, 0.5 * bus.duration) if imperfect_observer else bus


def _with_faults(random: Random, seed: int, kinds: list[FaultKind], is_flawed: bool) -> Scenario:
    is_slow = any(kind.name in _SLOW_FAULTS for kind in kinds)
    bus = _fitting_bus(random, seed, kinds, random.choice(_FRAME_RATES) / (1 + is_slow))
    needs_start = any(_needs_start(bus, fault) for fault in bus.faults)
    if needs_start:
        bus = replace(bus, start=Start.COLD)
    ready = ready_time(bus)
    lead = _SCANS_BEFORE * max(_period(bus, _slave_of(bus, fault)) for fault in bus.faults)
    lead += _STEADY_SECONDS * (kinds[0].name == "slowdown")
    latest_start = ready + random.uniform(0, 0.3)
    faults, end = [], 0.0
    for fault in bus.faults:
        fault, shows_in = _shaped(random, bus, fault)
        faults.append(replace(fault, at=latest_start + lead * random.uniform(1, 1.5)))
        end = max(end, faults[-1].at + shows_in + random.uniform(0.05, 0.3))
    bus = replace(bus, faults=tuple(faults), duration=end)
    if needs_start or (bus.start is Start.COLD and faults[0].name in _SILENCES):
        latest_start = _BEFORE_SECOND_CHECK
    return _observed(bus, latest_start) if is_flawed else bus


def _needs_start(bus: Scenario, fault: Fault) -> bool:
    traits = FAULTS[fault.name].traits
    if fault.node == bus.master.number and traits & (Trait.NEEDS_DATA | Trait.NEEDS_FRAGMENTS):
        # A poll does not name its master, so a finding could not either.
        return Trait.NEEDS_START in traits or not any(slave.is_strobed for slave in bus.slaves)
    return Trait.NEEDS_START in traits


def _fitting_bus(random: Random, seed: int, kinds: list[FaultKind], frame_rate: float) -> Scenario:
    """With these faults at nodes that can have them, and a healthy slave beside."""
    while True:
        bus = random_bus(random, seed, 1 + len(kinds), _MOST_SLAVES, frame_rate)
        nodes: list[int | None] = [s.number for s in random.sample(bus.slaves, len(kinds))]
        traits = kinds[0].traits
        if Trait.MASTER in traits and (Trait.SLAVE not in traits or random.random() < 0.3):
            nodes[0] = bus.master.number
        elif Trait.SLAVE not in traits:
            nodes[0] = None
        faults = tuple(Fault(kind.name, node) for kind, node in zip(kinds, nodes, strict=True))
        names = {kind.name for kind in kinds}
        # By the rules, nobody is absent while a master searches, and EPR 0 allows any silence.
        if ("absent" in names and bus.master.searches) or (
            names & set(_SILENCES) and not bus.master.epr_ms
        ):
            continue
        if "slowdown" in names:  # 30 ms must be much of a scan, and still be awaited
            if scan_time(bus) > _QUICK_SCAN:
                continue
            bus = replace(bus, master=replace(bus.master, isd_ms=_ROOMY_ISD_MS))
        if any(unmet_need(fault, bus) for fault in faults):
            continue
        # The master's fault needs its slave to be there.
        if nodes[0] != bus.master.number or _slave_of(bus, faults[0]).number not in nodes:
            return replace(bus, faults=faults)


def _slave_of(bus: Scenario, fault: Fault) -> SlaveSpec:
    """Whose messages show the fault."""
    own = (slave for slave in bus.slaves if slave.number == fault.node)
    return next(own, spoiled_slave(fault, bus) or bus.slaves[0])


def _period(bus: Scenario, slave: SlaveSpec) -> float:
    """At most, between two I/O messages of one connection."""
    interval = (slave.interval_ms + slave.timer_ms) / 1000
    return max(scan_time(bus) * slave.is_scanned, interval * slave.sends_unasked)


def _shaped(random: Random, bus: Scenario, fault: Fault) -> tuple[Fault, float]:
    """The fault with its parameters, and how long it takes to show."""
    slave, name = _slave_of(bus, fault), fault.name
    scan, period = slow_scan_time(bus), _period(bus, slave)
    attempt = attempt_time(bus, slave)
    outage = 7 * scan if slave.is_scanned else (SILENT_EPRS + 1) * period + attempt
    if Trait.BUILT_IN in FAULTS[name].traits:
        return fault, 4 * attempt
    if name in ("power-loss", "shutdown"):
        return fault, outage + random.uniform(0, 1)
    if name in ("power-cycle", "unit-swap", "pulled-cable"):
        is_brief = slave.is_scanned and name != "pulled-cable"  # two address checks follow
        lasts = outage * random.uniform(0.1 if is_brief else 1, 1.3)
        return replace(fault, duration=lasts), max(lasts + 1.1, outage) + random.uniform(0, 2)
    if name in _SILENCES:
        lasts = SILENT_EPRS * (bus.master.epr_ms + 10) / 1000 * random.uniform(1.2, 2) + scan
        if bus.start is Start.RUNNING:
            lasts = max(lasts, _LONGER_THAN_USUAL_EPRS)
        return replace(fault, duration=lasts), lasts + 2.1 * (name == "master-restart") + attempt
    if name == "missed-polls":
        return replace(fault, count=random.randint(1, 5)), 8 * scan
    if name in ("lossy-link", "noise"):
        lasts = 30 * (scan if name == "lossy-link" else period)
        loss = random.uniform(0.2, 0.3) if name == "lossy-link" else random.uniform(0.05, 0.15)
        return replace(fault, duration=lasts, loss=loss), lasts + 3 * scan
    if name == "idle":
        lasts = random.uniform(3, 10) * period
        return replace(fault, duration=random.choice((None, lasts))), lasts + 3 * period
    if name in ("wrong-size", "missing-fragment", "swapped-fragments"):
        count = random.randint(1 if name == "wrong-size" else 3, 5)  # the rule wants three
        return replace(fault, count=count), (count + 1) * (0.1 + 2 * period + scan)
    if name in ("short-frame", "error-response"):
        return replace(fault, count=random.randint(1, 3)), 0.4 + 2 * scan
    return fault, {"no-response": 3.4, "overload": 2.2, "slowdown": 2.5}.get(name, 0.4) + 2 * scan


def _observed(bus: Scenario, latest_start: float) -> Scenario:
    """With one to three flaws."""
    random = Random(f"{bus.seed}/flaws")
    is_told = random.random() < 0.5
    step = random.choice((-1, 1)) * random.choice((0.05, 0.5, 5, 3600))
    flaws: list[dict[str, Any]] = [
        {"loss": random.choice((0.001, 0.005, 0.02)), "report_drops": is_told},
        {
            "burst_loss": random.choice((0.0005, 0.002)),
            "burst_length": random.choice((3, 20, 60)),
            "report_drops": is_told,
        },
        {"clock_tick": random.choice((0.001, 0.01, 0.015625))},
        {"bunch": random.choice((0.001, 0.004, 0.016))},
        {"clock_step": step, "clock_step_at": random.uniform(0, bus.duration)},
        {"start": random.uniform(0, latest_start)},
        {"other_traffic": random.choice((20, 200))},
    ]
    chosen = random.sample(flaws, random.randint(1, 3))
    settings = {key: value for flaw in chosen for key, value in flaw.items()}
    return replace(bus, observer=Observer(**settings))
