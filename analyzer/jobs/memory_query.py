"""What `flnet memory` was asked, directly or through a JW-50DN's I/O table, and the answer."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import tzinfo
from typing import TextIO

from analyzer.devicenet.memory.io_table import IoTable, TableSettings, lay_out
from analyzer.devicenet.memory.plc_addresses import in_slaves, unused_readings, with_plc_addresses
from analyzer.devicenet.memory.table_entries import find_entries, find_master
from analyzer.devicenet.scan_list.entries import ScanList
from analyzer.devicenet.views.io_table import write_layout
from analyzer.jobs.memory_changes import read_changes
from analyzer.jobs.memory_values import in_order_of, one_bus, read_values
from analyzer.model import BulkItem, ByteOrder, InputError, Moment, Text
from analyzer.model.networks import NetworkChoice
from analyzer.protocols.options import Options
from analyzer.protocols.results import Analysis
from analyzer.report.memory_list import write_values_data, write_values_text
from analyzer.report.page import Page
from analyzer.report.rows import RowFormat
from analyzer.signals.readings import Reading
from analyzer.signals.selection import Selection


@dataclass(frozen=True)
class MemoryQuery:
    selection: Selection
    choice: NetworkChoice
    byte_order: ByteOrder
    warn: Callable[[Text], None]
    table_settings: TableSettings | None = None
    plan: ScanList | None = None

    @property
    def options(self) -> Options:
        return Options(planned_sizes=self.plan.sizes if self.plan else {})

    def changes(self, items: Iterable[BulkItem], earlier: Analysis | None) -> Iterator[Reading]:
        """An I/O table is laid out from an `earlier` pass, or else from the plan alone."""
        table = self._table(earlier)
        selection = in_slaves(self.selection, table) if table else self.selection
        found = read_changes(
            items, selection, self.choice, self.byte_order, self.options, self.warn
        )
        return with_plc_addresses(found, table) if table else found

    def write_values(
        self, analysis: Analysis, out: TextIO, form: RowFormat, zone: tzinfo | None
    ) -> None:
        table = self._table(analysis)
        readings, now = self._values(analysis, table), analysis.capture.last_time_ns or 0
        if form is not RowFormat.TEXT:
            write_values_data(readings, out, form, now, zone, has_table=table is not None)
        elif readings:
            page = Page(out, zone)
            if table and self.selection.is_everything:
                write_layout(page, table)
            write_values_text(readings, page, _heading(analysis), now)
        elif analysis.capture.has_frames and self.selection.is_everything:
            self.warn(Text("No node sent any cyclic or I/O data in this capture."))
        elif analysis.capture.has_frames:
            self.warn(Text("No such node has any data in this capture."))

    def _values(self, analysis: Analysis, table: IoTable | None) -> list[Reading]:
        selection = in_slaves(self.selection, table) if table else self.selection
        readings = read_values(analysis, selection, self.choice, self.byte_order)
        if table is None:
            return readings
        placed = with_plc_addresses(readings, table)
        return in_order_of(selection, [*placed, *unused_readings(selection, table)])

    def _table(self, analysis: Analysis | None) -> IoTable | None:
        settings, plan = self.table_settings, self.plan
        if settings is None:
            return None
        if analysis is None and plan is None:
            raise InputError(Text("on a pipe or with -i, --io-table with --changes needs --plan"))
        bus = one_bus(analysis, self.choice) if analysis else None
        if analysis and analysis.networks and bus is None:
            self.warn(Text("--io-table found no DeviceNet bus."))
        table = lay_out(find_entries(bus, plan), find_master(bus, plan), settings)
        for remark in table.remarks:
            self.warn(remark)
        if table.spans and plan is None:
            self.warn(
                Text(
                    "The layout takes the capture's nodes for the scan list. A listed node that "
                    "is neither heard nor asked would move later addresses; --plan settles that."
                )
            )
        return table


def _heading(analysis: Analysis) -> Text:
    frame, time = analysis.capture.last_frame, Moment(analysis.capture.last_time_ns or 0)
    if not analysis.buses:
        return Text("Common memory after frame {frame} ({time})", frame=frame, time=time)
    if not analysis.networks:
        return Text("I/O data after frame {frame} ({time})", frame=frame, time=time)
    return Text("Common memory and I/O data after frame {frame} ({time})", frame=frame, time=time)
