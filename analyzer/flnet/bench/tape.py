"""What passed on the wire: recorded in a file, and kept for the running step to look at."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from itertools import groupby
from pathlib import Path
from typing import BinaryIO, NamedTuple

from analyzer.capture.writer import PcapngWriter
from analyzer.flnet.bench.host import Host
from analyzer.flnet.bench.wire import Arrival
from analyzer.flnet.station.frames import Frame
from analyzer.model import MILLISECOND, Item, Packet, Seam
from analyzer.model.packets import commented
from analyzer.version import __version__
from dissectors.flnet.codes import Tcd
from dissectors.flnet.header import encode_header

_MOST_KEPT = 100_000
_OPEN = 2**62


class Seen(NamedTuple):
    number: int
    """In the recording."""
    stamp: int
    is_ours: bool
    is_device: bool
    frame: Frame

    @property
    def tcd(self) -> int:
        return self.frame.header.tcd

    @property
    def datagram(self) -> bytes:
        """Without ACKs."""
        return encode_header(self.frame.header) + self.frame.data

    @property
    def is_in_turn(self) -> bool:
        """Only the token's holder may send it."""
        return self.tcd not in (Tcd.TRIGGER, Tcd.PARTICIPATION)

    def ms_after(self, other: "Seen") -> float:
        return (self.stamp - other.stamp) / MILLISECOND


Match = Callable[[Seen], bool]


def by_device(seen: Seen) -> bool:
    return seen.is_device


def device_token(seen: Seen) -> bool:
    return seen.is_device and seen.frame.is_token


def in_turn(seen: Seen) -> bool:
    return seen.is_in_turn


def our_token_to(node: int) -> Match:
    return lambda seen: seen.is_ours and seen.frame.is_token and seen.frame.dst == node


class Recording:
    def __init__(self, stream: BinaryIO, path: Path) -> None:
        self._stream, self._path = stream, path
        comment = "A test bench: flnet played the nodes whose MAC addresses begin with 02:46:4c."
        self._writer = PcapngWriter(stream, comment=comment, application=f"flnet {__version__}")
        self._comments: tuple[str, ...] = ()

    def remark(self, comment: str) -> None:
        """It goes with the next packet."""
        self._comments = (comment,)

    def flush(self) -> Path:
        self._stream.flush()
        return self._path

    def write(self, arrival: Arrival) -> None:
        packet, self._comments = commented(arrival.packet, self._comments), ()
        self._writer.write(arrival.stamp, packet, len(packet))


class Tape:
    def __init__(self, host: Host, device: int, recording: Recording | None) -> None:
        """Without a `device`, it only records."""
        self.recording = recording
        self.count = 0
        self.last_of_device: Seen | None = None
        self.last_trigger: Seen | None = None
        self.last_heard_at = self.last_trigger_at = 0
        """When those frames of the device came, by the wire's clock."""
        self.last_of_ours = self.last_sent_at = 0
        self.on_seen: Callable[[Seen], None] = lambda _: None
        self._left_out: list[range] = []
        self.host = host
        self.device = device
        self._frames: list[Seen] = []
        host.on_packet, host.on_late = self._add, self.leave_out

    def leave_out(self) -> None:
        """What follows would mislead the rules, which do not know what we did to the ring."""
        if not self._left_out or self._left_out[-1].stop != _OPEN:
            self._left_out.append(range(self.count + 1, _OPEN))

    def stop_leaving_out(self) -> None:
        if self._left_out and self._left_out[-1].stop == _OPEN:
            self._left_out[-1] = range(self._left_out[-1].start, self.count + 1)

    def for_the_rules(self, recorded: Iterable[Item]) -> Iterator[Item]:
        starts = [span.start for span in self._left_out]

        def is_left_out(packet: Packet) -> bool:
            place = bisect_right(starts, packet[0])
            return place > 0 and packet[0] in self._left_out[place - 1]

        for item in recorded:
            if isinstance(item, list):
                for leaves_out, packets in groupby(item, is_left_out):
                    yield Seam() if leaves_out else list(packets)
            else:
                yield item

    def clear(self) -> None:
        self._frames = []

    def find(self, matches: Match, after: Seen | None = None) -> list[Seen]:
        first = after.number if after else 0
        return [seen for seen in self._frames if seen.number > first and matches(seen)]

    def follow(self, patience: int, after: Seen | None = None) -> Iterator[Seen]:
        """The frames since `after`, or else from now on, while the nodes run for so long."""
        frames, wire = self._frames, self.host.wire
        place, end = len(frames), wire.now() + patience
        while after and place and frames[place - 1].number > after.number:
            place -= 1

        def has_more() -> bool:
            return place < len(frames)

        while has_more() or (wire.now() < end and self.host.run(end - wire.now(), has_more)):
            place += 1
            yield frames[place - 1]

    def wait_for(self, matches: Match, patience: int, after: Seen | None = None) -> Seen | None:
        return next(filter(matches, self.follow(patience, after)), None)

    def _add(self, arrival: Arrival, frame: Frame | None) -> None:
        self.count += 1
        if self.recording:
            self.recording.write(arrival)
        if frame is None:
            return
        is_device = frame.src == self.device and not arrival.is_ours
        seen = Seen(self.count, arrival.stamp, arrival.is_ours, is_device, frame)
        if self.device and len(self._frames) < _MOST_KEPT:
            self._frames.append(seen)
        self.on_seen(seen)
        if is_device:
            self.last_of_device, self.last_heard_at = seen, arrival.at
            if seen.tcd == Tcd.TRIGGER:
                self.last_trigger, self.last_trigger_at = seen, arrival.at
        elif arrival.is_ours:
            self.last_of_ours, self.last_sent_at = seen.number, arrival.at
