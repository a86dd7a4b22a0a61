"""Sends a capture to a device on a test bench, in time."""

import time
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from analyzer.flnet.bench.guard import GuardedPort
from analyzer.flnet.bench.screening import LeftOut, Screen
from analyzer.flnet.model.dissection import dissect
from analyzer.jobs.replay import Replay, Schedule
from analyzer.model import (
    MILLISECOND,
    SECOND,
    Damage,
    FileStart,
    InputError,
    Packet,
    Text,
    milliseconds,
)
from analyzer.model.networks import NetworkChoice
from dissectors.can import find_can

_SPIN = MILLISECOND // 2
"""The last part of a wait. A sleep may overrun by this much."""
_LONGEST_NAP = 5 * MILLISECOND
_MOST_CATCHING_UP = SECOND

_NEVER_CAN = Text("CAN frames, which are never sent")
_REASONS = {
    LeftOut.COMMAND: Text("messages that could change a device; --all-messages sends them"),
    LeftOut.IRREGULAR: Text("malformed frames or unknown codes; --all-messages sends them"),
    LeftOut.ARP: Text("ARP; --arp sends it"),
    LeftOut.BENCH_NODE: Text("from a --bench-node, which speaks for itself"),
    LeftOut.INCOMPLETE: Text("cut short, fragmented or too long"),
    LeftOut.ROUTED: Text("addressed to another subnet"),
    LeftOut.OTHER_NETWORK: Text("of another network; --network chooses one"),
    LeftOut.FOREIGN: Text("not FL-net in plain Ethernet, on its own ports"),
}


@dataclass
class Outcome:
    sent: int = 0
    left_out: Counter[LeftOut] = field(default_factory=Counter)
    can_frames: int = 0
    damage: Text | None = None
    elapsed_ns: int = 0
    total_error_ns: int = 0
    worst_error_ns: int = 0
    drift_ns: int = 0
    """How late the last packet was."""

    def describe(self) -> Iterator[Text]:
        if self.sent:
            yield Text(
                "Sent {count:,} packets in {seconds:.3f} s: {rate:,.0f} a second.",
                count=self.sent,
                seconds=self.elapsed_ns / SECOND,
                rate=(self.sent - 1) * SECOND / max(1, self.elapsed_ns),
            )
            yield Text(
                "Timing error: {mean:.3f} ms on average, {worst:.3f} ms at worst, "
                "{drift:.3f} ms at the end.",
                mean=milliseconds(self.total_error_ns / self.sent),
                worst=milliseconds(self.worst_error_ns),
                drift=milliseconds(self.drift_ns),
            )
        for reason, count in self.left_out.most_common():
            yield Text("Left out {count:,}: {reason}.", count=count, reason=_REASONS[reason])
        if self.can_frames:
            yield Text("Left out {count:,}: {reason}.", count=self.can_frames, reason=_NEVER_CAN)
        if self.damage:
            yield self.damage


class BenchReplay:
    """`outcome` is up to date however `send` ends."""

    def __init__(self, replay: Replay, screen: Screen, choice: NetworkChoice) -> None:
        self._replay = replay
        self._screen = screen
        self._choice = choice
        self._interface: int | None = None
        self._schedule = Schedule(replay.speed)
        self.outcome = Outcome()

    def require_something_to_send(self) -> None:
        """Before the interface is opened. It also keeps a loop from running empty for ever."""
        trial = BenchReplay(
            Replay(self._replay.paths, self._replay.span), self._screen, self._choice
        )
        if next(trial._sendable(lambda: None), None) is None:
            counts = trial.outcome.left_out.most_common(1)
            reason = _REASONS[counts[0][0]] if counts else Text("there are none")
            if trial.outcome.can_frames > trial.outcome.left_out.total():
                reason = _NEVER_CAN
            raise InputError(Text("no packet of the capture can be sent: {reason}", reason=reason))

    def send(self, port: GuardedPort) -> None:
        outcome = self.outcome
        began: int | None = None
        postponed = 0
        for offset, packet in self._sendable(port.watch):
            if began is None:
                port.watch()
                began = time.perf_counter_ns() - offset
                first = began + offset
            _wait_until(began + postponed + offset, port)
            port.send(packet)
            now = time.perf_counter_ns()
            error = outcome.drift_ns = now - began - offset
            if error - postponed > _MOST_CATCHING_UP:  # a burst would flood the device
                postponed = error
            outcome.sent += 1
            outcome.elapsed_ns = now - first
            outcome.total_error_ns += error
            outcome.worst_error_ns = max(outcome.worst_error_ns, error)

    def _sendable(self, watch: Callable[[], None]) -> Iterator[tuple[int, bytes]]:
        file = ""
        for item, offsets in self._schedule.timed(self._replay.unpaced()):
            watch()
            if isinstance(item, FileStart):
                file = item.name
            elif isinstance(item, Damage):
                self.outcome.damage = item.describe(file)
            elif isinstance(item, list):
                for packet, offset in zip(item, offsets, strict=True):
                    screened = self._check(packet)
                    if not isinstance(screened, LeftOut):
                        yield offset, screened
                    elif find_can(packet[2].link_type, packet[3]):
                        self.outcome.can_frames += 1
                    else:
                        self.outcome.left_out[screened] += 1

    def _check(self, packet: Packet) -> bytes | LeftOut:
        screened = self._screen.check(packet)
        if isinstance(screened, LeftOut):
            return screened
        # Rings that were captured on two interfaces must not meet on one wire.
        index = packet[2].index
        if self._choice:
            network = dissect(packet).network
            if not (self._choice.matches(network) if network else self._interface == index):
                return LeftOut.OTHER_NETWORK
        if self._interface is None:
            self._interface = index
        return screened if index == self._interface else LeftOut.OTHER_NETWORK


def _wait_until(due: int, port: GuardedPort) -> None:
    while (left := due - time.perf_counter_ns()) > 0:
        if left > _SPIN:
            time.sleep(min(left - _SPIN, _LONGEST_NAP) / SECOND)
            port.watch()
