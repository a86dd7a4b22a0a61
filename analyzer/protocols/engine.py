"""One engine over both protocols."""

from analyzer.flnet.engine.engine import Engine as RingEngine
from analyzer.protocols.options import Options
from analyzer.protocols.results import Analysis


class Engine(RingEngine):
    def __init__(self, options: Options) -> None:
        super().__init__(options)

    def snapshot(self) -> Analysis:
        return Analysis(**vars(super().snapshot()))

    def finish(self) -> Analysis:
        return Analysis(**vars(super().finish()))
