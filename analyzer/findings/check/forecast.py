"""The times that a plan alone lets us expect."""

from dataclasses import dataclass
from typing import NamedTuple

from analyzer.model import Text


class Range(NamedTuple):
    """In milliseconds."""

    low: float
    high: float

    def describe(self) -> Text:
        if round(self.low, 1) == round(self.high, 1):
            return Text("{time:,.1f} ms", time=self.high)
        return Text("{low:,.1f} to {high:,.1f} ms", low=self.low, high=self.high)


class TurnForecast(NamedTuple):
    node: int
    name: str | None
    words: int
    turn: Range
    safe_tw_ms: int
    """The least that covers a turn with a message, and leaves some to spare."""
    tw_ms: int | None
    """The plan's."""

    @property
    def wait_ms(self) -> int:
        """What the ring waits for it, once it is dead."""
        return self.tw_ms or self.safe_tw_ms


@dataclass(frozen=True)
class Forecast:
    turns: tuple[TurnForecast, ...]

    @property
    def rotation(self) -> Range:
        """Without messages."""
        return Range(*(sum(each.turn[end] for each in self.turns) for end in (0, 1)))

    @property
    def costliest(self) -> TurnForecast:
        """The node whose death slows the ring most."""
        return max(self.turns, key=lambda each: each.wait_ms - each.turn.high)

    @property
    def with_one_dead(self) -> Range:
        """Until it is dropped, after three rotations."""
        dead = self.costliest
        return Range(*(self.rotation[end] - dead.turn[end] + dead.wait_ms for end in (0, 1)))
