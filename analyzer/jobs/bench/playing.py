"""Plays nodes for someone who develops a device, and tells what happens round them."""

from collections.abc import Callable, Mapping

from analyzer.flnet.bench.host import Host
from analyzer.flnet.bench.nodes import Values
from analyzer.flnet.bench.rig import NAMES, USUAL_DELAY
from analyzer.flnet.bench.wire import Arrival
from analyzer.flnet.station.events import Output, State
from analyzer.flnet.station.frames import Frame
from analyzer.flnet.station.roster import MISSES_TO_DROP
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
        self._wraps_unheard: dict[int, int] = {}
        self._time = 0

    def on_event(self, number: int, event: Output) -> None:
        if event is State.LISTENING and number in self._running:
            self._say(Text("Node {node} has left the ring, and waits to join again.", node=number))
            self._running.clear()
            self._wraps_unheard.clear()

    def on_packet(self, arrival: Arrival, frame: Frame | None) -> None:
        self._record(arrival, frame)
        self._time = arrival.stamp
        if frame and frame.is_token:
            self._follow_members(frame)
        elif frame and frame.header.tcd not in RING_CODES:
            self._say(
                Text(
                    "{src} -> {dst}  {kind}  {summary}",
                    src=frame.src,
                    dst=frame.dst,
                    kind=name_of(frame.header.tcd),
                    summary=describe_message(frame.header, frame.data).summary,
                )
            )

    def _follow_members(self, token: Frame) -> None:
        state = token.advert, bool(token.header.lks & LKS_OVERLAP)
        if self._running.get(token.src) != state:
            self._running[token.src] = state
            self._say(_describe_turns(token.src, *state))
        self._wraps_unheard[token.src] = 0
        for node in list(self._wraps_unheard) if token.dst <= token.src else ():
            self._wraps_unheard[node] += 1
            if self._wraps_unheard[node] > MISSES_TO_DROP + 1:
                del self._wraps_unheard[node], self._running[node]
                self._say(Text("Node {node} has fallen silent.", node=node))

    def _say(self, event: Text) -> None:
        self._tell(Text("{time}  {event}", time=Moment(self._time), event=event))


def _describe_turns(node: int, advert: Advert, has_overlap: bool) -> Text:
    if has_overlap:
        return Text("Node {node} is in the ring without areas: they were taken.", node=node)
    areas = advert.area1.label(1), advert.area2.label(2)
    return Text("Node {node} is in the ring. Areas: {areas}", node=node, areas=areas)
