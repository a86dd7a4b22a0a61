"""A message, with the ACK and the response that it got."""

from dataclasses import dataclass, field
from typing import NamedTuple

from dissectors.flnet.dialects import Maker
from dissectors.flnet.header import Header
from dissectors.flnet.services import Body


class Message(NamedTuple):
    frame: int
    time_ns: int
    header: Header
    data: bytes
    body: Body
    sender_settings: Header | None
    """Private: the sender's latest token, cyclic or joining header. SEQ and RCT may be older."""


@dataclass(slots=True, eq=False)
class Transaction:
    """It is announced as it opens, and changes until `is_closed`."""

    network: str
    client: int
    server: int
    request: Message | None
    """None if only the response is in the capture."""
    expects_response: bool
    maker: Maker | None
    """Whose dialect it is in, if we know."""
    is_in_context: bool
    """False at the start of a capture, when earlier requests may still await their responses."""
    response: Message | None = None
    ack_status: int | None = None
    resends: int = 0
    is_overdue: bool = False
    """The time limit for a response ran out within the capture."""
    is_closed: bool = False
    first_message: Message = field(init=False)

    def __post_init__(self) -> None:
        message = self.request or self.response
        assert message is not None
        self.first_message = message

    @property
    def response_time_ns(self) -> int | None:
        if self.request is None or self.response is None:
            return None
        return self.response.time_ns - self.request.time_ns
