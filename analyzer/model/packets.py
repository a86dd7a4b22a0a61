"""What a capture source yields: batches of packets, with notices about the capture between them."""

from dataclasses import dataclass, field
from enum import StrEnum

from analyzer.model.text import Text
from analyzer.model.units import SECOND

LONGEST_SEAM = 3 * SECOND
"""After a longer pause between two files, the second is another capture."""
DOUBT_MARGIN = 60 * SECOND
"""How far a known loss casts doubt."""
MAX_NAMED_LINES = 10
"""Of a log's unreadable lines; the rest are only counted."""


class ByteOrder(StrEnum):
    """Of each word on the wire."""

    LITTLE = "little"
    BIG = "big"


@dataclass(frozen=True)
class Interface:
    index: int
    link_type: int
    name: str | None = None
    resolution_ns: int = 1
    has_siblings: bool = field(default=False, compare=False)
    """Its file has other interfaces, whose packets may be written out of order."""


Packet = tuple[int, int, Interface, bytes, int, int]
"""Frame number, time in ns, interface, captured bytes, length on the wire, and the record's offset
in its uncompressed file. A plain tuple, because a named one would double the cost of reading."""


class Commented(bytes):
    """A packet's bytes with its comments. Few packets have any, so the tuple has no place."""

    comments: tuple[str, ...]


def commented(data: bytes, comments: tuple[str, ...]) -> bytes:
    if comments:
        data = Commented(data)
        data.comments = comments
    return data


def comments_of(packet: Packet) -> tuple[str, ...]:
    return packet[3].comments if isinstance(packet[3], Commented) else ()


@dataclass(frozen=True)
class FileStart:
    name: str
    first_number: int
    is_beside: bool = False
    """It covers the same time as a file that is still being read."""


@dataclass(frozen=True)
class Merged:
    """Where the packets of the next batch come from, while files are read side by side."""

    first_number: int
    sources: bytes
    """One for each packet."""
    firsts: dict[int, tuple[str, int]]
    """By source: its file, and the number there of its first packet in this batch."""


@dataclass(frozen=True)
class Drops:
    """A drop counter rose. Without an end time, the loss may be anywhere in the current file."""

    interface: int
    count: int
    start_ns: int | None = None
    end_ns: int | None = None


@dataclass(frozen=True)
class Gap(Drops):
    """We could not listen. Nobody knows how many packets that cost, so it counts as one."""

    reason: Text = field(kw_only=True)


@dataclass(frozen=True, kw_only=True)
class Unreadable(Gap):
    """The lines between two frames of a log that could not be read. They may be of any interface.

    `count` is 0 if no frame can be missing for it, as with a prompt before the first frame.
    """

    line_count: int
    lines: tuple[int, ...]
    """The numbers of the first few."""
    excerpt: str
    """Of the first."""
    file: str = ""


@dataclass(frozen=True)
class Damage:
    """The current file cannot be read past this point."""

    last_frame: int
    """Counted within the file."""
    reason: Text
    file: str | None = None
    """Unless it is the one that started last."""

    def describe(self, file: str) -> Text:
        return Text(
            "{file} was read up to frame {frame:,}: {reason}.",
            file=self.file or file,
            frame=self.last_frame,
            reason=self.reason,
        )


@dataclass(frozen=True)
class Tick:
    """Every packet up to this time has been delivered, so timers may run."""

    time_ns: int


@dataclass(frozen=True)
class Margin:
    """Packets just outside the chosen time span. Only the losses that they reveal count."""

    packets: list[Packet]


@dataclass(frozen=True)
class Seam:
    """Frames of a ring were left out on purpose, so what comes next is another capture of it."""


Notice = FileStart | Merged | Drops | Damage | Tick | Margin | Seam
Item = list[Packet] | Notice
