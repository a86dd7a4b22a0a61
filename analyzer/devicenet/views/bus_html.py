"""The buses of an analysis, as blocks of a page."""

from collections.abc import Iterable, Iterator
from datetime import tzinfo

from analyzer.devicenet.model.results import BusOutcome, BusReport
from analyzer.devicenet.views import wording
from analyzer.findings.finding import Finding, is_about_plan
from analyzer.model import Text
from analyzer.report.html.blocks import Block, Cell, Heading, Remark, Table
from analyzer.report.html.cycle_chart import cycle_chart


def bus_blocks(analysis: BusOutcome, zone: tzinfo | None) -> Iterator[Block]:
    causes = [s.cause for s in analysis.diagnosis.stories if not is_about_plan(s.cause.rule)]
    for bus in analysis.buses:
        yield Heading(Text("DeviceNet bus {name}", name=bus.id))
        yield from map(Remark, wording.describe_members(bus))
        grid = wording.traffic_grid(bus)
        rows = [_cells(row, grid) for row in grid.rows]
        for row, node in zip(rows, bus.nodes, strict=True):
            if node.state != "online":
                row[1] = Cell(row[1].text, wording.STATE_TONES[node.state])
        yield Table(_cells(grid.headers, grid), rows)
        yield from map(Remark, wording.describe_columns(bus))
        if (grid := wording.identity_grid(bus)).rows:
            yield Table(_cells(grid.headers, grid), [_cells(row, grid) for row in grid.rows])
        yield from scan_chart(bus, causes, zone)
        yield from map(Remark, wording.describe_load(bus))


def scan_chart(bus: BusReport, marked: Iterable[Finding], zone: tzinfo | None) -> Iterator[Block]:
    if bus.scan_series:
        frames = [frame for each in marked if each.network == bus.id for frame in each.frames]
        yield Heading(Text("Scan time"), 3)
        yield cycle_chart(bus.scan_series, bus.scan, wording.count_scans(bus), frames, zone)


def _cells(row: Iterable[wording.Words], grid: wording.Grid) -> list[Cell]:
    return [Cell(text, "number" if at in grid.numbers else "") for at, text in enumerate(row)]
