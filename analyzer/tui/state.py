"""What the user chose on the command line, and what all views share."""

from dataclasses import dataclass, field
from datetime import tzinfo
from enum import Enum, StrEnum
from pathlib import Path

from analyzer.jobs.browse.session import Position
from analyzer.model import ByteOrder
from analyzer.signals.tags import Tags
from analyzer.signals.values import Item


class ViewName(StrEnum):
    OVERVIEW = "overview"
    FINDINGS = "findings"
    PACKETS = "packets"
    RING = "ring"
    MEMORY = "memory"
    MESSAGES = "messages"
    EVENTS = "events"
    SIGNALS = "signals"
    HELP = "help"


class Topology(Enum):
    """What the shown network is, which decides the views and their words."""

    RING = 0
    BUS = 1


class TimeMode(Enum):
    ABSOLUTE = 0
    RELATIVE = 1
    DELTA = 2


@dataclass(frozen=True)
class Settings:
    title: str = ""
    zone: tzinfo | None = None
    network: str | None = None
    display_filter: str = ""
    tags: Tags | None = None
    byte_order: ByteOrder = ByteOrder.LITTLE
    follows: bool = False
    """The source is arriving as we watch."""
    is_only_copy: bool = False
    """Frames that are not saved are gone when the TUI ends."""
    inputs: tuple[Path, ...] = ()
    """Never to be saved over."""


@dataclass
class ViewState:
    view: ViewName = ViewName.OVERVIEW
    selected: Position = field(default_factory=lambda: Position(0, 0))
    has_chosen: bool = False
    """The user has selected a frame."""
    network: str | None = None
    """The one that Overview, Ring or Scan, and Memory show."""
    only_network: str | None = None
    """If set, the lists leave out the others."""
    node: int | None = None
    finding: str | None = None
    signals: tuple[Item, ...] = ()
    """Those in the timing chart."""
    display_filter: str = ""
    seeks_match: bool = False
    """A new filter moves the selection to the nearest match, once that is known."""
    time_mode: TimeMode = TimeMode.ABSOLUTE
    is_following: bool = False
    trail: list[tuple[ViewName, Position]] = field(default_factory=list)
    """Where each jump came from."""
