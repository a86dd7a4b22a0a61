"""How often `flnet compare` sees a difference in noise, and how often it names a real one first.

    python -m benchmarks.comparisons [FIRST_SEED] [COUNT]

Each pair is one random simulated network, captured twice with other seeds and lengths. In every
second pair, the second capture has flaws.
"""

import io
import sys
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from random import Random
from typing import Any, NamedTuple

from analyzer.capture.formats import open_reader
from analyzer.devicenet import simulator as buses
from analyzer.devicenet.simulator.random_buses import ready_time
from analyzer.findings.compare.answer import Report
from analyzer.findings.compare.pairs import Answer
from analyzer.flnet import simulator as rings
from analyzer.flnet.simulator.scenario import packed
from analyzer.jobs.comparing import Measured, compare_captures, measure_capture
from analyzer.protocols.options import Options

Scenario = rings.Scenario | buses.Scenario


class Change(NamedTuple):
    before: Any
    after: Any
    what: str
    node: int | None


def measured(scenario: Scenario) -> Measured:
    file = io.BytesIO()
    if isinstance(scenario, rings.Scenario):
        rings.Simulation(scenario).write(file)
    else:
        buses.Simulation(scenario).write(file)
    file.seek(0)
    return measure_capture(open_reader(file, "simulated", 1), Options())


def compare(before: Scenario, after: Scenario) -> Report:
    return compare_captures(measured(before), measured(after))


def again(scenario: Any, seed: int) -> Any:
    """The same network on another day."""
    module = rings if isinstance(scenario, rings.Scenario) else buses
    observer = module.random_healthy(seed, imperfect_observer=bool(seed % 2)).observer
    if getattr(observer, "tap", None) not in (
        None,
        *(n.number for n in getattr(scenario, "nodes", ())),
    ):
        observer = replace(observer, tap=scenario.nodes[0].number)
    longer = scenario.duration * Random(seed).uniform(1, 1.6)
    return replace(scenario, seed=seed + 1_000_000, duration=longer, observer=observer)


def healthy_ring(seed: int) -> rings.Scenario:
    return rings.random_healthy(seed)


def healthy_bus(seed: int) -> buses.Scenario:
    """Without the master's release, after which a capture may end with no slave."""
    return replace(buses.random_healthy(seed), faults=())


def changed_ring(seed: int) -> Change:
    ring, random = healthy_ring(seed), Random(f"{seed}/change")
    ring = replace(ring, nodes=tuple(replace(n, tw=255, power_on=0) for n in ring.nodes))
    node = random.choice(ring.nodes)
    others = [each for each in ring.nodes if each is not node]
    interval = max(each.mft for each in ring.nodes)

    def with_node(**changes: Any) -> rings.Scenario:
        return replace(
            ring, nodes=tuple(replace(n, **changes) if n is node else n for n in ring.nodes)
        )

    kinds = [
        "hold",
        "mac",
        "tw",
        *["mft"] * (interval <= 20),
        *["missing", "new"] * (len(others) > 1),
    ]
    kinds += ["areas"] * (sum(each.area2.size for each in ring.nodes) < 7000)
    what = random.choice(kinds)
    slower = max(node.reaction_us, interval * 100) + random.choice((1000, 3000, 8000))
    if what in ("missing", "new"):
        quiet = (
            replace(n, traffic=tuple(t for t in n.traffic if t.to != node.number)) for n in others
        )
        without = replace(ring, nodes=tuple(quiet))
        before, after = (ring, without) if what == "missing" else (without, ring)
        return Change(before, after, what, node.number)
    if what == "areas":
        after = with_node(area2=rings.Area(0, node.area2.size + 600))
        return Change(ring, replace(after, nodes=packed(after.nodes)), what, node.number)
    changes: dict[str, Any] = {
        "hold": {"reaction_us": slower},
        "mac": {"reaction_us": slower, "mac": "02:00:00:00:00:01"},
        "tw": {"tw": 200},
        "mft": {"mft": interval + 25},
    }
    return Change(ring, with_node(**changes[what]), what, node.number)


def changed_bus(seed: int) -> Change:
    bus, random = healthy_bus(seed), Random(f"{seed}/change")
    first = replace(bus.slaves[0], io=buses.Io.POLL)
    slaves = tuple(replace(each, power_on=0) for each in (first, *bus.slaves[1:]))
    bus = replace(bus, slaves=slaves, master=replace(bus.master, epr_ms=1500, isd_ms=400))
    bus = replace(bus, duration=max(bus.duration, ready_time(bus) + 2))
    slave = random.choice([each for each in slaves if each.io is buses.Io.POLL])
    others = tuple(each for each in slaves if each is not slave)
    kinds = ["poll_response", "pause", "input_size"]
    what = random.choice(kinds + ["missing", "new"] * any(each.is_scanned for each in others))
    if what in ("missing", "new"):
        both = bus, replace(bus, slaves=others)
        return Change(both[what == "new"], both[what == "missing"], what, slave.number)
    if what == "pause":
        master = replace(bus.master, pause_ms=bus.master.pause_ms * 3 // 2 + 5)
        return Change(bus, replace(bus, master=master), what, None)
    if what == "input_size":
        other = replace(slave, input_size=(slave.input_size + 20) % 100)
    else:
        other = replace(slave, response_us=slave.response_us + 20_000)
    return Change(bus, replace(bus, slaves=(*others, other)), what, slave.number)


def judge_same(scenario: Scenario, seed: int) -> tuple[str, Report]:
    report = compare(scenario, again(scenario, seed))
    outcomes = {Answer.SAME: "right", Answer.UNSURE: "cannot tell"}
    return outcomes.get(report.answer, "WRONG"), report


def judge_change(change: Change, seed: int) -> tuple[str, Report]:
    report = compare(change.before, again(change.after, seed))
    first = next((each for pair in report.pairs for each in pair.differences), None)
    if first is None:
        outcomes = {Answer.SAME: "MISSED", Answer.UNSURE: "cannot tell"}
        return outcomes.get(report.answer, "no cause"), report
    is_right = first.what == change.what and change.node in (None, first.node)
    return "right" if is_right and report.answer is not Answer.UNRELATED else "WRONG", report


TRIALS: dict[str, Callable[[int], tuple[str, Report]]] = {
    "same ring": lambda seed: judge_same(healthy_ring(seed), seed),
    "same bus": lambda seed: judge_same(healthy_bus(seed), seed),
    "changed ring": lambda seed: judge_change(changed_ring(seed), seed),
    "changed bus": lambda seed: judge_change(changed_bus(seed), seed),
}


def main(first: int = 0, count: int = 100) -> None:
    for name, trial in TRIALS.items():
        outcomes: Counter[str] = Counter()
        for seed in range(first, first + count):
            outcome, report = trial(seed)
            outcomes[outcome] += 1
            if outcome not in ("right", "cannot tell"):
                print(f"  {name}, seed {seed}, {outcome}: {report.summary}", flush=True)
        print(f"{name}: {dict(outcomes)}", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
