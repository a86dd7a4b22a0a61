"""False alarms on random healthy rings, and the share of random faults that are rightly blamed."""

import argparse
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from itertools import product

from analyzer.simulator import random_faulty, random_healthy
from benchmarks.trials import run_trial
from benchmarks.upsets import random_upset

FIRST_SEED = 4_000_000  # the tests use the low seeds


def healthy_outcome(seed: int, imperfect: bool) -> str:
    trial = run_trial(random_healthy(seed, imperfect_observer=imperfect))
    if trial.is_clock_step_in_a_turn:
        return "a short forward clock step read as one long hold (the stated limit)"
    has_turns = any(network.rotation.count for network in trial.analysis.networks)
    verdict = "healthy" if has_turns else "unsure"
    if trial.blame or (not imperfect and trial.analysis.verdict != verdict):
        return f"FALSE ALARM (seed {seed})"
    return "no node blamed"


def faulty_outcome(seed: int, imperfect: bool) -> str:
    trial = run_trial(random_faulty(seed, imperfect_observer=imperfect))
    (outcome,) = trial.simulation.outcomes
    name = "" if imperfect else f": {outcome.fault.name}"
    if trial.wrongly_blamed:
        rules = {finding.rule for finding in trial.wrongly_blamed}
        if rules == {"token.hold"} and trial.simulation.scenario.observer.clock_step > 0:
            return "a short forward clock step read as one long hold (the stated limit)"
        return f"WRONG NODE BLAMED (seed {seed}): {outcome.fault.name}"
    if not outcome.took_effect:
        return f"the fault never took effect{name}"
    if trial.is_found:
        return "found and rightly blamed"
    return f"found, but doubtful{name}" if trial.is_suspected else f"missed{name}"


def upset_outcome(seed: int, imperfect: bool) -> str:
    trial = run_trial(random_upset(seed, lossy_capture=imperfect))
    if trial.is_short_outage:
        return "a short outage of the switch read as one missed turn (the stated limit)"
    if trial.wrongly_blamed:
        rules = ", ".join(sorted({finding.rule for finding in trial.wrongly_blamed}))
        return f"WRONG NODE BLAMED (seed {seed}): {rules}"
    return "no healthy node blamed"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rings", type=int, default=1000)
    parser.add_argument("--first-seed", type=int, default=FIRST_SEED)
    parser.add_argument("--workers", type=int)
    arguments = parser.parse_args()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.rings)
    kinds = (("healthy", healthy_outcome), ("faulty", faulty_outcome), ("upset", upset_outcome))
    with ProcessPoolExecutor(arguments.workers) as pool:
        for (kind, judge), imperfect in product(kinds, (False, True)):
            outcomes = Counter(pool.map(judge, seeds, [imperfect] * len(seeds), chunksize=10))
            print(f"{len(seeds)} {kind} rings, {'flawed' if imperfect else 'perfect'} capture")
            for outcome, count in outcomes.most_common():
                print(f"  {count:5}  {count / len(seeds):6.1%}  {outcome}", flush=True)


if __name__ == "__main__":
    main()
