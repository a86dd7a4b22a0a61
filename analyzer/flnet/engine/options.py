"""What a caller can set on the engine, and listen to."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from analyzer.flnet.model.memory import Area
from analyzer.model.listeners import EngineOptions, Tap
from dissectors.flnet.dialects import Maker


@dataclass(frozen=True)
class RingOptions(EngineOptions):
    """Listeners can hear `Occurrence`, `Transaction`, `TurnRecord`, `Hold`, `SettingsChange`,
    `MemoryUpdate` and `FreshStart`."""

    makers: Mapping[int, Maker] = field(default_factory=dict)
    """By node number. The user's word wins over a vendor name on the wire."""
    wants_memory: Callable[[str, int, Area, Area], bool] | None = None
    """Given a network, a node and its areas, says whether its `MemoryUpdate`s are needed."""
    tap_memory: Callable[[str, int, Area, Area], Tap | None] | None = field(
        default=None, kw_only=True
    )
    """Given the same, gives the tap for its data, if that is needed."""
