"""Who is in a JW-50DN's scan list, and with which sizes: from the plan, or else from the wire."""

from dataclasses import dataclass

from analyzer.devicenet.model.results import BusNode, BusReport
from analyzer.devicenet.scan_list.entries import PlannedSlave, ScanList
from analyzer.model import Text


@dataclass(frozen=True)
class Entry:
    """A node that was connected when the list was made. A size that nothing tells is None."""

    input_size: int | None
    output_size: int | None
    has_io: bool = True
    name: str | None = None
    doubt: Text | None = None
    """Why the module may hold other sizes for it, or none."""
    offsets: tuple[int, int] | None = None
    """Of input and output, as the module's own table states them."""


def find_master(bus: BusReport | None, plan: ScanList | None) -> int | None:
    if plan is not None and plan.master is not None:
        return plan.master
    return bus.master if bus else None


def find_entries(bus: BusReport | None, plan: ScanList | None) -> dict[int, Entry]:
    heard = {node.node: node for node in bus.nodes} if bus else {}
    entries = {number: _as_heard(node) for number, node in heard.items()}
    for number in bus.unanswered if bus else ():
        doubt = Text("the master asks for node {node}, which never answers", node=number)
        entries[number] = Entry(None, None, doubt=doubt)
    for number in plan.covered if plan else ():
        assert plan is not None
        if number in plan.nodes:
            entries[number] = _as_planned(plan.nodes[number], heard.get(number))
        elif (entry := entries.pop(number, None)) and entry.has_io:
            doubt = Text(
                "the master has node {node} as a slave, but the plan lacks it", node=number
            )
            entries[number] = Entry(entry.input_size, entry.output_size, True, entry.name, doubt)
    master = find_master(bus, plan)
    return {number: entry for number, entry in entries.items() if number != master}


def _as_heard(node: BusNode) -> Entry:
    number, sizes = node.node, (node.input_size, node.output_size)
    if node.role != "slave":
        doubt = Text("node {node} may have come after the scan list was made", node=number)
        return Entry(0, 0, has_io=False, name=node.name, doubt=doubt)
    if node.connections == ("strobe",):
        doubt = Text("node {node} is strobed, so its output size does not show", node=number)
        return Entry(node.input_size, None, name=node.name, doubt=doubt)
    if not node.data and node.state != "idle":
        doubt = Text("node {node} exchanges no I/O, and may differ from the scan list", node=number)
        return Entry(*sizes, name=node.name, doubt=doubt)
    return Entry(*sizes, name=node.name)


def _as_planned(slave: PlannedSlave, node: BusNode | None) -> Entry:
    heard = _as_heard(node) if node and node.role == "slave" else Entry(None, None)
    pairs = (slave.input_size, heard.input_size), (slave.output_size, heard.output_size)
    input_size, output_size = (seen if planned is None else planned for planned, seen in pairs)
    doubt = heard.doubt if None in (slave.input_size, slave.output_size) else None
    # Where I/O runs, the module has the sizes of the wire, so the plan is out of date.
    if node and node.data and any(None not in pair and pair[0] != pair[1] for pair in pairs):
        doubt = Text("node {node} is scanned with other sizes than the plan's", node=slave.node)
    offsets = None
    if slave.input_offset is not None and slave.output_offset is not None:
        offsets = slave.input_offset, slave.output_offset
    return Entry(input_size, output_size, slave.has_io, slave.name or heard.name, doubt, offsets)
