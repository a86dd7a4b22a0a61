"""False alarms on random rings or buses, and the share of random faults that are rightly blamed."""

import argparse
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path
from pprint import pprint
from typing import Any

from analyzer.devicenet import simulator as devicenet
from analyzer.flnet.simulator import (
    REACTION_FAULTS,
    Scenario,
    random_faulty,
    random_healthy,
    random_pair,
)
from benchmarks.bus_trials import BusTrial, run_bus_trial
from benchmarks.trials import Trial, run_trial
from benchmarks.upsets import random_upset

FIRST_SEED = 19_000_000  # the tests use the low seeds
KINDS: dict[str, Callable[[int, bool], Scenario]] = {
    "healthy": lambda seed, flawed: random_healthy(seed, imperfect_observer=flawed),
    "faulty": lambda seed, flawed: random_faulty(seed, imperfect_observer=flawed),
    "pair": lambda seed, flawed: random_pair(seed, imperfect_observer=flawed),
    "upset": lambda seed, flawed: random_upset(seed, lossy_capture=flawed),
    "reaction": lambda seed, flawed: random_faulty(
        seed, REACTION_FAULTS[seed % len(REACTION_FAULTS)], imperfect_observer=flawed
    ),
}
BUS_KINDS = {
    "healthy": devicenet.random_healthy,
    "faulty": devicenet.random_faulty,
    "pair": devicenet.random_pair,
    "upset": devicenet.random_upset,
}
CAPTURES = ("perfect", "flawed")
_SEEDS_SHOWN = 4
NOUNS = {"flnet": "rings", "devicenet": "buses"}


def outcome_of(trial: Trial | BusTrial, kind: str, flawed: bool) -> str:
    scenario = trial.simulation.scenario
    names = " + ".join(fault.name for fault in scenario.faults)
    if trial.wrongly_blamed:
        rules = ", ".join(sorted({finding.rule for finding in trial.wrongly_blamed}))
        return f"HEALTHY NODE BLAMED: {rules} ({names or 'no fault'})"
    if isinstance(trial, BusTrial) and trial.wrongly_failed:
        rules = ", ".join(sorted(trial.wrongly_failed))
        return f"HEALTHY NODE FAILED BY CHECK: {rules} ({names or 'no fault'})"
    due_verdict = "healthy" if trial.has_cycles else "unsure"
    if kind == "healthy" and not flawed and trial.analysis.verdict != due_verdict:
        return "FALSE ALARM"
    if kind in ("healthy", "upset"):
        return "no healthy node blamed"
    if trial.is_found:
        return "found and rightly blamed"
    detail = f": {names}" if kind in ("faulty", "reaction") and not flawed else ""
    if not all(outcome.took_effect for outcome in trial.simulation.outcomes):
        return f"a fault never took effect{detail}"
    return f"found, but doubtful{detail}" if trial.is_suspected else f"missed{detail}"


def mark(trial: Trial | BusTrial, kind: str, flawed: bool) -> list[str]:
    """The trial's outcome, and what is counted beside it."""
    marks = [outcome_of(trial, kind, flawed)]
    if trial.wrongly_suspected:
        marks.append("(also: a healthy node in a doubtful headline)")
    if isinstance(trial, BusTrial):
        for rule in sorted({finding.rule for finding in trial.unexplained}):
            marks.append(f"(also: a firm {rule} that no fault explains, but at no healthy node)")
        marks += (f"(also: a wrong {key} in the report)" for key in sorted(trial.misread))
    elif trial.forced:
        marks.append("(also: a firm finding on what a fault forced a healthy node to do)")
    return marks


def _trial(protocol: str, kind: str, flawed: bool, seed: int) -> Trial | BusTrial:
    if protocol == "devicenet":
        return run_bus_trial(BUS_KINDS[kind](seed, imperfect_observer=flawed))
    return run_trial(KINDS[kind](seed, flawed))


def _try(protocol: str, kind: str, flawed: bool, seed: int) -> list[str]:
    return mark(_trial(protocol, kind, flawed, seed), kind, flawed)


def _show(protocol: str, kind: str, flawed: bool, seed: int, path: Path | None) -> None:
    trial = _trial(protocol, kind, flawed, seed)
    pprint(trial.simulation.scenario, width=400)
    print(*trial.simulation.outcomes, *mark(trial, kind, flawed), sep="\n")
    for f in trial.analysis.findings:
        doubt = "doubtful" if f.doubtful else "firm"
        print(
            f"{f.rule}, node {f.node}, {f.count} from frame {f.first_frame}, {doubt}: {f.evidence}"
        )
    if path:
        with path.open("wb") as stream:
            simulation: Any = trial.simulation
            type(simulation)(simulation.scenario).write(stream, path.suffix[1:])


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--protocol", choices=NOUNS, default="flnet")
    parser.add_argument("--rings", "--buses", type=int, default=1000)
    parser.add_argument("--first-seed", type=int, default=FIRST_SEED)
    parser.add_argument("--kind", choices=KINDS, action="append")
    parser.add_argument("--capture", choices=CAPTURES, action="append")
    parser.add_argument("--workers", type=int)
    parser.add_argument("--seed", type=int, help="print this one's scenario, truth and findings")
    parser.add_argument("--write", type=Path, help="its capture, as .log, .pcap or .pcapng")
    arguments = parser.parse_args()
    if arguments.protocol == "devicenet" and not set(arguments.kind or ()) <= BUS_KINDS.keys():
        parser.error("that kind is only for FL-net")
    is_one = len(arguments.kind or ()) == len(arguments.capture or ()) == 1
    if (arguments.seed is not None or arguments.write) and (arguments.seed is None or not is_one):
        parser.error("for one trial, give --seed, one --kind and one --capture")
    return arguments


def main() -> None:
    arguments = _arguments()
    protocol = arguments.protocol
    kinds = arguments.kind or (BUS_KINDS if protocol == "devicenet" else KINDS)
    rows = list(product(kinds, arguments.capture or CAPTURES))
    if arguments.seed is not None:
        _show(protocol, rows[0][0], rows[0][1] == "flawed", arguments.seed, arguments.write)
        return
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.rings)
    with ProcessPoolExecutor(arguments.workers) as pool:
        for kind, capture in rows:
            seeds_of: dict[str, list[int]] = defaultdict(list)
            try_seed = partial(_try, protocol, kind, capture == "flawed")
            for seed, marks in zip(seeds, pool.map(try_seed, seeds, chunksize=10), strict=True):
                for each in marks:
                    seeds_of[each].append(seed)
            print(f"{len(seeds)} {kind} {NOUNS[protocol]}, {capture} capture")
            for each, marked in sorted(seeds_of.items(), key=lambda item: -len(item[1])):
                share, first = len(marked) / len(seeds), " ".join(map(str, marked[:_SEEDS_SHOWN]))
                print(f"  {len(marked):5}  {share:6.1%}  {each}; first seeds {first}", flush=True)


if __name__ == "__main__":
    main()
