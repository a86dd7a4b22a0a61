"""DeviceNet's share of a check's report. The JSON keys are public: add, but rename nothing."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from datetime import tzinfo

from analyzer.devicenet.conformance.results import BusDevice
from analyzer.devicenet.model.results import BusNode, BusOutcome
from analyzer.devicenet.views.bus_html import scan_chart
from analyzer.devicenet.views.wording import BLIND_SPOTS, describe_role
from analyzer.findings.check.results import Device
from analyzer.findings.finding import Finding
from analyzer.findings.results import Durations
from analyzer.model import Text, counted
from analyzer.report.analysis_json import Json
from analyzer.report.check.view import Section
from analyzer.report.html.blocks import Block, Card

_HEADERS = (
    *(Text("Node"), Text("I/O"), Text("Polls"), Text("Missed")),
    *(Text("Min ms"), Text("Mean ms"), Text("Max ms"), Text("EPR ms")),
)
_NUMERIC = (0, *range(2, len(_HEADERS)))
_ABOUT_TIMES = Text(
    "Each time runs from a poll or a strobe to its answer, so it includes the wait for the bus. "
    "It is not judged."
)


class BusView:
    title = Text("DeviceNet conformance pre-check")
    notice = Text(
        "For DeviceNet, this is a passive pre-check built from makers' manuals, not ODVA's "
        "conformance test. We have not read the ODVA specification. {blind_spots}",
        blind_spots=BLIND_SPOTS,
    )

    def __init__(self, analysis: BusOutcome | None) -> None:
        self._frames = analysis.capture.devicenet_frames if analysis else 0
        self._buses = analysis.buses if analysis else ()

    def frames_read(self) -> Text:
        return counted(self._frames, "1 DeviceNet frame", "{count:,} DeviceNet frames")

    def sections(self, devices: Sequence[Device]) -> Iterator[Section]:
        nodes = [each.heard for each in devices if isinstance(each, BusDevice) and each.heard]
        if rows := [_row(node) for node in nodes if node.polls]:
            yield Section(Text("Response times"), _HEADERS, rows, [_ABOUT_TIMES], _NUMERIC)

    def illustrate(self, card: Card, finding: Finding) -> Card:
        return card

    def figures(
        self, network: str | None, marked: Sequence[Finding], zone: tzinfo | None
    ) -> Iterator[Block]:
        for bus in self._buses:
            if bus.id == network:
                yield from scan_chart(bus, marked, zone)

    def device_json(self, device: Device) -> Json:
        if not isinstance(device, BusDevice):
            return {}
        node = device.heard
        return {
            "role": node and node.role,
            "state": node and node.state,
            "connections": node.connections if node else (),
            "epr_ms": node and node.epr_ms,
            "polls": node.polls if node else 0,
            "missed": node.missed if node else 0,
            "response": asdict(node.response if node else Durations()),
        }


def _row(node: BusNode) -> tuple[Text | str, ...]:
    times = node.response.min_ms, node.response.mean_ms, node.response.max_ms
    return (
        *(str(node.node), describe_role(node), f"{node.polls:,}", f"{node.missed:,}"),
        *("-" if time is None else f"{time:.2f}" for time in times),
        "-" if node.epr_ms is None else str(node.epr_ms),
    )
