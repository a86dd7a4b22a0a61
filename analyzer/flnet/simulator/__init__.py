"""A ring of independent nodes on a virtual wire, in virtual time. It never imports the engine.

simulation = Simulation(Scenario(uniform_nodes(8), faults=(Fault("power-loss", 3, at=1.0),)))
for time_ns, data, wire_length in simulation.packets():
    ...
simulation.outcomes, simulation.memory(1)
"""

from analyzer.flnet.simulator.clock import EPOCH_NS
from analyzer.flnet.simulator.effects import FaultOutcome
from analyzer.flnet.simulator.faults import ALL_FAULTS, FAULTS, Blame, FaultKind, Trait
from analyzer.flnet.simulator.memory import MemoryView
from analyzer.flnet.simulator.observer import Packet
from analyzer.flnet.simulator.random_scenarios import random_faulty, random_healthy, random_pair
from analyzer.flnet.simulator.scenario import (
    Area,
    Fault,
    IpIdStyle,
    Mode,
    NodeSpec,
    Observer,
    Scenario,
    SeqStyle,
    Service,
    Start,
    Traffic,
    uniform_nodes,
)
from analyzer.flnet.simulator.scenario_file import load_scenario
from analyzer.flnet.simulator.simulation import FileFormat, Simulation

__all__ = [
    "ALL_FAULTS",
    "EPOCH_NS",
    "FAULTS",
    "Area",
    "Blame",
    "Fault",
    "FaultKind",
    "FaultOutcome",
    "FileFormat",
    "IpIdStyle",
    "MemoryView",
    "Mode",
    "NodeSpec",
    "Observer",
    "Packet",
    "Scenario",
    "SeqStyle",
    "Service",
    "Simulation",
    "Start",
    "Traffic",
    "Trait",
    "load_scenario",
    "random_faulty",
    "random_healthy",
    "random_pair",
    "uniform_nodes",
]
