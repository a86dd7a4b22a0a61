"""What the capture process is told, and what it tells."""

from collections.abc import Callable
from dataclasses import dataclass, field

from analyzer.capture.live.adapters import Adapter
from analyzer.capture.live.backends import Backend
from analyzer.capture.live.recording import Recording, RecordingPlan
from analyzer.capture.live.sniffer import Record
from analyzer.model import Drops, Text

BACKLOG_BYTES = 64 * 1024 * 1024


@dataclass(frozen=True)
class Order:
    adapter: Adapter
    backend: Backend | None = None
    keep: Callable[[bytes], bool] | None = None
    """Which Ethernet packets to keep; None keeps all. It must be picklable."""
    seconds: float | None = None
    count: int | None = None
    recording: RecordingPlan | None = None
    backlog_bytes: int = BACKLOG_BYTES
    """How far the reader may fall behind before it misses packets. A recording misses none."""


@dataclass
class Totals:
    kept: int = 0
    ignored: int = 0
    dropped: int = 0
    """Before they reached us, so a recording lacks them too."""
    skipped: int = 0
    """Kept and recorded, but not passed on to a reader that had fallen behind."""
    has_link: bool = True
    file: str | None = None
    files: int = 0
    file_bytes: int = 0
    """All files that the recording has on disk."""
    vanished: int = 0
    """Files that were deleted or moved while they were being written."""
    deleted: int = 0
    """The packets that went with the deleted ones."""

    def take_extent(self, recording: Recording, is_last: bool) -> None:
        self.file, self.files, self.file_bytes = recording.extent(is_exact=is_last)
        self.vanished, self.deleted = recording.vanished, recording.deleted_packets


@dataclass
class Batch:
    losses: list[Drops] = field(default_factory=list)
    records: list[Record] = field(default_factory=list)
    settled_ns: int = 0
    totals: Totals = field(default_factory=Totals)


@dataclass(frozen=True)
class End:
    error: Text | None = None
