"""What the trackers keep for each node. Only the package named in a record writes to it,
and `bulk` in its place."""

from collections import Counter, deque
from dataclasses import dataclass
from functools import lru_cache

from analyzer.flnet.model.makers import merge_names
from analyzer.flnet.model.memory import Area
from analyzer.flnet.model.shapes import Shape
from analyzer.flnet.model.turns import Activity
from analyzer.model import END_OF_TIME
from analyzer.model.listeners import Tap
from dissectors.flnet.dialects import Maker, maker_of
from dissectors.flnet.header import Header
from dissectors.flnet.names import Names
from dissectors.flnet.status import LKS_OVERLAP

_PAUSES_OF_A_HABIT = 8

_maker_of = lru_cache(maxsize=256)(maker_of)


class Settings:
    """What the node says of itself. `membership` writes it."""

    def __init__(self, named_maker: Maker | None) -> None:
        self.maker = self._named_maker = named_maker
        self.first_frame = 0
        self.mac: bytes | None = None
        self.ip = b""
        self.names = Names()
        self.header: Header | None = None
        """The last header that told them."""
        self.areas = (Area(), Area())
        self.areas_since = self.areas_set_at = 0
        """Frame and time; 0 if it had them before the capture began."""
        self.watchdog = 0
        """TW in ns; 0 if unknown."""
        self.easy_hold = 0
        """The longest that leaves enough of it to spare."""
        self.uls: int | None = None

    @property
    def mft(self) -> int:
        return self.header.mft if self.header else 0

    @property
    def flags_overlap(self) -> bool:
        return self.header is not None and bool(self.header.lks & LKS_OVERLAP)

    def learn_names(self, names: Names | None) -> None:
        self._set_names(merge_names(self.names, names))

    def forget_names(self) -> None:
        self._set_names(Names())

    def rename(self, name: str) -> None:
        self.names = self.names._replace(name=name)

    def _set_names(self, names: Names) -> None:
        self.names = names
        self.maker = self._named_maker or (_maker_of(names.vendor) if names.vendor else None)


class TurnTimes:
    """Its tokens, holds and waits. `token` writes it."""

    def __init__(self) -> None:
        self.tokens = 0
        self.holds = self.hold_total = self.longest_hold = 0
        self.message_holds = self.message_hold_total = 0
        """Those of the holds that had a message."""
        self.waits = self.wait_total = self.wait_due = 0
        self.spaced_turns = self.gaps = self.gap_total = 0
        """Timed turns of several frames, and the gaps between those frames."""
        self.shortest_wait = END_OF_TIME
        """Under the ring's present frame interval."""
        self._earlier_waits: dict[int, int] = {}

    @property
    def usual_hold(self) -> int:
        return self.hold_total // self.holds if self.holds else 0

    @property
    def usual_wait(self) -> int:
        return self.wait_total // self.waits if self.waits else 0

    def shortest_waits(self, frame_interval: int) -> dict[int, int]:
        """By the frame interval that was due, which is now `frame_interval`."""
        earlier = self._earlier_waits.get(frame_interval, END_OF_TIME)
        waits = self._earlier_waits | {frame_interval: min(earlier, self.shortest_wait)}
        return {due: wait for due, wait in waits.items() if wait < END_OF_TIME}

    def end_interval(self, frame_interval: int) -> None:
        self._earlier_waits, self.shortest_wait = self.shortest_waits(frame_interval), END_OF_TIME


class Pauses:
    """The long steps before its frames, such as while it copies much data. `intake` writes it."""

    def __init__(self) -> None:
        self.latest: deque[tuple[int, int]] = deque(maxlen=_PAUSES_OF_A_HABIT)
        """The node's count of tokens, and how long it had held the token as the pause ended."""
        self.usual = 0
        """Up to this far into its turn, a pause is its habit and needs no explaining."""


@dataclass(frozen=True, slots=True)
class Layout:
    """A whole run of blocks."""

    shapes: list[Shape]
    mode: str | None
    is_watched: bool
    """A listener wants each update of these areas."""
    tap: Tap | None
    skip: int = 0
    """The bytes of ACKs that stand before the last block's data."""

    def data(self, packets: list[bytes]) -> bytes:
        """The areas' bytes, up to the first packet that was cut short."""
        if len(packets) == 1:
            start = (only := self.shapes[0]).end - only.data_size + self.skip
            return packets[0][start : start + only.declared]
        pieces = []
        for shape, packet in zip(self.shapes, packets, strict=False):
            piece = shape.data(packet)
            pieces.append(piece[self.skip :] if shape is self.shapes[-1] else piece)
            if len(packet) < shape.end:
                break
        return b"".join(pieces)[: self.shapes[-1].declared]


class Blocks:
    """Its cyclic data. `cyclic` writes it."""

    def __init__(self) -> None:
        self.mode: str | None = None
        self.counts_from_zero = False
        self.layout: Layout | None = None
        """Its usual run of blocks."""
        self.last_layout: Layout | None = None
        self.last_layout_since = 0
        """How many tokens it had passed before its turns came to have `last_layout`."""
        self.ack_layouts: dict[Shape, Layout] = {}
        """Its runs that carry ACKs, by their last block."""
        self.update: tuple[Layout, list[bytes], int, int] | None = None
        """Its last whole turn, undecoded: layout, packets, frame and time."""

    def count_turns(self, tokens: int, activities: Counter[Activity]) -> None:
        """Those with `last_layout`, which are not counted one by one."""
        if layout := self.last_layout:
            turns = tokens - self.last_layout_since
            activities[Activity.DATA_TURN] += turns * (layout.mode is not None)
            activities[Activity.SPLIT_TURN] += turns * (len(layout.shapes) > 1)


class Turn:
    """The turn that a node is taking, or took last. `token` begins it, and all add to it."""

    def __init__(self) -> None:
        self.begin(0, 0, 0, judged=False, timed=False)
        self.is_open = False
        self.began_at = self.began_with = 0
        """Only while `timed`: the time of its first frame, and the node's count of frames then."""

    def begin(
        self, granted_frame: int, granted_at: int, first_frame: int, judged: bool, timed: bool
    ) -> None:
        self.is_open = True
        self.granted_frame = granted_frame
        self.granted_at = granted_at
        self.first_frame = first_frame
        self.judged = judged
        """We saw it begin on a ring that we know, so whatever is absent from it matters."""
        self.timed = timed
        """It began with a token that we saw, at `granted_at`."""
        self.spoiled = False
        """It holds a malformed frame, which has its own finding."""
        self.messages = 0
        self.shapes: list[Shape] = []
        self.packets: list[bytes] = []
        self.layout: Layout | None = None
        """Set while the blocks so far make a whole."""
