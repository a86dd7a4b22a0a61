"""Seed material: the sample captures, the bench scenarios and the examples in the docs."""

import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from analyzer.capture.files import CaptureFiles
from analyzer.flnet.simulator import Simulation, load_scenario
from dissectors.flnet.codes import RING_CODES
from dissectors.flnet.frame import find_frame
from dissectors.flnet.header import Header
from dissectors.inet import open_envelope
from dissectors.link import ETHERNET

ROOT = Path(__file__).parent.parent
CAPTURES = sorted(ROOT.glob("captures/*.pcap*"))
SCENARIOS = [*sorted(ROOT.glob("docs/bench/*.toml")), ROOT / "captures/press-line.toml"]

Record = tuple[int, bytes]
"""A time in ns, and an Ethernet packet."""


def records_in(path: Path) -> list[Record]:
    batches = (item for item in CaptureFiles([path]) if isinstance(item, list))
    return [(packet[1], packet[3]) for batch in batches for packet in batch]


def split_frame(packet: bytes) -> tuple[Header, bytes] | None:
    frame = find_frame(open_envelope(ETHERNET, packet), packet)
    return (frame.header, packet[frame.data_start : frame.end]) if frame and frame.header else None


@cache
def one_of_each_code() -> list[bytes]:
    """Ethernet packets: a cold start, and a request and a response of every service."""
    server = Simulation(load_scenario(ROOT / "docs/bench/5-server.toml"))
    packets = [data for _, data in records_in(ROOT / "captures/healthy-cold-start.pcapng")]
    packets += [data for _, data, _ in server.packets()]
    return list({frame[0].tcd: data for data in packets if (frame := split_frame(data))}.values())


def messages() -> Iterator[tuple[Header, bytes]]:
    frames = filter(None, map(split_frame, one_of_each_code()))
    return (frame for frame in frames if frame[0].tcd not in RING_CODES)


def examples(page: str, language: str) -> list[str]:
    """The fenced blocks of a page of the docs."""
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)
