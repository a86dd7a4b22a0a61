"""Frames a second that the simulator writes to a pcapng file. The aim for 32 nodes is 20,000.

Run: python -m benchmarks.simulator_speed
"""

import sys
import tempfile
import time

from analyzer.flnet.simulator import Mode, Scenario, Simulation, uniform_nodes

AIM_NODES, AIM = 32, 20_000
RUNS = 3
SIMULATED_SECONDS = 20


def frames_a_second(scenario: Scenario) -> float:
    """By processor time, so that other work on the machine matters less."""
    with tempfile.TemporaryFile() as stream:
        began = time.process_time()
        simulation = Simulation(scenario)
        simulation.write(stream)
        stream.flush()
        return simulation.packets_recorded / (time.process_time() - began)


def main() -> int:
    is_met = True
    for count in (8, 32, 254):
        for mode in Mode:
            scenario = Scenario(uniform_nodes(count), duration=SIMULATED_SECONDS, mode=mode)
            rates = sorted(frames_a_second(scenario) for _ in range(RUNS))
            rate, verdict = rates[RUNS // 2], ""
            if count == AIM_NODES:
                is_met &= rate >= AIM
                verdict = ": met" if rate >= AIM else ": MISSED"
            print(f"{count:3} nodes, {mode:8}: {rate:7,.0f} frames a second (median){verdict}")
    return 0 if is_met else 1


if __name__ == "__main__":
    sys.exit(main())
