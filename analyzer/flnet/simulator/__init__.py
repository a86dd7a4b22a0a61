"""Stations on a virtual wire, in virtual time: scenarios, faults, observers and the output.

It may import `station`, `analyzer.capture`, `analyzer.model` and `dissectors`, but never the
engine or the rules. It reads scenario files and writes captures, and touches no network.
"""

from analyzer.flnet.model.memory import Area
from analyzer.flnet.simulator.effects import FaultOutcome
from analyzer.flnet.simulator.faults import (
    ALL_FAULTS,
    FAULTS,
    REACTION_FAULTS,
    Blame,
    FaultKind,
    Trait,
)
from analyzer.flnet.simulator.observer import Packet
from analyzer.flnet.simulator.random_scenarios import random_faulty, random_healthy, random_pair
from analyzer.flnet.simulator.scenario import (
    Fault,
    IpIdStyle,
    NodeSpec,
    Observer,
    Scenario,
    Service,
    Traffic,
    uniform_nodes,
)
from analyzer.flnet.simulator.scenario_file import load_scenario
from analyzer.flnet.simulator.simulation import FileFormat, Simulation
from analyzer.flnet.station.memory import MemoryView
from analyzer.flnet.station.settings import Mode, SeqStyle
from analyzer.simulation.records import EPOCH_NS, Start

__all__ = [
    "ALL_FAULTS",
    "EPOCH_NS",
    "FAULTS",
    "REACTION_FAULTS",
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
