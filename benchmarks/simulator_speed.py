"""Frames a second that the simulator writes to a pcapng file. The aim for 32 nodes is 20,000.

Run: python -m benchmarks.simulator_speed
"""

import tempfile
import time

from analyzer.simulator import Mode, Scenario, Simulation, uniform_nodes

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


def main() -> None:
    for count in (8, 32, 254):
        for mode in Mode:
            scenario = Scenario(uniform_nodes(count), duration=SIMULATED_SECONDS, mode=mode)
            rates = sorted(frames_a_second(scenario) for _ in range(RUNS))
            print(f"{count:3} nodes, {mode:8}: {rates[RUNS // 2]:7,.0f} frames a second (median)")


if __name__ == "__main__":
    main()
