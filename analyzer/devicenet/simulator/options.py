"""A scenario from command-line options, and the list of faults that they can name."""

from collections.abc import Iterator
from dataclasses import replace

from analyzer.devicenet.simulator.faults import FAULTS, FaultKind, Trait
from analyzer.devicenet.simulator.scenario import MAX_MAC_ID, Fault, Scenario, usual_slaves
from analyzer.devicenet.simulator.scenario_file import load_scenario
from analyzer.model import Text
from analyzer.simulation.options import Order, fault_usage, listed_faults, overridden, parse_fault
from analyzer.simulation.records import check_range, refusal

USUAL_SLAVE_COUNT = 8


def scenario_from_options(order: Order) -> Scenario:
    path, bus = order.scenario_file, order.network
    added = tuple(parse_fault(text, Fault) for text in order.faults)
    if path is None:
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


def fault_list() -> Iterator[Text]:
    return listed_faults((_usage(kind), kind.description, kind.rules) for kind in FAULTS.values())


def _usage(kind: FaultKind) -> str:
    takes_node, takes_time = bool(kind.traits & Trait.ANY_NODE), Trait.BUILT_IN not in kind.traits
    return fault_usage(kind.name, takes_node, takes_time, kind.parameters)
