"""Refuses a scenario that cannot be run. A message names the key as a scenario file has it."""

import re
from itertools import pairwise

from analyzer.flnet.model.memory import Area
from analyzer.flnet.simulator.effects import peer_of
from analyzer.flnet.simulator.faults import ALL_FAULTS, Trait
from analyzer.flnet.simulator.scenario import BROADCAST_SERVICES, Fault, NodeSpec, Scenario
from analyzer.flnet.station.settings import Mode
from analyzer.model import Text
from analyzer.simulation.machine import validate_machine
from analyzer.simulation.records import (
    Start,
    check_before_end,
    check_fault_count,
    check_fault_keys,
    check_limits,
    check_range,
    refusal,
    unknown,
)
from dissectors.flnet.header import AREA1_WORDS, AREA2_WORDS, EVERYONE, MAX_DATA_BYTES
from dissectors.flnet.names import NAME_SIZE, encode_name

MAX_TRAFFIC = 256  # entries of one node
AREA_WORDS = {"area1": AREA1_WORDS, "area2": AREA2_WORDS}


def validate(scenario: Scenario) -> None:
    check_limits(scenario, "")
    check_limits(scenario.observer, "observer.")
    check_before_end("observer.start", scenario.observer.start, scenario.duration)
    if not scenario.nodes:
        raise refusal("nodes", Text("there are none; set nodes = 4, or add [[node]] tables"))
    nodes: dict[int, NodeSpec] = {}
    for node in scenario.nodes:
        if node.number in nodes:
            raise refusal(f"node {node.number}", Text("the number is given twice"))
        nodes[node.number] = node
    for node in scenario.nodes:
        _check_node(node, nodes)
    if (tap := scenario.observer.tap) is not None and tap not in nodes:
        raise refusal("observer.tap", _not_in_ring(tap))
    if scenario.observer.tap_vlan and tap is None:
        raise refusal("observer.tap", Text("it is missing"))
    for key in AREA_WORDS:
        _check_layout(scenario, key)
    check_fault_count(len(scenario.faults))
    for fault in scenario.faults:
        _check_fault(fault, scenario, nodes)
    if scenario.machine:
        validate_machine(scenario.machine, scenario.locate, scenario.duration)


def _not_in_ring(number: int) -> Text:
    return Text("the ring has no node {number}", number=number)


def _check_node(node: NodeSpec, nodes: dict[int, NodeSpec]) -> None:
    prefix = f"node {node.number}: "
    check_limits(node, prefix)
    for key in ("name", "vendor", "model"):
        try:
            encode_name(getattr(node, key) or "")
        except ValueError:
            cause = Text("it must fit {size} bytes of ASCII or Shift-JIS", size=NAME_SIZE)
            raise refusal(prefix + key, cause) from None
    if node.mac is not None and not re.fullmatch(
        r"(?ai)[\da-f][02468ace](:[\da-f]{2}){5}", node.mac
    ):
        raise refusal(prefix + "mac", Text("write one device's address, such as 02:00:00:00:00:07"))
    if len(node.traffic) > MAX_TRAFFIC:
        raise refusal(prefix + "traffic", Text("there are more than {limit}", limit=MAX_TRAFFIC))
    for traffic in node.traffic:
        check_limits(traffic, prefix + "traffic.")
        key = prefix + "traffic.to"
        if traffic.to == node.number:
            raise refusal(key, Text("a node cannot send to itself"))
        if traffic.to != EVERYONE and traffic.to not in nodes:
            raise refusal(key, _not_in_ring(traffic.to))
        if traffic.to == EVERYONE and traffic.service not in BROADCAST_SERVICES:
            raise refusal(key, Text("only {names} can be broadcast", names=BROADCAST_SERVICES))


def _check_layout(scenario: Scenario, key: str) -> None:
    words = AREA_WORDS[key]
    parts: list[tuple[Area, int]] = [(getattr(node, key), node.number) for node in scenario.nodes]
    for area, number in parts:
        check_range(f"node {number}: {key}.size", area.size, 0, words)
        if area.address >= 0 and area.end > words:
            cause = Text("it runs past the end of the area, which has {words} words", words=words)
            raise refusal(f"node {number}: {key}", cause)
        check_range(f"node {number}: {key}.address", area.address, 0, words - 1)
    for (area, number), (later, culprit) in pairwise(sorted(p for p in parts if p[0].size)):
        if area.shared_with(later):
            cause = Text(
                "it overlaps that of node {number}; to simulate this, use the fault 'overlap'",
                number=number,
            )
            raise refusal(f"node {culprit}: {key}", cause)


def _check_fault(fault: Fault, scenario: Scenario, nodes: dict[int, NodeSpec]) -> None:
    kind = ALL_FAULTS.get(fault.name)
    if kind is None:
        raise refusal("fault", unknown(fault.name, ALL_FAULTS, Text("see flnet simulate --list")))
    prefix = f"fault {fault.name}: "
    takes_node = Trait.WHOLE_RING not in kind.traits
    check_fault_keys(fault, ("node",) * takes_node + ("at", *kind.parameters))
    if Trait.COLD_START not in kind.traits:
        check_before_end(prefix + "at", fault.at, scenario.duration)
    if not takes_node:
        return
    if fault.node is None:
        raise refusal(prefix + "node", Text("it is missing"))
    for key, number in (("node", fault.node), ("peer", fault.peer)):
        if number is not None and number not in nodes:
            raise refusal(prefix + key, _not_in_ring(number))
    if "peer" in kind.parameters and peer_of(fault, scenario) == fault.node:
        raise refusal(prefix + "peer", Text("it must be another node"))
    if cause := _unmet_need(fault, scenario, nodes[fault.node], nodes[peer_of(fault, scenario)]):
        raise refusal(f"fault {fault.name}", cause)


def _unmet_need(fault: Fault, scenario: Scenario, node: NodeSpec, peer: NodeSpec) -> Text | None:
    traits = ALL_FAULTS[fault.name].traits
    is_lowest = node.number == min(other.number for other in scenario.nodes)
    if Trait.COLD_START in traits and scenario.start is not Start.COLD:
        return Text("it needs a cold start")
    if Trait.NEEDS_THIRD_NODE in traits and len(scenario.nodes) < 3:
        return Text("it needs three nodes or more")
    if Trait.NEEDS_FOURTH_NODE in traits and len(scenario.nodes) < 4:
        return Text("it needs four nodes or more")
    if Trait.NEEDS_INTERVAL in traits and not any(other.mft for other in scenario.nodes):
        return Text("it needs a node with an mft above 0")
    if Trait.NEEDS_DATA in traits and not node.data_bytes:
        return Text("node {number} needs an area", number=node.number)
    if Trait.NEEDS_BLOCKS in traits and node.data_bytes <= MAX_DATA_BYTES:
        return Text("node {number} needs over 512 words, say an area2 of 600", number=node.number)
    has_two_frames = node.data_bytes > (0 if scenario.mode is Mode.SEPARATE else MAX_DATA_BYTES)
    if Trait.NEEDS_TWO_FRAMES in traits and not has_two_frames:
        return Text(
            "node {number} needs over 512 words, or an area and a separate token",
            number=node.number,
        )
    if fault.name in ("overlap", "unchecked-overlap") and not peer.data_bytes:
        return Text("its peer, node {number}, needs an area", number=peer.number)
    if fault.name in ("early-first-token", "split-ring") and is_lowest:
        return Text("it needs a node other than the lowest")
    return None
