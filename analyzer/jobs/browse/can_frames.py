"""CAN packets, decoded with what the engine has learnt and with the frames before them."""

from collections.abc import Iterator

from analyzer.devicenet.fields.dissection import BusReader, CanDissection
from analyzer.devicenet.model.results import BusReport
from analyzer.jobs.browse.chunks import Chunks
from analyzer.model import Packet
from dissectors.can import CAN_LINK_TYPES, find_can

_RUN_UP = 512  # frames; a message's fragments, or a request and its response, lie closer


def is_can(packet: Packet) -> bool:
    link_type = packet[2].link_type
    return link_type in CAN_LINK_TYPES and find_can(link_type, packet[3]) is not None


class CanFrames:
    """It is quickest for packets in rising order."""

    def __init__(self, chunks: Chunks, buses: tuple[BusReport, ...]) -> None:
        self._chunks, self._buses = chunks, buses
        self._reader = BusReader(buses)
        self._last = 0

    def read(self, packet: Packet) -> CanDissection | None:
        """None unless it is CAN."""
        return next(self.read_run([packet])) if is_can(packet) else None

    def read_run(self, run: list[Packet]) -> Iterator[CanDissection | None]:
        """Of packets that follow one another. All must be taken."""
        first = run[0][0]
        if not first - _RUN_UP <= self._last < first:
            self._reader, self._last = BusReader(self._buses), max(0, first - _RUN_UP)
        if self._last + 1 < first:
            for skipped in self._chunks.runs(self._last + 1, first - 1):
                for packet in skipped:
                    self._reader.read(packet)
        self._last = run[-1][0]
        return map(self._reader.read, run)


def clues_of(buses: tuple[BusReport, ...]) -> list[object]:
    """While these stay equal, every frame is decoded as before."""
    return [
        (
            bus.id,
            dict(bus.usage),
            [(n.node, n.connections, bool(n.input_size), bool(n.output_size)) for n in bus.nodes],
        )
        for bus in buses
    ]
