"""A master like Sharp's JW-50DN and its slaves, on a virtual CAN bus and in virtual time.

It may import `analyzer.simulation`, `analyzer.capture`, `analyzer.model` and the identifiers, but
never the engine or the rules. It packs its own frames, and touches no network.
"""

from analyzer.devicenet.simulator.effects import FaultOutcome
from analyzer.devicenet.simulator.faults import FAULTS, FaultKind, Trait
from analyzer.devicenet.simulator.observer import Frame
from analyzer.devicenet.simulator.random_scenarios import (
    random_faulty,
    random_healthy,
    random_pair,
    random_upset,
)
from analyzer.devicenet.simulator.scenario import (
    Fault,
    Io,
    MasterSpec,
    Observer,
    Pattern,
    Scenario,
    SlaveSpec,
    usual_slaves,
)
from analyzer.devicenet.simulator.simulation import FileFormat, Simulation
from analyzer.simulation.records import EPOCH_NS, Start

__all__ = [
    "EPOCH_NS",
    "FAULTS",
    "Fault",
    "FaultKind",
    "FaultOutcome",
    "FileFormat",
    "Frame",
    "Io",
    "MasterSpec",
    "Observer",
    "Pattern",
    "Scenario",
    "Simulation",
    "SlaveSpec",
    "Start",
    "Trait",
    "random_faulty",
    "random_healthy",
    "random_pair",
    "random_upset",
    "usual_slaves",
]
