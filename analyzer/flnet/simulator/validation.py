"""Refuses a scenario that cannot be run. A message names the key as a scenario file has it."""

from collections.abc import Callable, Iterable
from dataclasses import fields
from difflib import get_close_matches
from itertools import pairwise
from typing import Any

from analyzer.flnet.model.memory import Area
from analyzer.flnet.simulator.effects import peer_of
from analyzer.flnet.simulator.faults import ALL_FAULTS, Trait
from analyzer.flnet.simulator.scenario import BROADCAST_SERVICES, Fault, NodeSpec, Scenario, Start
from analyzer.model import InputError, Text
from dissectors.flnet.header import AREA1_WORDS, AREA2_WORDS, EVERYONE, MAX_DATA_BYTES
from dissectors.flnet.names import NAME_SIZE, encode_name

MAX_FAULTS = 1000
MAX_TRAFFIC = 256  # entries of one node
AREA_WORDS = {"area1": AREA1_WORDS, "area2": AREA2_WORDS}


def refusal(key: str, cause: Text) -> InputError:
    return InputError(Text("{key}: {cause}", key=key, cause=cause))


def unknown(word: str, known: Iterable[str], otherwise: Text | None = None) -> Text:
    known = tuple(known)
    if close := get_close_matches(word.lower(), known, n=1):
        advice = Text("did you mean {name}?", name=close[0])
    else:
        advice = otherwise or Text("choose from {names}", names=known)
    return Text("'{word}' is unknown; {advice}", word=word[:40], advice=advice)


def check_range(key: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:  # written so that NaN fails too
        shown = value if isinstance(value, float) or abs(value) < 10**30 else Text("the value")
        cause = Text("{value} is not between {low} and {high}", value=shown, low=low, high=high)
        raise refusal(key, cause)


def check_limits(record: Any, prefix: str, spell: Callable[[str], str] = str) -> None:
    for field in fields(record):
        value = getattr(record, field.name)
        if value is not None and "limits" in field.metadata:
            check_range(prefix + spell(field.name), value, *field.metadata["limits"])


def validate(scenario: Scenario) -> None:
    check_limits(scenario, "")
    check_limits(scenario.observer, "observer.")
    check_start(scenario, "observer.start")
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
    if len(scenario.faults) > MAX_FAULTS:
        raise refusal("fault", Text("there are more than {limit}", limit=MAX_FAULTS))
    for fault in scenario.faults:
        _check_fault(fault, scenario, nodes)


def check_start(scenario: Scenario, key: str) -> None:
    if scenario.observer.start >= scenario.duration:
        raise refusal(key, _after_the_end(scenario.observer.start, scenario))


def _after_the_end(time: float, scenario: Scenario) -> Text:
    return Text("{time} s is not before the end, at {end} s", time=time, end=scenario.duration)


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
    check_limits(fault, prefix)
    takes_node = Trait.WHOLE_RING not in kind.traits
    accepted = ("node",) * takes_node + ("at", *kind.parameters)
    for key in ("node", "duration", "count", "peer", "loss"):
        if getattr(fault, key) is not None and key not in accepted:
            raise refusal(prefix + key, Text("this fault takes only {keys}", keys=accepted))
    if Trait.COLD_START not in kind.traits and fault.at >= scenario.duration:
        raise refusal(prefix + "at", _after_the_end(fault.at, scenario))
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
    if fault.name in ("overlap", "unchecked-overlap") and not peer.data_bytes:
        return Text("its peer, node {number}, needs an area", number=peer.number)
    if fault.name in ("early-first-token", "split-ring") and is_lowest:
        return Text("it needs a node other than the lowest")
    return None
