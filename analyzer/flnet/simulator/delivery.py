"""What a mirror port and a laptop's driver do to the order and the times of packets."""

from collections import deque
from collections.abc import Iterable, Iterator
from random import Random

from analyzer.flnet.station.ethernet import is_unicast
from analyzer.model import MICROSECOND, MILLISECOND

Passing = tuple[int, bytes]
"""A packet, at a virtual time."""

_CLOSE = MILLISECOND
_BURST_STEP = 2 * MICROSECOND


def with_late_unicast(packets: Iterable[Passing], delay: int) -> Iterator[Passing]:
    late: deque[Passing] = deque()
    for time, data in packets:
        while late and late[0][0] <= time:
            yield late.popleft()
        if is_unicast(data):
            late.append((time + delay, data))
        else:
            yield time, data
    yield from late


def with_swaps(packets: Iterable[Passing], share: float, random: Random) -> Iterator[Passing]:
    """Two receive queues: the later of two close packets is stamped first."""
    held: Passing | None = None
    for time, data in packets:
        if held and time - held[0] <= _CLOSE and random.random() < share:
            yield held[0], data
            yield time, held[1]
            held = None
            continue
        if held:
            yield held
        held = time, data
    if held:
        yield held


def with_stalls(
    packets: Iterable[Passing], length: int, every: int, random: Random
) -> Iterator[Passing]:
    """The driver sleeps, and then stamps its queue in a burst."""
    begins = round(random.uniform(0.5, 1.5) * every)
    free_at = 0
    for time, data in packets:
        while time >= begins + length:
            begins += length + round(random.uniform(0.5, 1.5) * every)
        stamped = max(free_at, begins + length if time >= begins else time)
        free_at = stamped + _BURST_STEP
        yield stamped, data
