"""What a caller can set on the engines, and listen to."""

from dataclasses import dataclass

from analyzer.devicenet.model.options import BusOptions
from analyzer.flnet.engine.options import RingOptions


@dataclass(frozen=True)
class Options(BusOptions, RingOptions):
    pass
