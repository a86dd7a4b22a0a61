"""What a caller can set on DeviceNet's engine."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from analyzer.devicenet.model.events import Direction
from analyzer.model.listeners import EngineOptions


@dataclass(frozen=True)
class BusOptions(EngineOptions):
    bitrate: int | None = field(default=None, kw_only=True)
    planned_sizes: Mapping[tuple[int, Direction], int] = field(default_factory=dict, kw_only=True)
    """By slave, from a scan list. They only help to tell whether I/O is fragmented."""
