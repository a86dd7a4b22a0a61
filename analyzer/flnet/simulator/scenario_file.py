"""Reads a TOML scenario. The keys and their types are the fields of the `scenario` records."""

from dataclasses import replace
from os import PathLike

from analyzer.flnet.model.memory import Area
from analyzer.flnet.simulator.scenario import (
    MAX_NODE,
    Fault,
    NodeSpec,
    Observer,
    Scenario,
    Traffic,
    usual_sizes,
)
from analyzer.flnet.simulator.validation import AREA_WORDS, validate
from analyzer.model import Text
from analyzer.simulation.machine import machine_from
from analyzer.simulation.records import check_range, refusal
from analyzer.simulation.scenario_file import (
    Table,
    node_defaults,
    numbered_nodes,
    reading_scenario,
    record_from,
    records_from,
    typed,
)

_SECTIONS = ("format", "nodes", "defaults", "node", "fault", "observer", "machine")


def load_scenario(path: str | PathLike[str]) -> Scenario:
    """Raises `InputError`, naming the file, the key and the cause."""
    with reading_scenario(path, "flnet") as table:
        scenario = _scenario(table)
        validate(scenario)
    return scenario


def _scenario(table: Table) -> Scenario:
    settings = {key: value for key, value in table.items() if key not in _SECTIONS}
    observer = typed("observer", table.get("observer", {}), dict)
    machine = machine_from(table.get("machine"))
    scenario = record_from(
        Scenario, settings, "", _SECTIONS, nodes=(), faults=(), observer=Observer(), machine=machine
    )
    return replace(
        scenario,
        nodes=_nodes(table),
        faults=records_from(Fault, table.get("fault", []), "fault"),
        observer=record_from(Observer, observer, "observer."),
    )


def _nodes(table: Table) -> tuple[NodeSpec, ...]:
    count = typed("nodes", table.get("nodes", 0), int)
    check_range("nodes", count, 0, MAX_NODE)
    given = numbered_nodes(table, 1, MAX_NODE)
    numbers = sorted({*range(1, count + 1), *given})
    usual = dict(zip(AREA_WORDS, usual_sizes(len(numbers) or 1), strict=True))
    defaults = usual | node_defaults(table)
    _node(defaults | {"number": 1}, "defaults.")  # so that a mistake is reported where it was made
    entries = [defaults | {"number": number} | given.get(number, {}) for number in numbers]
    nodes = [_node(entry, f"node {entry['number']}: ") for entry in entries]
    for key in AREA_WORDS:
        _place(nodes, key, [isinstance(entry[key], dict) for entry in entries])
    return tuple(nodes)


def _node(table: Table, prefix: str) -> NodeSpec:
    nested = {key: _area(table[key], prefix + key, words) for key, words in AREA_WORDS.items()}
    traffic = records_from(Traffic, table.get("traffic", []), prefix + "traffic")
    own_keys = (*nested, "traffic")
    settings = {key: value for key, value in table.items() if key not in own_keys}
    return record_from(NodeSpec, settings, prefix, own_keys, traffic=traffic, **nested)


def _area(value: object, key: str, words: int) -> Area:
    if not isinstance(value, dict):
        area = Area(0, typed(key, value, int))
    elif set(value) != set(Area._fields):
        raise refusal(key, Text("give a number of words, or a table of address and size"))
    else:
        area = Area(*(typed(f"{key}.{name}", value[name], int) for name in Area._fields))
    check_range(f"{key}.address", area.address, 0, words - 1)
    check_range(f"{key}.size", area.size, 0, words)
    return area


def _place(nodes: list[NodeSpec], key: str, has_address: list[bool]) -> None:
    """Give each area that has only a size the lowest address where it fits."""
    taken = [getattr(node, key) for node, fixed in zip(nodes, has_address, strict=True) if fixed]
    for index, node in enumerate(nodes):
        area: Area = getattr(node, key)
        if has_address[index] or not area.size:
            continue
        for other in sorted(taken):
            if area.shared_with(other):
                area = Area(other.end, area.size)
        taken.append(area)
        changes: Table = {key: area}
        nodes[index] = replace(node, **changes)
