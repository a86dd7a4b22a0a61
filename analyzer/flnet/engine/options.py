"""What a caller can set on the engine, and listen to."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from analyzer.flnet.model.memory import Area
from analyzer.model import SECOND
from analyzer.model.listeners import Event, Listener, combined
from dissectors.flnet.dialects import Maker

DEFAULT_RESPONSE_TIMEOUT = 3 * SECOND


@dataclass(frozen=True)
class Options:
    response_timeout_ns: int = DEFAULT_RESPONSE_TIMEOUT
    makers: Mapping[int, Maker] = field(default_factory=dict)
    """By node number. The user's word wins over a vendor name on the wire."""
    listeners: tuple[Listener[Any], ...] = ()
    """For `Occurrence`, `Transaction`, `TurnRecord`, `SettingsChange`, `MemoryUpdate` or
    `FreshStart`."""
    wants_memory: Callable[[str, int, Area, Area], bool] | None = None
    """Given a network, a node and its areas, says whether its `MemoryUpdate`s are needed."""

    def with_listeners(self, *listeners: Listener[Any]) -> "Options":
        return replace(self, listeners=(*self.listeners, *listeners))

    def listener_for(self, kind: type[Event]) -> Callable[[Event], None] | None:
        return combined(kind, self.listeners)
