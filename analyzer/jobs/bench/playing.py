"""Plays nodes for someone who develops a device, and tells what happens round them."""

from collections.abc import Callable, Mapping

from analyzer.flnet.bench.host import Host
from analyzer.flnet.bench.nodes import Values
from analyzer.flnet.bench.rig import NAMES, USUAL_DELAY
from analyzer.flnet.bench.wire import Arrival
from analyzer.flnet.station.events import Output, State
from analyzer.flnet.station.frames import Frame
from analyzer.flnet.station.settings import Advert, Settings
from analyzer.model import Moment, Text
from dissectors.flnet.codes import RING_CODES, name_of
from dissectors.flnet.describe import describe_message
from dissectors.flnet.status import LKS_OVERLAP


def play(
    host: Host,
    nodes: Mapping[int, Advert],
    values: Values,
    duration: int,
    tell: Callable[[Text], None],
) -> None:
    host.catch_up()  # for the subnet and the encodings
    commentary = _Commentary(host.on_packet, tell)
    host.on_packet, host.on_event = commentary.on_packet, commentary.on_event
    for number, advert in nodes.items():
        host.add(Settings(number, advert, NAMES, reaction=USUAL_DELAY), controller=values)
    host.run(duration)


class _Commentary:
    def __init__(
        self, record: Callable[[Arrival, Frame | None], None], tell: Callable[[Text], None]
    ) -> None:
        self._record, self._tell = record, tell
        self._running: dict[int, tuple[Advert, bool]] = {}

    def on_event(self, number: int, event: Output) -> None:
        if event is State.LISTENING:
            self._running.clear()

    def on_packet(self, arrival: Arrival, frame: Frame | None) -> None:
        self._record(arrival, frame)
        if frame is None:
            return
        time, header = Moment(arrival.stamp), frame.header
        if header.tcd not in RING_CODES:
            self._tell(
                Text(
                    "{time}  {src} -> {dst}  {kind}  {summary}",
                    time=time,
                    src=frame.src,
                    dst=frame.dst,
                    kind=name_of(header.tcd),
                    summary=describe_message(header, frame.data).summary,
                )
            )
        state = frame.advert, bool(header.lks & LKS_OVERLAP)
        if frame.is_token and self._running.get(frame.src) != state:
            self._running[frame.src] = state
            self._tell(Text("{time}  {event}", time=time, event=_describe_turns(frame.src, *state)))


def _describe_turns(node: int, advert: Advert, has_overlap: bool) -> Text:
    if has_overlap:
        return Text("Node {node} is in the ring without areas: they were taken.", node=node)
    areas = advert.area1.label(1), advert.area2.label(2)
    return Text("Node {node} is in the ring. Areas: {areas}", node=node, areas=areas)
