"""False alarms on random healthy rings, and the share of random faults that are rightly blamed."""

import argparse
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product

from analyzer.flnet.simulator import Scenario, random_faulty, random_healthy, random_pair
from benchmarks.trials import Trial, run_trial
from benchmarks.upsets import random_upset

FIRST_SEED = 4_000_000  # the tests use the low seeds
KINDS: dict[str, Callable[[int, bool], Scenario]] = {
    "healthy": lambda seed, flawed: random_healthy(seed, imperfect_observer=flawed),
    "faulty": lambda seed, flawed: random_faulty(seed, imperfect_observer=flawed),
    "pair": lambda seed, flawed: random_pair(seed, imperfect_observer=flawed),
    "upset": lambda seed, flawed: random_upset(seed, lossy_capture=flawed),
}


def outcome_of(trial: Trial, kind: str, flawed: bool) -> str:
    scenario = trial.simulation.scenario
    names = " + ".join(fault.name for fault in scenario.faults)
    if trial.wrongly_blamed:
        rules = ", ".join(sorted({finding.rule for finding in trial.wrongly_blamed}))
        return f"HEALTHY NODE BLAMED: {rules} ({names or 'no fault'})"
    if kind == "healthy" and not flawed:
        has_turns = any(network.rotation.count for network in trial.analysis.networks)
        if trial.analysis.verdict != ("healthy" if has_turns else "unsure"):
            return "FALSE ALARM"
    if kind in ("healthy", "upset"):
        return "no healthy node blamed"
    if trial.is_found:
        return "found and rightly blamed"
    detail = f": {names}" if kind == "faulty" and not flawed else ""
    if not all(outcome.took_effect for outcome in trial.simulation.outcomes):
        return f"a fault never took effect{detail}"
    return f"found, but doubtful{detail}" if trial.is_suspected else f"missed{detail}"


def mark(trial: Trial, kind: str, flawed: bool) -> list[str]:
    """The ring's outcome, and what is counted beside it."""
    marks = [outcome_of(trial, kind, flawed)]
    if trial.wrongly_suspected:
        marks.append("(also: a healthy node in a doubtful headline)")
    if trial.forced:
        marks.append("(also: a firm finding on what a fault forced a healthy node to do)")
    return marks


def _try(kind: str, flawed: bool, seed: int) -> list[str]:
    return mark(run_trial(KINDS[kind](seed, flawed)), kind, flawed)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rings", type=int, default=1000)
    parser.add_argument("--first-seed", type=int, default=FIRST_SEED)
    parser.add_argument("--kind", choices=KINDS, action="append")
    parser.add_argument("--workers", type=int)
    arguments = parser.parse_args()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.rings)
    with ProcessPoolExecutor(arguments.workers) as pool:
        for kind, flawed in product(arguments.kind or KINDS, (False, True)):
            counts: Counter[str] = Counter()
            examples: dict[str, int] = {}
            results = pool.map(partial(_try, kind, flawed), seeds, chunksize=10)
            for seed, marks in zip(seeds, results, strict=True):
                counts.update(marks)
                examples = dict.fromkeys(marks, seed) | examples
            print(f"{len(seeds)} {kind} rings, {'flawed' if flawed else 'perfect'} capture")
            for each, count in counts.most_common():
                share = count / len(seeds)
                print(f"  {count:5}  {share:6.1%}  {each}; first seed {examples[each]}", flush=True)


if __name__ == "__main__":
    main()
