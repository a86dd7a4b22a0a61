"""What the capture process is told, and what it tells."""

from collections.abc import Callable
from dataclasses import dataclass, field

from analyzer.capture.live.adapters import Adapter
from analyzer.capture.live.backends import Backend
from analyzer.capture.live.canbus.naming import CanAdapter
from analyzer.capture.live.recording import Recording, RecordingPlan
from analyzer.capture.live.sniffer import Record
from analyzer.model import Drops, Interface, Text
from dissectors.can import CONTROLLER, RECEIVE_OVERFLOW, SOCKETCAN, find_can
from dissectors.link import ETHERNET

BACKLOG_BYTES = 64 * 1024 * 1024


@dataclass(frozen=True)
class Order:
    adapter: Adapter | CanAdapter
    backend: Backend | None = None
    keep: Callable[[bytes], bool] | None = None
    """Which packets to keep; None keeps all. It must be picklable."""
    seconds: float | None = None
    count: int | None = None
    recording: RecordingPlan | None = None
    backlog_bytes: int = BACKLOG_BYTES
    """How far the reader may fall behind before it misses packets. A recording misses none."""

    @property
    def interface(self) -> Interface:
        link_type = SOCKETCAN if isinstance(self.adapter, CanAdapter) else ETHERNET
        return Interface(0, link_type, self.adapter.name)


@dataclass
class Totals:
    kept: int = 0
    ignored: int = 0
    dropped: int = 0
    """Before they reached us, so a recording lacks them too."""
    overflows: int = 0
    """How often a CAN adapter said that it lost frames. It does not say how many."""
    skipped: int = 0
    """Kept and recorded, but not passed on to a reader that had fallen behind."""
    has_link: bool = True
    note: Text | None = None
    """The latest that the user should know about the adapter."""
    file: str | None = None
    files: int = 0
    file_bytes: int = 0
    """All files that the recording has on disk."""
    vanished: int = 0
    """Files that were deleted or moved while they were being written."""
    deleted: int = 0
    """The packets that went with the deleted ones."""

    def count_overflow(self, link_type: int, packet: bytes) -> None:
        frame = find_can(link_type, packet)
        if frame and frame.is_error and frame.can_id & CONTROLLER and len(frame.data) > 1:
            self.overflows += bool(frame.data[1] & RECEIVE_OVERFLOW)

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
