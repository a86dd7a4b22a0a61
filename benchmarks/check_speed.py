"""How long `flnet check` takes beside `flnet analyze`. The aim is 1.5 times as long at most.

Run: python -m benchmarks.check_speed [--seconds 300] [--runs 3]
"""

import argparse
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from analyzer.cli.main import main as flnet
from analyzer.flnet.simulator import Scenario, Service, Simulation, Traffic, uniform_nodes

AIM = 1.5
NODES = 16
POLLED = (Service.PARAMETER_READ, Service.PROFILE_READ, Service.WORD_READ, Service.ECHO)


def scenarios(seconds: float) -> dict[str, Scenario]:
    """Messages are what a check spends its extra time on, so one ring is full of them."""
    quiet = uniform_nodes(NODES)
    busy = tuple(
        replace(
            node,
            traffic=tuple(Traffic(node.number % NODES + 1, each, every=0.25) for each in POLLED),
        )
        for node in quiet
    )
    return {
        "cyclic only": Scenario(quiet, duration=seconds),
        "many messages": Scenario(busy, duration=seconds),
    }


def seconds_for(command: str, form: str, capture: Path, runs: int) -> float:
    """By processor time and without start-up, which would flatter the ratio."""
    times = []
    for _ in range(runs):
        began = time.process_time()
        status = flnet([command, str(capture), "--format", form, "-o", f"{capture}.report"])
        times.append(time.process_time() - began)
        if status:
            raise SystemExit(f"flnet {command} ended with status {status} on a healthy ring")
    return min(times)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=300, help="simulated time of each ring")
    parser.add_argument("--runs", type=int, default=3)
    arguments = parser.parse_args()
    worst = 0.0
    with tempfile.TemporaryDirectory() as folder:
        capture = Path(folder) / "ring.pcapng"
        for name, scenario in scenarios(arguments.seconds).items():
            simulation = Simulation(scenario)
            with capture.open("wb") as stream:
                simulation.write(stream)
            base = seconds_for("analyze", "text", capture, arguments.runs)
            print(f"{name}: {simulation.packets_recorded:,} simulated frames, analyze {base:.2f} s")
            for form in ("text", "json", "junit", "html"):
                took = seconds_for("check", form, capture, arguments.runs)
                print(f"  check as {form:5} {took:6.2f} s, {took / base:.2f} times as long")
                if form != "html":  # it also follows every turn, as it does for `analyze`
                    worst = max(worst, took / base)
    verdict = "met" if worst <= AIM else "NOT met"
    print(f"Worst ratio without HTML: {worst:.2f}. The aim of {AIM} is {verdict}.")
    return int(worst > AIM)


if __name__ == "__main__":
    raise SystemExit(main())
