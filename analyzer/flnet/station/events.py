"""What goes into a station's queue, and what comes out of a station."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from dissectors.flnet.codes import RESULT_NORMAL, SOURCE_PORT
from dissectors.flnet.header import Header


@dataclass(eq=False)
class Message:
    to: int
    tcd: int
    body: bytes = b""
    m_add: int = 0
    m_sz: int = 0
    m_rlt: int = RESULT_NORMAL
    request_seq: int | None = None  # set in a response
    due: int = 0
    seq: int = 0
    sends: int = 0
    # A healthy node leaves these as they are:
    max_resends: int = 3
    seq_shift: int = 0
    acks_to_overlook: int = 0


class Send(NamedTuple):
    datagram: bytes
    port: int
    to: int  # a node, or `EVERYONE` for an IP broadcast
    source_port: int = SOURCE_PORT


class Received(NamedTuple):
    """A response or a transparent message. `request` is what it answers, if that was awaited."""

    header: Header
    data: bytes
    request: Message | None


class Undelivered(NamedTuple):
    message: Message


class State(Enum):
    """As an event: the state that the station has entered."""

    OFF = auto()
    LISTENING = auto()
    STARTING = auto()
    ASKED = auto()
    MEMBER = auto()
    SILENT = auto()


Output = Send | Received | Undelivered | State
