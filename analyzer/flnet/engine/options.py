"""What a caller can set on the engine, and listen to."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from analyzer.findings.finding import Occurrence
from analyzer.flnet.model.memory import Area, MemoryUpdate
from analyzer.flnet.model.transactions import Transaction
from analyzer.flnet.model.turns import SettingsChange, TurnRecord
from analyzer.model.units import SECOND
from dissectors.flnet.dialects import Maker

DEFAULT_RESPONSE_TIMEOUT = 3 * SECOND


@dataclass(frozen=True)
class Options:
    response_timeout_ns: int = DEFAULT_RESPONSE_TIMEOUT
    makers: Mapping[int, Maker] = field(default_factory=dict)
    """By node number. The user's word wins over a vendor name on the wire."""
    on_occurrence: Callable[[Occurrence], None] | None = None
    on_transaction: Callable[[Transaction], None] | None = None
    on_turn: Callable[[TurnRecord], None] | None = None
    on_settings: Callable[[SettingsChange], None] | None = None
    on_fresh_start: Callable[[int], None] | None = None
    """Another capture begins at this frame."""
    on_memory: Callable[[MemoryUpdate], None] | None = None
    wants_memory: Callable[[str, int, Area, Area], bool] | None = None
    """Given a network, a node and its areas, says whether `on_memory` needs its updates."""
