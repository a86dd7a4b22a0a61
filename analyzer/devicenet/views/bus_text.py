"""Each bus as text: its nodes, its scan times and its load."""

from analyzer.devicenet.model.results import BusOutcome, BusReport
from analyzer.devicenet.views import wording
from analyzer.model import Text
from analyzer.report.cycle_chart import describe_cycles, write_cycle_chart
from analyzer.report.page import Page, Part

_STYLES = {"good": "green", "open": "yellow", "bad": "red"}


def write_buses(page: Page, analysis: BusOutcome) -> None:
    for bus in analysis.buses:
        page.heading(Text("DeviceNet bus {name}", name=bus.id))
        for sentence in wording.describe_members(bus):
            page.paragraph(sentence)
        _write_nodes(page, bus)
        if bus.scan.count:
            page.heading(Text("Scan time"))
            page.paragraph(describe_cycles(wording.count_scans(bus), bus.scan))
            write_cycle_chart(page, bus.scan_series)
        page.blank()
        for sentence in wording.describe_load(bus):
            page.paragraph(sentence)


def _write_nodes(page: Page, bus: BusReport) -> None:
    if not bus.nodes:
        return
    grid = wording.traffic_grid(bus)
    rows: list[list[Part]] = [
        [row[0], (row[1], _STYLES[wording.STATE_TONES[node.state]]), *row[2:]]
        for row, node in zip(grid.rows, bus.nodes, strict=True)
    ]
    page.blank()
    page.table(grid.headers, rows, right=grid.numbers)
    for sentence in wording.describe_columns(bus):
        page.paragraph(sentence)
    if (grid := wording.identity_grid(bus)).rows:
        page.blank()
        page.table(grid.headers, grid.rows, right=grid.numbers)
