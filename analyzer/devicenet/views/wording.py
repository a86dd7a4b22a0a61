"""A bus and its nodes in words, for every form of the report."""

from collections.abc import Iterator
from typing import NamedTuple

from analyzer.devicenet.model.makers import describe_vendor
from analyzer.devicenet.model.results import BusNode, BusReport
from analyzer.model import Text, counted
from dissectors.language import in_context

Words = Text | str
STATE_WORDS = {
    "online": Text("online"),
    "out": Text("no answer"),
    "idle": Text("idle"),
    "no-io": Text("no I/O"),
}
STATE_TONES = {"online": "good", "out": "bad", "idle": "open", "no-io": "open"}
CONNECTION_WORDS = {
    "poll": Text(in_context("connection", "poll")),
    "cos": Text("COS/cyclic"),
    "strobe": Text(in_context("connection", "strobe")),
    "multicast": Text(in_context("connection", "multicast")),
}
BASIS = Text("What we know of DeviceNet is from makers' manuals, not the ODVA specification.")
BLIND_SPOTS = Text("A log of frames cannot show voltage, termination, or who caused an error.")


class Grid(NamedTuple):
    headers: tuple[Text, ...]
    rows: list[tuple[Words, ...]]
    numbers: tuple[int, ...]
    """The columns that align right."""


def describe_role(node: BusNode) -> Words:
    if node.role == "master":
        return Text("master")
    return Text("{parts}", parts=tuple(CONNECTION_WORDS[each] for each in node.connections) or "-")


def describe_members(bus: BusReport) -> Iterator[Text]:
    slaves = counted(sum(node.role == "slave" for node in bus.nodes), "1 slave", "{count} slaves")
    if bus.master is None:
        yield Text("{slaves}; no frame names the master.", slaves=slaves)
    else:
        yield Text("Master {master} and {slaves}.", master=bus.master, slaves=slaves)
    if bus.unanswered:
        yield Text("Asked for, but never heard: {nodes}.", nodes=bus.unanswered)


def traffic_grid(bus: BusReport) -> Grid:
    """One row for each of `bus.nodes`. The state is its second column."""
    headers = (
        *(Text("Node"), Text("State"), Text("I/O"), Text("In"), Text("Out"), Text("EPR ms")),
        *(Text("Polls"), Text("Missed"), Text("Mean ms"), Text("Max ms")),
    )
    rows: list[tuple[Words, ...]] = [
        (
            *(str(node.node), STATE_WORDS[node.state], describe_role(node)),
            *map(_number, (node.input_size, node.output_size, node.epr_ms)),
            *(_number(count if node.polls else None) for count in (node.polls, node.missed)),
            *(
                "-" if ms is None else f"{ms:.2f}"
                for ms in (node.response.mean_ms, node.response.max_ms)
            ),
        )
        for node in bus.nodes
    ]
    return Grid(headers, rows, (0, *range(3, len(headers))))


def describe_columns(bus: BusReport) -> Iterator[Text]:
    yield Text(
        "In and Out are bytes, as the master sees them. The times run from a poll to its answer."
    )
    if learnt := tuple(n.node for n in bus.nodes if n.input_size and not n.sizes_are_stated):
        yield Text("The sizes of {nodes} are those of their I/O messages.", nodes=learnt)


def identity_grid(bus: BusReport) -> Grid:
    headers = (Text("Node"), Text("Name"), Text("Vendor"), Text("Product code"), Text("Serial"))
    rows: list[tuple[Words, ...]] = [
        (
            *(str(node.node), node.name or ""),
            "" if node.vendor_id is None else describe_vendor(node.vendor_id),
            "" if node.product_code is None else str(node.product_code),
            "" if node.serial is None else f"0x{node.serial:08X}",
        )
        for node in bus.nodes
    ]
    return Grid(headers, [row for row in rows if any(row[1:])], (0, 3))


def count_scans(bus: BusReport) -> Text:
    return counted(bus.scan.count, "1 scan", "{count:,} scans")


def describe_load(bus: BusReport) -> Iterator[Text]:
    if bus.load is not None and bus.bitrate:
        yield Text(
            "Bus load: about {mean:.0%} of {rate} kbit/s, and {peak:.0%} in the busiest second.",
            mean=bus.load,
            rate=bus.bitrate // 1000,
            peak=max(bus.peak_load or 0, bus.load),
        )
    elif bus.bits_per_second:
        yield Text(
            "The frames take about {rate:,.1f} kbit/s. For the bus load, give --bitrate.",
            rate=bus.bits_per_second / 1000,
        )
    if bus.requests:
        yield Text(
            "Explicit requests: {requests:,}, with {answered:,} answered.",
            requests=bus.requests,
            answered=bus.answered,
        )
    yield BLIND_SPOTS


def _number(value: int | None) -> str:
    return "-" if value is None else f"{value:,}"
