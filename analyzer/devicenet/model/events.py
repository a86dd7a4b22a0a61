"""What the engine tells its listeners, beside `Occurrence`.

Events of one bus come in the order of their frames, after a look-ahead.
"""

from dataclasses import dataclass
from enum import Enum, StrEnum, auto
from typing import TYPE_CHECKING, NamedTuple

from analyzer.model import Packet
from dissectors.devicenet.identifiers import BodyFormat

if TYPE_CHECKING:
    from dissectors.devicenet.explicit import ExchangeDescription


class Direction(StrEnum):
    """As the master sees it."""

    INPUT = "IN"
    OUTPUT = "OUT"


class IoKind(StrEnum):
    """A slave with several has their data one after the other, in this order."""

    POLL = "poll"
    COS = "cos"
    """Change-of-state or cyclic."""
    STROBE = "strobe"
    MULTICAST = "multicast"


class IoData(NamedTuple):
    """A whole I/O message of the right size. An idle one carries no data, and is not announced."""

    bus: str
    node: int
    """The slave, in both directions."""
    direction: Direction
    offset: int
    """Of `data` within all that the slave has in that direction."""
    data: bytes
    """For a slave that is only strobed, the output is one byte that holds its bit."""
    frame: int
    """That of the last fragment."""
    time_ns: int
    master: int | None = None
    """The slave's, once the capture has told."""


class Scan(NamedTuple):
    """The master begins another round of its slaves."""

    bus: str
    frame: int
    time_ns: int


class Poll(NamedTuple):
    """A poll or a strobe of one slave. It is announced once it is answered, or the next is sent."""

    bus: str
    node: int
    kind: IoKind
    frame: int
    time_ns: int
    answer_frame: int | None
    """The answer's first fragment. None if the poll went unanswered."""
    answer_time_ns: int | None


class ExplicitMessage(NamedTuple):
    frame: int
    """That of the first fragment."""
    time_ns: int
    body: bytes
    """From the service code on, with the fragments put together."""
    fragments: int = 1


@dataclass(slots=True, eq=False)
class Exchange:
    """An explicit request and its response. It is announced as it opens, and changes until
    `is_closed`."""

    network: str
    client: int
    server: int
    request: ExplicitMessage | None
    """None if the capture lacks it, or for a heartbeat or a shutdown, which nobody asks for."""
    body_format: BodyFormat
    is_ucmm: bool
    """An open or a close, which has no class and instance."""
    is_guess: bool = False
    """The connection was recognised by the shape of its frames."""
    response: ExplicitMessage | None = None
    may_be_mispaired: bool = False
    """The capture may have lost this request's response, and the next request."""
    repeats: int = 0
    """How often the request was sent again."""
    is_overdue: bool = False
    """The time limit for a response ran out within the capture."""
    is_closed: bool = False

    @property
    def first_message(self) -> ExplicitMessage:
        message = self.request or self.response
        assert message is not None
        return message

    def describe(self) -> "ExchangeDescription":
        from dissectors.devicenet.explicit import describe_exchange  # not at every start

        request, response = (each.body if each else None for each in (self.request, self.response))
        return describe_exchange(request, response, self.body_format, self.is_ucmm)

    @property
    def response_time_ns(self) -> int | None:
        if self.request is None or self.response is None:
            return None
        return self.response.time_ns - self.request.time_ns


class Role(Enum):
    """What a frame was taken for, which it does not show by itself."""

    IO_FRAGMENT = auto()
    ADDRESS_CHECK = auto()
    EXPLICIT = auto()


class FrameRead(NamedTuple):
    bus: str
    packet: Packet
    """In SocketCAN's layout."""
    role: Role


class MessageRead(NamedTuple):
    """The last `FrameRead` has completed an explicit message."""

    exchange: Exchange
    message: ExplicitMessage
    rivals: tuple[Exchange, ...] = ()
    """Other requests that this response could answer just as well."""
