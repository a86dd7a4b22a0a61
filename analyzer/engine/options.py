"""What a caller can set on the engine, and listen to."""

from collections.abc import Callable
from dataclasses import dataclass

from analyzer.model.findings import Occurrence
from analyzer.model.memory import MemoryUpdate
from analyzer.model.transactions import Transaction
from analyzer.model.units import SECOND

DEFAULT_RESPONSE_TIMEOUT = 3 * SECOND


@dataclass(frozen=True)
class Options:
    response_timeout_ns: int = DEFAULT_RESPONSE_TIMEOUT
    on_occurrence: Callable[[Occurrence], None] | None = None
    on_transaction: Callable[[Transaction], None] | None = None
    on_memory: Callable[[MemoryUpdate], None] | None = None
