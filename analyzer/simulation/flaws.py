"""What can be wrong with a capture of any wire."""

from dataclasses import dataclass
from random import Random

from analyzer.model import END_OF_TIME, SECOND
from analyzer.simulation.records import MAX_SECONDS, between


@dataclass(frozen=True)
class Flaws:
    start: float = between(0, MAX_SECONDS, default=0.0)
    loss: float = between(0, 1, default=0.0)
    burst_loss: float = between(0, 1, default=0.0)
    burst_length: int = between(1, 1_000_000, default=20)
    report_drops: bool = False
    clock_tick: float = between(0, 1, default=0.0)
    clock_step: float = between(-MAX_SECONDS, MAX_SECONDS, default=0.0)
    clock_step_at: float = between(0, MAX_SECONDS, default=1.0)
    other_traffic: float = between(0, 100_000, default=0.0)


class Luck:
    """Throws the dice for an observer's flaws."""

    def __init__(self, flaws: Flaws, random: Random) -> None:
        self._flaws = flaws
        self._random = random
        self._burst_left = 0

    def misses_packet(self) -> bool:
        flaws, chance = self._flaws, self._random.random
        if not self._burst_left and flaws.burst_loss and chance() < flaws.burst_loss:
            self._burst_left = flaws.burst_length
        if self._burst_left:
            self._burst_left -= 1
            return True
        return flaws.loss > 0 and chance() < flaws.loss

    def pause_in_other_traffic(self) -> int:
        rate = self._flaws.other_traffic
        if not rate:
            return END_OF_TIME
        return int(min(END_OF_TIME, (0.5 + self._random.random()) * SECOND / rate))
