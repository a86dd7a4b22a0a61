"""Reads a TOML scenario. The keys and their types are the fields of the `scenario` records."""

from os import PathLike

from analyzer.devicenet.simulator.scenario import (
    MAX_MAC_ID,
    Fault,
    MasterSpec,
    Observer,
    Scenario,
    SlaveSpec,
)
from analyzer.devicenet.simulator.validation import validate
from analyzer.simulation.machine import machine_from
from analyzer.simulation.records import check_range
from analyzer.simulation.scenario_file import (
    Table,
    node_defaults,
    numbered_nodes,
    reading_scenario,
    record_from,
    records_from,
    typed,
)

_SECTIONS = (
    "format",
    "protocol",
    "nodes",
    "defaults",
    "master",
    "node",
    "fault",
    "observer",
    "machine",
)


def load_scenario(path: str | PathLike[str]) -> Scenario:
    """Raises `InputError`, naming the file, the key and the cause."""
    with reading_scenario(path, "devicenet") as table:
        master, observer = (typed(key, table.get(key, {}), dict) for key in ("master", "observer"))
        scenario = record_from(
            Scenario,
            {key: value for key, value in table.items() if key not in _SECTIONS},
            "",
            _SECTIONS,
            slaves=_slaves(table),
            master=record_from(MasterSpec, master, "master."),
            faults=records_from(Fault, table.get("fault", []), "fault"),
            observer=record_from(Observer, observer, "observer."),
            machine=machine_from(table.get("machine")),
        )
        validate(scenario)
    return scenario


def _slaves(table: Table) -> tuple[SlaveSpec, ...]:
    count = typed("nodes", table.get("nodes", 0), int)
    check_range("nodes", count, 0, MAX_MAC_ID)
    given, defaults = numbered_nodes(table, 0, MAX_MAC_ID), node_defaults(table)
    record_from(SlaveSpec, defaults | {"number": 1}, "defaults.")  # reports a mistake where it is
    return tuple(
        record_from(SlaveSpec, defaults | {"number": n} | given.get(n, {}), f"node {n}: ")
        for n in sorted({*range(1, count + 1), *given})
    )
