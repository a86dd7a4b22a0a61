"""A scenario from command-line options, and the list of faults that they can name."""

from collections.abc import Iterator
from dataclasses import replace

from analyzer.devicenet.simulator.faults import FAULTS, FaultKind, Trait
from analyzer.devicenet.simulator.scenario import (
    MAX_MAC_ID,
    MAX_NAME_LENGTH,
    Fault,
    Io,
    MasterSpec,
    Scenario,
    SlaveSpec,
    usual_slaves,
)
from analyzer.devicenet.simulator.scenario_file import load_scenario
from analyzer.model import Text
from analyzer.simulation.options import (
    Order,
    Planned,
    fault_usage,
    listed_faults,
    overridden,
    parse_fault,
)
from analyzer.simulation.records import check_range, refusal

USUAL_SLAVE_COUNT = 8


def scenario_from_options(order: Order) -> Scenario:
    path, bus = order.scenario_file, order.network
    added = tuple(parse_fault(text, Fault) for text in order.faults)
    if order.plan:
        scenario = _planned(order.plan)
    elif path is None:
        count = bus.get("nodes", USUAL_SLAVE_COUNT)
        check_range("--nodes", count, 1, MAX_MAC_ID)
        scenario = Scenario(usual_slaves(count))
    elif "nodes" in bus:
        raise refusal("--nodes", Text("with --scenario, the file sets the nodes"))
    else:
        scenario = load_scenario(path)
    if "messages" in bus:
        scenario = replace(scenario, master=replace(scenario.master, messages=True))
    return overridden(scenario, order.run, order.observer, added)


def _planned(plan: Planned) -> Scenario:
    """Without a master's row, it takes the lowest free address."""
    slaves = []
    for row in sorted(plan.nodes, key=lambda row: row["number"]):
        slave = SlaveSpec(**{**row, "io": Io(row.get("io", Io.POLL))})
        is_sendable = slave.name.isascii() and len(slave.name) <= MAX_NAME_LENGTH
        slaves.append(slave if is_sendable else replace(slave, name=SlaveSpec.name))
    free = min(set(range(MAX_MAC_ID + 1)) - {slave.number for slave in slaves}, default=0)
    return Scenario(tuple(slaves), master=MasterSpec(free if plan.master is None else plan.master))


def fault_list() -> Iterator[Text]:
    return listed_faults((_usage(kind), kind.description, kind.rules) for kind in FAULTS.values())


def _usage(kind: FaultKind) -> str:
    takes_node, takes_time = bool(kind.traits & Trait.ANY_NODE), Trait.BUILT_IN not in kind.traits
    return fault_usage(kind.name, takes_node, takes_time, kind.parameters)
