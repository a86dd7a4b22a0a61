"""Listens briefly on every interface, to find the one that has FL-net or DeviceNet."""

from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

from analyzer.capture.live.adapters import Adapter, has_link
from analyzer.capture.live.backends import Backend
from analyzer.capture.live.canbus.links import CanLink, can_links
from analyzer.capture.live.canbus.naming import find_can_adapter
from analyzer.flnet.model.networks import NetworkKey
from analyzer.jobs.analysis import run_engine
from analyzer.jobs.live.interface import LiveCapture
from analyzer.model import InputError, Text
from analyzer.protocols.options import Options
from dissectors.flnet.frame import find_frame
from dissectors.inet import open_envelope
from dissectors.link import ETHERNET

_MOST_AT_ONCE = 16
_MOST_NETWORKS = 16


@dataclass
class Hearing:
    adapter: Adapter
    has_link: bool | None
    can_link: CanLink | None = None
    packets: int = 0
    frames: int = 0
    nodes: defaultdict[str, set[int]] = field(default_factory=lambda: defaultdict(set))
    """By network."""
    has_only_errors: bool = False
    error: Text | None = None


def survey(adapters: Sequence[Adapter], backend: Backend | None, seconds: float) -> list[Hearing]:
    """SocketCAN links are added. Only those that are already listen-only are opened."""
    links = can_links()
    named = {name: Adapter(name, name) for name in links} | {a.device: a for a in adapters}
    hearings = [Hearing(a, has_link(a), links.get(a.device)) for a in sorted(named.values())]
    with ThreadPoolExecutor(_MOST_AT_ONCE) as pool:
        return list(pool.map(lambda hearing: _listen(hearing, backend, seconds), hearings))


def _listen(hearing: Hearing, backend: Backend | None, seconds: float) -> Hearing:
    if hearing.has_link is False:
        return hearing
    try:
        name = hearing.adapter.device
        if adapter := hearing.can_link and find_can_adapter(name, None, may_ack=False):
            source = LiveCapture(adapter, seconds=seconds)
            for bus in run_engine(source, Options()).buses:
                hearing.frames += bus.frames
                hearing.nodes[bus.id] = {node.node for node in bus.nodes}
            hearing.has_only_errors = bool(source.totals.kept and not source.has_heard)
        else:
            source = LiveCapture(name, backend, seconds=seconds)
            for item in source:
                for packet in item if isinstance(item, list) else ():
                    _count(hearing, packet[3])
        hearing.packets = source.totals.kept + source.totals.ignored
    except InputError as error:
        hearing.error = error.text
    return hearing


def _count(hearing: Hearing, data: bytes) -> None:
    if frame := find_frame(open_envelope(ETHERNET, data), data):
        hearing.frames += 1
        network = NetworkKey.of(0, frame).id
        if network in hearing.nodes or len(hearing.nodes) < _MOST_NETWORKS:
            hearing.nodes[network].add(frame.sender(data))
