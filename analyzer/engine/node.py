"""Everything that the trackers know of one node number."""

from __future__ import annotations

from collections import Counter, deque
from functools import lru_cache
from typing import TYPE_CHECKING

from analyzer.engine.ip_ids import IpIds
from analyzer.model.memory import Area
from analyzer.model.packets import Packet
from analyzer.model.text import Text
from analyzer.model.transactions import Message
from analyzer.model.turns import Deed
from analyzer.model.units import END_OF_TIME
from dissectors.flnet.dialects import Maker, maker_of
from dissectors.flnet.header import Header
from dissectors.flnet.names import Names

if TYPE_CHECKING:
    from analyzer.engine.blocks import Layout
    from analyzer.engine.shape import Shape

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
        "data_turns",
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
        "split_turns",
        "states",
        "stop_request",
        "successor",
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
        self.skip_doubt: Text | None = None
        self.timed_out = False
        """The ring has waited for it in vain since its last turn."""
        self.relocation: Message | None = None
        """A request for new areas, until it is refused or the node asks to join again."""
        self.successor: Node | None = None
        self.turn = Turn()
        self.tokens = 0
        self.holds = self.hold_total = self.longest_hold = 0
        self.waits = self.wait_total = self.wait_due = 0
        self.shortest_wait = END_OF_TIME
        self.data_turns = self.split_turns = 0
        self.deeds: Counter[Deed] = Counter()
        """The rarer ones; those of every turn have their own counts."""

        self.mode: str | None = None
        self.layout: Layout | None = None
        """Its usual run of blocks."""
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
