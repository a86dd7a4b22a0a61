"""Refuses a scenario that cannot be run. A message names the key as a scenario file has it."""

from analyzer.devicenet.simulator.faults import FAULTS, Trait
from analyzer.devicenet.simulator.injection import spoiled_slave
from analyzer.devicenet.simulator.scenario import MAX_NAME_LENGTH, Fault, Scenario, SlaveSpec
from analyzer.model import Text
from analyzer.simulation.machine import validate_machine
from analyzer.simulation.records import (
    check_before_end,
    check_fault_count,
    check_fault_keys,
    check_limits,
    refusal,
    unknown,
)
from dissectors.can import MAX_DATA_BYTES
from dissectors.devicenet.identifiers import BIT_RATES


def validate(scenario: Scenario) -> None:
    check_limits(scenario, "")
    check_limits(scenario.master, "master.")
    check_limits(scenario.observer, "observer.")
    check_before_end("observer.start", scenario.observer.start, scenario.duration)
    _check_choice("bitrate", scenario.bitrate, BIT_RATES)
    _check_choice("master.ucmm_group", scenario.master.ucmm_group, (1, 3))
    if not scenario.slaves:
        raise refusal("nodes", Text("there are none; set nodes = 4, or add [[node]] tables"))
    slaves: dict[int, SlaveSpec] = {}
    for slave in scenario.slaves:
        key = f"node {slave.number}"
        check_limits(slave, f"{key}: ")
        if slave.number == scenario.master.number:
            raise refusal(key, Text("the master has this number"))
        if slave.number in slaves:
            raise refusal(key, Text("the number is given twice"))
        if not slave.name.isascii() or len(slave.name) > MAX_NAME_LENGTH:
            cause = Text("it must fit {size} characters of ASCII", size=MAX_NAME_LENGTH)
            raise refusal(f"{key}: name", cause)
        slaves[slave.number] = slave
    check_fault_count(len(scenario.faults))
    for fault in scenario.faults:
        _check_fault(fault, scenario, slaves)
    if scenario.machine:
        validate_machine(scenario.machine, scenario.locate, scenario.duration)


def _check_choice(key: str, value: int, choices: tuple[int, ...]) -> None:
    if value not in choices:
        raise refusal(key, Text("choose from {names}", names=tuple(map(str, choices))))


def _check_fault(fault: Fault, scenario: Scenario, slaves: dict[int, SlaveSpec]) -> None:
    kind = FAULTS.get(fault.name)
    if kind is None:
        advice = Text("see flnet simulate --protocol devicenet --list")
        raise refusal("fault", unknown(fault.name, FAULTS, advice))
    prefix = f"fault {fault.name}: "
    takes_node = bool(kind.traits & Trait.ANY_NODE)
    check_fault_keys(fault, ("node",) * takes_node + ("at", *kind.parameters))
    if Trait.BUILT_IN not in kind.traits:
        check_before_end(prefix + "at", fault.at, scenario.duration)
    if takes_node and fault.node is None:
        raise refusal(prefix + "node", Text("it is missing"))
    if fault.node not in (None, scenario.master.number, *slaves):
        raise refusal(prefix + "node", Text("the bus has no node {number}", number=fault.node))
    if cause := unmet_need(fault, scenario):
        raise refusal(f"fault {fault.name}", cause)


def unmet_need(fault: Fault, scenario: Scenario) -> Text | None:
    traits, master = FAULTS[fault.name].traits, scenario.master.number
    if fault.name == "overload" and not scenario.free_addresses:
        return Text("it needs a free address")
    if fault.node is None:
        return None
    slave = next((each for each in scenario.slaves if each.number == fault.node), None)
    if slave is None:
        if Trait.MASTER not in traits:
            return Text("it needs a slave, and node {number} is the master", number=master)
        target = spoiled_slave(fault, scenario)
        size = target.bytes_out if target else 0
        is_scanned = any(each.is_scanned for each in scenario.slaves)
    elif Trait.SLAVE not in traits:
        return Text("it needs the master, which is node {number}", number=master)
    else:
        size, is_scanned = slave.bytes_in, slave.is_scanned
    if Trait.NEEDS_SCAN in traits and not is_scanned:
        return Text("node {number} has no poll or strobe connection", number=fault.node)
    if Trait.NEEDS_DATA in traits and not size:
        return Text("node {number} sends no I/O data", number=fault.node)
    if Trait.NEEDS_FRAGMENTS in traits and size <= MAX_DATA_BYTES:
        return Text("node {number} sends no I/O data of over 8 bytes", number=fault.node)
    return None
