"""A bus's part of the Overview: its nodes and load, and its scan time."""

from analyzer.devicenet.model.results import BusReport
from analyzer.findings.results import Durations, RotationSpan
from analyzer.model import Text, counted, printable
from analyzer.tui.devicenet.conditions import conditions
from analyzer.tui.devicenet.shown import bus_members, report_of, shown_bus
from analyzer.tui.lines import Line
from analyzer.tui.views.nodes import Conditions, Member
from analyzer.tui.views.overview import PaceChart
from analyzer.tui.views.tiles import Tiles


class BusTiles(Tiles):
    @property
    def nodes(self) -> list[Member]:
        return bus_members(self.browser)

    def heading(self) -> Line:
        if (bus := shown_bus(self.browser)) is None:
            return []
        say = self.browser.say
        count = counted(len(bus.nodes), "1 node on the bus", "{count} nodes on the bus")
        return [(say(count), ""), (f"  {say(_load(bus))}", "faint")]

    def conditions(self) -> Conditions:
        status, bus = self.browser.status, shown_bus(self.browser)
        return conditions(status.analysis.diagnosis, bus, self.nodes) if status and bus else {}

    def facts(self, node: int) -> list[str]:
        if (own := report_of(self.browser, node)) is None:
            return []
        facts = []
        if own.missed:
            facts.append(Text("missed {missed:,} of {polls:,}", missed=own.missed, polls=own.polls))
        if own.role == "slave" and (own.input_size, own.output_size) != (None, None):
            sizes = ["?" if size is None else size for size in (own.input_size, own.output_size)]
            facts.append(Text("bytes in {input}, out {output}", input=sizes[0], output=sizes[1]))
        if own.response.max_ms is not None:
            facts.append(Text("answers within {time:.2f} ms", time=own.response.max_ms))
        if own.epr_ms is not None:
            facts.append(Text("EPR {time} ms", time=own.epr_ms))
        if own.serial is not None:
            facts.append(Text("serial number {serial}", serial=f"0x{own.serial:08X}"))
        return [*map(self.browser.say, facts), printable(own.vendor or "")]

    def filter_for(self, node: int) -> str:
        return f"devicenet.node == {node}"


class ScanChart(PaceChart):
    heading = Text("Scan time")

    def rounds(self) -> tuple[Durations, tuple[RotationSpan, ...]]:
        bus = shown_bus(self.browser)
        return (bus.scan, bus.scan_series) if bus else (Durations(), ())


def _load(bus: BusReport) -> Text:
    if bus.load is None or bus.bitrate is None:
        return Text("load needs --bitrate")
    load = Text("load {load:.0%} of {rate} kbit/s", load=bus.load, rate=bus.bitrate // 1000)
    return Text("{load}, peak {peak:.0%}", load=load, peak=bus.peak_load) if bus.peak_load else load
