"""What a caller can set on DeviceNet's engine."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from analyzer.devicenet.model.events import Direction
from analyzer.model.listeners import EngineOptions, Tap


@dataclass(frozen=True)
class BusOptions(EngineOptions):
    bitrate: int | None = field(default=None, kw_only=True)
    planned_sizes: Mapping[tuple[int, Direction], int] = field(default_factory=dict, kw_only=True)
    """By slave, from a scan list. They only help to tell whether I/O is fragmented."""
    tap_io: Callable[[str, int, Direction, int, int, bool], Tap | None] | None = field(
        default=None, kw_only=True
    )
    """Gives the tap for a connection's data, if that is needed. It is told the bus, the slave, the
    direction, the data's offset and size, and whether it comes in every scan."""
