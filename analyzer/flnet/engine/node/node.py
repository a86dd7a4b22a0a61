"""Everything that the trackers know of one node number."""

from __future__ import annotations

from collections import Counter, deque
from functools import lru_cache
from typing import TYPE_CHECKING

from analyzer.findings.doubts import Doubt
from analyzer.flnet.engine.node.ip_ids import IpIds
from analyzer.flnet.model.memory import Area
from analyzer.flnet.model.transactions import Message
from analyzer.flnet.model.turns import Deed
from analyzer.model.packets import Packet
from analyzer.model.units import END_OF_TIME
from dissectors.flnet.dialects import Maker, maker_of
from dissectors.flnet.header import NODE_NUMBERS, Header
from dissectors.flnet.names import Names

if TYPE_CHECKING:
    from analyzer.flnet.engine.cyclic.blocks import Layout
    from analyzer.flnet.engine.shape import Shape

_RECENT_PACKETS = 8
_maker_of = lru_cache(maxsize=256)(maker_of)


class Turn:
    """The turn that a node is taking, or took last."""

    __slots__ = (
        "first_frame",
        "granted_at",
        "granted_frame",
        "is_open",
        "judged",
        "layout",
        "messages",
        "packets",
        "shapes",
        "spoiled",
        "timed",
    )

    def __init__(self) -> None:
        self.begin(0, 0, 0, judged=False, timed=False)
        self.is_open = False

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


class Node:
    __slots__ = (
        "_named_maker",
        "absent_frame",
        "ack_layouts",
        "areas",
        "areas_since",
        "can_exist",
        "cut_short",
        "deeds",
        "epoch",
        "first_frame",
        "frames",
        "header",
        "hold_total",
        "holds",
        "ids",
        "ip",
        "is_newcomer",
        "last_layout",
        "last_layout_turns",
        "layout",
        "longest_hold",
        "mac",
        "member",
        "missed",
        "mode",
        "names",
        "number",
        "recent",
        "regular",
        "relocation",
        "shortest_wait",
        "skip_doubt",
        "states",
        "stop_request",
        "successor",
        "surely_timed_out",
        "tightest_waits",
        "timed_out",
        "tokens",
        "turn",
        "uls",
        "update",
        "wait_due",
        "wait_total",
        "waits",
        "watchdog",
    )

    def __init__(self, number: int, named_maker: Maker | None) -> None:
        self.number = number
        self.can_exist = number in NODE_NUMBERS
        self._named_maker = named_maker
        self.epoch = object()
        """A cached shape skips the checks while it holds this same object."""
        self.recent: deque[Packet] = deque(maxlen=_RECENT_PACKETS)
        self.ids = IpIds()
        self.frames = 0
        self.first_frame = 0

        self.mac: bytes | None = None
        self.ip = b""
        self.names = Names()
        self.header: Header | None = None
        """The last header that told the node's settings."""
        self.areas = (Area(), Area())
        self.areas_since = 0
        self.watchdog = 0
        """TW in ns; 0 if unknown."""
        self.uls: int | None = None
        self.stop_request: Message | None = None
        self.states: set[str] = set()
        """The lasting faults that it has now, so that each is reported only as it begins."""

        self.member = False
        self.regular = False
        """A member whose last turn we saw."""
        self.is_newcomer = False
        """It has joined a running ring since the members were last compared."""
        self.missed = 0
        self.absent_frame = 0
        """The last frame at which it is known to have been out of the ring."""
        self.skip_doubt: Doubt | None = None
        self.timed_out = False
        """The ring has waited for it in vain since its last turn."""
        self.surely_timed_out = False
        """No loss of the capture's can explain that wait."""
        self.cut_short = False
        """It had begun the turn in which it timed out."""
        self.relocation: Message | None = None
        """A request for new areas, until it is refused or the node asks to join again."""
        self.successor: Node | None = None
        self.turn = Turn()
        self.tokens = 0
        self.holds = self.hold_total = self.longest_hold = 0
        self.waits = self.wait_total = self.wait_due = 0
        self.shortest_wait = END_OF_TIME
        """Under the ring's present frame interval."""
        self.tightest_waits: dict[int, int] = {}
        """The same for each earlier frame interval."""
        self.deeds: Counter[Deed] = Counter()
        """The rarer ones; those of every turn have their own counts."""

        self.mode: str | None = None
        self.layout: Layout | None = None
        """Its usual run of blocks."""
        self.last_layout: Layout | None = None
        self.last_layout_turns = 0
        """How many turns running have had `last_layout`. They are not yet among `deeds`."""
        self.ack_layouts: dict[Shape, Layout] = {}
        """Its runs that carry ACKs, by their last block."""
        self.update: tuple[Layout, list[bytes], int, int] | None = None
        """Its last whole turn, undecoded: layout, packets, frame and time."""

    @property
    def maker(self) -> Maker | None:
        return self._named_maker or (_maker_of(self.names.vendor) if self.names.vendor else None)

    @property
    def usual_hold(self) -> int:
        return self.hold_total // self.holds if self.holds else 0

    def count_layout_turns(self, deeds: Counter[Deed]) -> None:
        if layout := self.last_layout:
            deeds[Deed.DATA_TURN] += self.last_layout_turns * (layout.mode is not None)
            deeds[Deed.SPLIT_TURN] += self.last_layout_turns * (len(layout.shapes) > 1)

    def change_layout(self, layout: Layout | None) -> bool:
        """A turn ends with other blocks than the last. Returns whether its token mode changed."""
        self.count_layout_turns(self.deeds)
        self.last_layout, self.last_layout_turns = layout, 1
        if layout is None or layout.mode == self.mode:
            return False
        self.mode = layout.mode
        return True

    def shortest_waits(self, frame_interval: int) -> dict[int, int]:
        """By the frame interval that was due, which is now `frame_interval`."""
        earlier = self.tightest_waits.get(frame_interval, END_OF_TIME)
        waits = self.tightest_waits | {frame_interval: min(earlier, self.shortest_wait)}
        return {due: wait for due, wait in waits.items() if wait < END_OF_TIME}

    def recheck_shapes(self) -> None:
        self.epoch = object()

    def enters(self, state: str, holds: bool) -> bool:
        """Track a lasting state. True only at the moment that it begins."""
        begins = holds and state not in self.states
        if holds:
            self.states.add(state)
        else:
            self.states.discard(state)
        return begins
