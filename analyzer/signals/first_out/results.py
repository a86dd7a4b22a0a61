"""The stops of a capture, and their suspects."""

from dataclasses import dataclass
from enum import StrEnum, auto

from analyzer.findings.episode_words import Names
from analyzer.findings.episodes import Episode
from analyzer.model import Text
from analyzer.signals.addresses import Location
from analyzer.signals.values import Value


class Oddity(StrEnum):
    NEVER = auto()
    RARE = auto()
    WITH_STOPS = auto()
    LONGER = auto()
    OUT_OF_CYCLE = auto()
    NEW_VALUE = auto()
    OUT_OF_RANGE = auto()
    JUMP = auto()
    STALL = auto()
    EVENT = auto()


@dataclass(frozen=True, slots=True)
class Suspect:
    """A signal's change, or an event of the network."""

    oddity: Oddity
    why: Text
    network: str
    node: int | None
    frame: int
    time_ns: int
    since_ns: int
    """When all was last seen as before. The change itself lies between this and `time_ns`."""
    ahead_ns: int = 0
    """Of the stop."""
    address: Location | None = None
    name: str | None = None
    previous: Value = None
    value: Value = None
    unit: str = ""
    lasted_ns: int | None = None
    """Until it changed back, if it did."""
    episode: Episode | None = None

    def may_precede(self, earlier: "Suspect") -> bool:
        """Whether this may in truth have come before one that was seen earlier."""
        is_near = earlier.ahead_ns - self.ahead_ns < self.time_ns - self.since_ns
        return self.frame == earlier.frame or is_near


@dataclass(frozen=True, slots=True)
class Stop:
    frame: int
    time_ns: int
    lasted_ns: int | None
    """Until the condition's signal was as before again, if that is known."""
    learned_ns: int
    """How much normal running the suspects were compared with."""
    suspects: tuple[Suspect, ...]
    """The earliest first."""
    omitted: int
    """Later suspects, past the limit."""
    seen_before: tuple[Suspect, ...]
    """Infrequent changes that have also come without a stop."""
    cautions: tuple[Text, ...]

    @property
    def tied(self) -> tuple[Suspect, ...]:
        """Those that the capture cannot tell from the first in time."""
        changes = [each for each in self.suspects[1:] if each.oddity is not Oddity.STALL]
        return tuple(each for each in changes if each.may_precede(self.suspects[0]))


@dataclass(frozen=True)
class FirstOut:
    condition: str
    before_ns: int
    stops: list[Stop]
    stop_count: int
    """With those past the limit."""
    lacks_senders: bool
    names: Names
