"""Listens briefly on every interface, to find the one that has FL-net."""

from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

from analyzer.capture.live.adapters import Adapter, has_link
from analyzer.capture.live.backends import Backend
from analyzer.flnet.model.networks import NetworkKey
from analyzer.jobs.live.interface import LiveCapture
from analyzer.model import InputError, Text
from dissectors.flnet.frame import find_frame
from dissectors.inet import open_envelope
from dissectors.link import ETHERNET

_MOST_AT_ONCE = 16
_MOST_NETWORKS = 16


@dataclass
class Hearing:
    adapter: Adapter
    has_link: bool | None
    packets: int = 0
    frames: int = 0
    nodes: defaultdict[str, set[int]] = field(default_factory=lambda: defaultdict(set))
    """By network."""
    error: Text | None = None


def survey(adapters: Sequence[Adapter], backend: Backend | None, seconds: float) -> list[Hearing]:
    with ThreadPoolExecutor(_MOST_AT_ONCE) as pool:
        return list(pool.map(lambda adapter: _listen(adapter, backend, seconds), adapters))


def _listen(adapter: Adapter, backend: Backend | None, seconds: float) -> Hearing:
    hearing = Hearing(adapter, has_link(adapter))
    if hearing.has_link is False:
        return hearing
    try:
        source = LiveCapture(adapter.device, backend, seconds=seconds)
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
