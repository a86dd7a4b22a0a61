"""The rows of a scan list that describes a captured bus, as the baseline for later captures."""

from collections.abc import Sequence

from analyzer.devicenet.conformance.plan.presence import is_scanned
from analyzer.devicenet.model.results import BusNode, BusReport
from analyzer.model import InputError, Text

COLUMNS = ("node", "name", "input size", "output size", "vendor", "product code")


def baseline_rows(buses: Sequence[BusReport]) -> list[dict[str, object]]:
    running = [bus for bus in buses if any(map(is_scanned, bus.nodes))]
    if not running:
        raise InputError(Text("no scan list was written: no slave exchanges I/O at the end"))
    if len(running) > 1:
        raise InputError(
            Text(
                "a scan list describes one bus: pick one of {ids} with --network",
                ids=tuple(f"'{bus.id}'" for bus in running),
            )
        )
    (bus,) = running
    rows = [_row(node) for node in bus.nodes if node.node == bus.master or is_scanned(node)]
    return [dict(zip(COLUMNS, row, strict=True)) for row in rows]


def _row(node: BusNode) -> tuple[object, ...]:
    if node.role == "master":
        return node.node, node.name, "master", None, None, None
    vendor = f"{node.vendor_id} ({node.vendor})" if node.vendor else node.vendor_id
    return node.node, node.name, node.input_size, node.output_size, vendor, node.product_code
