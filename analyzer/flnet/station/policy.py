"""What is handed to a station: its controller, and a policy that can make it misbehave."""

from collections.abc import Iterable, Sequence
from enum import Enum, auto
from typing import Literal

from analyzer.flnet.station.events import Message
from analyzer.flnet.station.frames import Draft
from analyzer.flnet.station.roster import Order
from analyzer.flnet.station.settings import Advert

# fmt: off
Lapse = Literal[
    # Joining
    "late-request", "early-first-token", "hasty-request", "unchecked-overlap", "duplicate-request",
    "ignored-twin", "no-admission",
    # The token
    "no-reissue", "early-reissue", "kept-member", "early-drop", "token-skip", "stays-when-skipped",
    "kept-token",
    # The turn
    "wrong-mode", "no-own-interval", "message-last", "wrong-source-port",
    # Messages
    "buffer-full", "endless-resends", "stuck-seq", "served-twice", "ignored-write", "ignored-stop",
    "bad-profile", "withheld-ack",
]
# fmt: on
Block = tuple[int, int, bytes]  # CBN, TBN, data
Pace = tuple[int, int | None]  # from the token to the first frame; a fixed gap after it, if any


class Claim(Enum):
    """Why a node believes that it may send."""

    TOKEN = auto()
    REISSUE = auto()
    STOLEN = auto()


class Controller:
    """The upper layer. This one sends zeros, and no messages of its own accord."""

    has_traffic = False

    def sample(self, advert: Advert, is_running: bool, now: int) -> bytes:
        """The node's part of area 1, then of area 2."""
        return bytes(advert.data_bytes)

    def traffic(self, queued: Sequence[Message], now: int) -> Iterable[Message]:
        return ()


class Policy:
    """A healthy node. A method is given what such a node would do, and returns what is done."""

    finishes_late_turn = False  # a begun turn goes on after the TW has run out
    intrudes = False  # `intrusion` is asked at every token between other nodes

    def is_armed(self, name: Lapse) -> bool:
        return False

    def strikes(self, name: Lapse) -> bool:
        """Asked only where the lapse would change something."""
        return False

    def intrusion(self, holder: int, order: Order) -> Message | Claim | None:
        """What to send, or to claim, without the token."""
        return None

    def pace(self, claim: Claim, wait: int, interval: int) -> Pace:
        return wait, None

    def grace(self, holder: int) -> int:
        """How much longer than the watchdogs allow it waits for a silent holder."""
        return 0

    def stretch(self, frames: Sequence[Draft], interval: int) -> Pace | None:
        """Another pace, once the turn's frames are known."""
        return None

    def messages_in_ring(self, heard: int) -> int:
        """RCT comes from rotations in which this count stood still."""
        return heard

    def uls(self, uls: int) -> int:
        return uls

    def lks(self, lks: int) -> int:
        return lks

    def blocks(self, blocks: list[Block]) -> list[Block]:
        return blocks

    def cyclic_frames(self, frames: list[Draft]) -> list[Draft]:
        return frames

    def messages(self, message: Message) -> list[Message]:
        return [message]

    def response(self, response: Message) -> Message | None:
        return response


class Lapsing(Policy):
    """A node that commits the given lapses at every chance."""

    def __init__(self, *lapses: Lapse) -> None:
        self._lapses = frozenset(lapses)

    def is_armed(self, name: Lapse) -> bool:
        return name in self._lapses

    strikes = is_armed
