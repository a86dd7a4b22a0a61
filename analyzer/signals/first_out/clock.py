"""A time that runs on when the laptop's clock is set back."""

from bisect import bisect_right
from collections import defaultdict

_MAX_STEPS = 10_000


class SteadyClock:
    def __init__(self) -> None:
        self._steps: defaultdict[str, list[tuple[int, int]]] = defaultdict(list)
        """For each network: from which frame on, and how much is added to the capture's time."""

    def set_back(self, network: str, frame: int, by: int) -> None:
        if len(steps := self._steps[network]) < _MAX_STEPS:
            steps.append((frame, self.shift(network, frame) + by))

    def shift(self, network: str | None, frame: int) -> int:
        """Without a network, it is that of the first whose clock was set back."""
        steps = self._steps.get(next(iter(self._steps), "") if network is None else network, ())
        at = bisect_right(steps, frame, key=lambda step: step[0])
        return steps[at - 1][1] if at else 0
