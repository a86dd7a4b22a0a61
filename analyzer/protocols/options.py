"""What a caller can set on the engines, and listen to."""

from dataclasses import dataclass, field

from analyzer.devicenet.model.options import BusOptions
from analyzer.findings.ignoring import Ignoring
from analyzer.flnet.engine.options import RingOptions


@dataclass(frozen=True)
class Options(BusOptions, RingOptions):
    ignoring: Ignoring = field(default_factory=Ignoring, kw_only=True)
