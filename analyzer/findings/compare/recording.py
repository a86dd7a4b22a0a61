"""The times of one network, gathered in bounded memory while its capture is read."""

from collections import defaultdict, deque
from collections.abc import Callable, Sequence
from typing import Generic, Protocol, TypeVar

from analyzer.findings.compare.measures import FEWEST_SAMPLES, Measure, count_of, measure, since
from analyzer.findings.results import RotationSpan
from analyzer.findings.timings import Cycles

MAX_SPANS = 128
MAX_SERVICES = 1024
_CYCLES_TO_BE_AWAY = 5


class _Message(Protocol):
    @property
    def frame(self) -> int: ...


class _Request(Protocol):
    client: int
    server: int
    is_closed: bool

    @property
    def first_message(self) -> _Message: ...
    @property
    def response_time_ns(self) -> int | None: ...


_Kind = TypeVar("_Kind", bound=_Request)


def _series() -> Cycles:
    return Cycles(MAX_SPANS)


class Recording(Generic[_Kind]):
    def __init__(self, service_of: Callable[[_Kind], str | None]) -> None:
        """A request without a service is not counted."""
        self._service_of = service_of
        self.times: defaultdict[int, Cycles] = defaultdict(_series)
        """By node: its holds, or its responses to polls."""
        self.sent: defaultdict[int, Cycles] = defaultdict(_series)
        self.received: defaultdict[int, Cycles] = defaultdict(_series)
        """By node: its messages, of which only the number matters."""
        self.responses: defaultdict[tuple[int, str], Cycles] = defaultdict(_series)
        self._open: deque[_Kind] = deque()
        self._last_turns: dict[int, tuple[int, int]] = {}
        self._cycle = 0
        self._arrival = 0
        """The last frame at which a node began or resumed its turns."""

    def add_turn(self, node: int, cycle: int, frame: int, duration: int | None) -> None:
        last, _ = self._last_turns.get(node, (0, 0))
        if cycle - last > _CYCLES_TO_BE_AWAY:
            self._arrival = max(self._arrival, frame)
        self._last_turns[node], self._cycle = (cycle, frame), cycle
        if duration is not None and duration >= 0:
            self.times[node].add(duration, frame, 0)

    def add_turns(self, node: int, cycles: list[int], frames: list[int], times: list[int]) -> None:
        """Of cycles in a row."""
        self.add_turn(node, cycles[0], frames[0], None)
        self._last_turns[node], self._cycle = (cycles[-1], frames[-1]), cycles[-1]
        self.times[node].extend(times, frames, [0] * len(times))

    def add_request(self, request: _Kind) -> None:
        self._open.append(request)
        while self._open and self._open[0].is_closed:
            self._count(self._open.popleft())

    def _count(self, request: _Kind) -> None:
        if (service := self._service_of(request)) is None:
            return
        frame, took = request.first_message.frame, request.response_time_ns
        self.sent[request.client].add(0, frame, 0)
        self.received[request.server].add(0, frame, 0)
        key = request.server, service
        if took is not None and (key in self.responses or len(self.responses) < MAX_SERVICES):
            self.responses[key].add(max(0, took), frame, 0)

    def settle(self, cycles: Sequence[RotationSpan], changed_at: int, tick_ms: float) -> "Steady":
        """The part of the capture after the last change of members, or else all of it."""
        while self._open:
            self._count(self._open.popleft())
        departures = (
            frame
            for cycle, frame in self._last_turns.values()
            if self._cycle - cycle > _CYCLES_TO_BE_AWAY
        )
        start = max(self._arrival, changed_at, *departures)
        # In a short capture, the whole would be mostly the start-up.
        enough = min(2 * FEWEST_SAMPLES, max(FEWEST_SAMPLES, count_of(cycles) // 4))
        return Steady(start if count_of(since(cycles, start)) >= enough else 0, tick_ms)


class Steady:
    """Measures from one frame on."""

    def __init__(self, start: int, tick_ms: float) -> None:
        self.start = start
        self._tick_ms = tick_ms

    def of_spans(self, spans: Sequence[RotationSpan]) -> Measure | None:
        return measure(since(spans, self.start), self._tick_ms)

    def measure(self, times: Cycles) -> Measure | None:
        return self.of_spans(times.series())

    def count(self, times: Cycles) -> int:
        return count_of(since(times.series(), self.start))

    def responses(self, responses: dict[tuple[int, str], Cycles]) -> dict[tuple[int, str], Measure]:
        return {key: each for key, times in responses.items() if (each := self.measure(times))}
