"""The ground truth holds: no time runs out on a healthy slave, and every fault strikes."""

from dataclasses import replace

import pytest

from analyzer.devicenet.simulator import FAULTS, Observer, Simulation, random_faulty, random_healthy


def finished(scenario):
    simulation = Simulation(scenario)
    assert sum(1 for _ in simulation.frames())
    return simulation


@pytest.mark.parametrize("seed", range(10))
def test_every_slave_of_a_healthy_bus_is_connected_and_answers_in_time(seed):
    simulation = finished(random_healthy(seed))
    numbers = tuple(slave.number for slave in simulation.scenario.slaves)
    assert simulation.connected == numbers
    assert not any(map(simulation.timeouts, numbers))


@pytest.mark.parametrize("fault", [name for name, kind in FAULTS.items() if kind.rules])
def test_the_observer_does_not_change_the_bus(fault):
    flawed = random_faulty(1, fault, imperfect_observer=True)
    assert flawed.observer != Observer()
    assert replace(flawed, observer=Observer()) == random_faulty(1, fault)
