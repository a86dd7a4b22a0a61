"""FL-net's share of a check's report. The JSON keys are public: add to them, but rename nothing."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import tzinfo

from analyzer.findings.check.results import Device
from analyzer.findings.finding import Finding
from analyzer.flnet.conformance.results import BENCH_NOTICE, NOTICE, Outcome, RingDevice
from analyzer.flnet.model.results import RingAnalysis
from analyzer.flnet.views.check import tables
from analyzer.flnet.views.exhibits import Exhibits
from analyzer.flnet.views.figures import network_figures
from analyzer.flnet.views.token_chain import with_path
from analyzer.model import Text, counted
from analyzer.report.analysis_json import Json
from analyzer.report.check.as_json import coverage_status
from analyzer.report.check.view import Section
from analyzer.report.html.blocks import Block, Card, Heading


class RingView:
    title = Text("FL-net conformance pre-check")

    def __init__(self, analysis: RingAnalysis | None, exhibits: Exhibits, on_bench: bool) -> None:
        self.notice = BENCH_NOTICE if on_bench else NOTICE
        self._on_bench = on_bench
        self._frames = analysis.capture.frames if analysis else 0
        self._networks = analysis.networks if analysis else ()
        self._exhibits = exhibits

    def frames_read(self) -> Text:
        return counted(self._frames, "1 FL-net frame", "{count:,} FL-net frames")

    def sections(self, devices: Sequence[Device]) -> Iterable[Section]:
        own = [device for device in devices if isinstance(device, RingDevice)]
        return tables.sections(self._networks, own, self._on_bench) if own else ()

    def illustrate(self, card: Card, finding: Finding) -> Card:
        return with_path(card, finding, self._exhibits)

    def figures(
        self, network: str | None, marked: Sequence[Finding], zone: tzinfo | None
    ) -> Iterator[Block]:
        for each in self._networks:
            if each.id == network and (figures := list(network_figures(each, marked, zone))):
                yield Heading(Text("The ring on {network}", network=network))
                yield from figures

    def device_json(self, device: Device) -> Json:
        if not isinstance(device, RingDevice):
            return {}
        margins = device.margins
        times = {
            "hold_max_ms": margins.hold_max,
            "tw_ms": margins.tw,
            "hold_spare_ms": margins.hold_spare,
            "wait_min_ms": margins.wait_min,
            "frame_interval_ms": margins.frame_interval,
            "wait_spare_ms": margins.wait_spare,
        }
        return {
            "services": [
                {
                    "service": use.service,
                    "role": use.role,
                    "status": coverage_status(use.is_exercised),
                    **{outcome.name.lower(): use.outcomes[outcome] for outcome in Outcome},
                }
                for use in device.services
            ],
            "margins": {
                **{key: time and round(time, 6) for key, time in times.items()},
                "limits_changed": margins.limits_changed,
            },
        }
