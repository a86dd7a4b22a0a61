"""One node number on one network, and the shapes of its frames."""

from collections import Counter, deque
from collections.abc import Callable

from analyzer.flnet.engine.frame_checks import frame_faults
from analyzer.flnet.engine.node.ip_ids import IpIds
from analyzer.flnet.engine.node.membership import Membership
from analyzer.flnet.engine.node.records import Blocks, Pauses, Settings, Turn, TurnTimes
from analyzer.flnet.model.shapes import Counters, Shape
from analyzer.flnet.model.turns import Activity
from analyzer.model import END_OF_TIME, Packet
from dissectors.flnet.dialects import Maker
from dissectors.flnet.frame import Frame
from dissectors.flnet.header import NODE_NUMBERS, Header, with_counters
from dissectors.flnet.services import Body

RECENT_PACKETS = 8


class Node:
    def __init__(self, number: int, named_maker: Maker | None) -> None:
        self.number = number
        self.can_exist = number in NODE_NUMBERS
        self.epoch = object()
        """A shape skips the checks while it holds this same object."""
        self.frames = 0
        self.recent: deque[Packet] = deque(maxlen=RECENT_PACKETS)
        self.activities: Counter[Activity] = Counter()
        """The rarer ones; those of every turn follow from `times` and `blocks`."""
        self.ids = IpIds()
        self.settings = Settings(named_maker)
        self.membership = Membership()
        self.turn = Turn()
        self.times = TurnTimes()
        self.blocks = Blocks()
        self.pauses = Pauses()

    def idle_at(self, time: int) -> int:
        return time - self.recent[-1][1] if self.recent else END_OF_TIME

    def recheck_shapes(self) -> None:
        self.epoch = object()


class BoundShape(Shape):
    """A shape with the nodes that it names, so that the hot path looks up nothing else."""

    def __init__(
        self,
        frame: Frame,
        header: Header,
        node: Callable[[int], Node],
        receive: Callable[["BoundShape", Packet, Counters, bool], None],
    ) -> None:
        super().__init__(frame, header)
        self.node, self.target, self.receive = node(header.src), node(header.dst), receive
        self.epoch: object = None
        self.faults = frame_faults(frame, header)
        self.own_faults = tuple(fault for fault in self.faults if not fault.setting)
        """Those that count anew for each frame."""
        self.bare_header = with_counters(header, 0, 0)
        self.empty_body: Body | None = None
        """What a message of this shape means if it holds no data."""
