"""Listens briefly on every interface, to find the one that has FL-net or DeviceNet."""

import threading
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass, field

from analyzer.capture.live.adapters import Adapter, has_link
from analyzer.capture.live.backends import Backend
from analyzer.capture.live.canbus.links import CanLink, can_links
from analyzer.capture.live.canbus.naming import find_can_adapter
from analyzer.capture.live.messages import Order
from analyzer.capture.live.receiver import Receiver
from analyzer.capture.live.sniffer import Record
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
    stop = threading.Event()
    with ThreadPoolExecutor(_MOST_AT_ONCE) as pool:
        try:
            return list(pool.map(lambda each: _listen(each, backend, seconds, stop), hearings))
        finally:
            stop.set()


def _listen(
    hearing: Hearing, backend: Backend | None, seconds: float, stop: threading.Event
) -> Hearing:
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
            hearing.packets = source.totals.kept
        else:
            for record in _records(Order(hearing.adapter, backend), seconds, stop):
                _count(hearing, record[1])
    except InputError as error:
        hearing.error = error.text
    return hearing


def _records(order: Order, seconds: float, stop: threading.Event) -> Iterator[Record]:
    """In this process, since Windows may ask for permission in each one that listens."""
    with closing(Receiver(order)) as receiver:
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline and not stop.is_set():
            yield from receiver.listen().records
        yield from receiver.close().records


def _count(hearing: Hearing, data: bytes) -> None:
    hearing.packets += 1
    if frame := find_frame(open_envelope(ETHERNET, data), data):
        hearing.frames += 1
        network = NetworkKey.of(0, frame).id
        if network in hearing.nodes or len(hearing.nodes) < _MOST_NETWORKS:
            hearing.nodes[network].add(frame.sender(data))
