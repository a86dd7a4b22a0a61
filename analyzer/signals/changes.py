"""What became of a signal: its changes, and the stretches in which the capture does not have it."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum, auto
from typing import NamedTuple

from analyzer.model import END_OF_TIME, Text
from analyzer.signals.values import Item


class Changes(NamedTuple):
    """Of one signal on one network, in their order. Its first value counts as one.

    They stand in columns, because a word of noise changes in every turn.
    """

    item: Item
    network: str
    frames: Sequence[int]
    times: Sequence[int]
    codes: Sequence[int]
    """`item.value_of` reads them."""


class Lack(StrEnum):
    NOT_SENT = auto()
    LOST = auto()
    CUT = auto()
    CLOCK = auto()


@dataclass(slots=True, eq=False)
class Blank:
    """Between two frames, a signal may have done anything. A lasting one gets its end later."""

    signal: str
    network: str
    node: int
    lack: Lack
    first_frame: int
    start_ns: int
    last_frame: int = END_OF_TIME
    end_ns: int = END_OF_TIME
    period_ns: int = 0
    """How often the signal was being sent."""

    @property
    def hides_changes(self) -> bool:
        """Otherwise receivers got nothing either, and kept the value."""
        return self.lack is not Lack.NOT_SENT

    def describe(self) -> Text:
        return {
            Lack.NOT_SENT: Text("no data of node {node}", node=self.node),
            Lack.LOST: Text("the capture lost frames"),
            Lack.CUT: Text("the packets are cut short"),
            Lack.CLOCK: Text("the capture's clock runs back"),
        }[self.lack]


class Refresh(NamedTuple):
    """How a signal gets on the wire, which limits how finely it can be timed."""

    node: int
    period_ns: int | None
    """A rotation or a scan; 0 until one is measured. None if it is sent as it changes."""
