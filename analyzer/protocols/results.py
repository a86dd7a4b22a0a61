"""The result over both protocols. `Analysis` is public: add to it, but rename nothing."""

from dataclasses import dataclass

from analyzer.devicenet.model.results import BusReport
from analyzer.flnet.model.results import RingAnalysis


@dataclass(frozen=True)
class Analysis(RingAnalysis):
    buses: tuple[BusReport, ...] = ()
    """DeviceNet's; `networks` are FL-net's."""
