"""Live capture at full rate and under overload, and the drift of a replay.

Run as root, on Linux: python -m benchmarks.live_capture [--seconds 60] [--rate 40000]
Everything is sent across a veth pair, in a network namespace that this program makes.
"""

import argparse
import multiprocessing
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import cycle, islice
from pathlib import Path

from analyzer.capture.files import CaptureFiles
from analyzer.capture.live.recording import RecordingPlan
from analyzer.flnet.simulator import Scenario, Simulation, uniform_nodes
from analyzer.jobs.live.interface import LiveCapture
from analyzer.jobs.live.watch import Watch
from analyzer.model.packets import Drops, FileStart, Item
from analyzer.model.units import milliseconds
from analyzer.protocols.options import Options
from analyzer.protocols.results import Analysis
from tests.namespaces import Cable, own_network

NODES = 32
OVERLOAD_FRAMES = 1_000_000
MOST_DRIFT_MS = 10


def endless_ring() -> Iterator[bytes]:
    """One simulated rotation, again and again, with each node's IP id counting on."""
    nodes = tuple(replace(node, tw=255) for node in uniform_nodes(NODES))
    packets = Simulation(Scenario(nodes, duration=1)).packets()
    rotation = [packet[1] for packet in islice(packets, 4 * NODES, 6 * NODES)]
    ids = [0] * 256
    for data in cycle(rotation):
        ids[data[29]] = ip_id = (ids[data[29]] + 1) & 0xFFFF
        yield data[:18] + ip_id.to_bytes(2) + data[20:]


def send_ring(cable: Cable, count: int, rate: float) -> None:
    ring, sent = endless_ring(), 1
    cable.send([next(ring)])
    began = time.monotonic()
    while sent < count:
        due = min(count, int((time.monotonic() - began) * rate))
        cable.send(islice(ring, max(0, due - sent)))
        sent = max(sent, due)
        time.sleep(0.0005)


def listen(source: LiveCapture, send: Callable[[], None], pause: float = 0) -> tuple[Analysis, int]:
    """The analysis of what `send` sends from another process, and the losses that it was told."""
    sender = multiprocessing.get_context("fork").Process(target=send)
    lost = 0

    def stop_after_sender() -> None:
        sender.join()
        source.stop()

    def items() -> Iterator[Item]:
        nonlocal lost
        for item in source:
            if isinstance(item, FileStart):
                sender.start()
                threading.Thread(target=stop_after_sender).start()
            lost += item.count if isinstance(item, Drops) else 0
            yield item
            if pause and sender.is_alive():
                time.sleep(pause)

    return Watch(Options(), lambda _: None).run(items()), lost


def blamed(analysis: Analysis) -> list[str]:
    return [f.key for f in analysis.findings if f.node is not None and not f.doubtful]


def full_rate(cable: Cable, folder: Path, seconds: float, rate: int) -> bool:
    path, count = folder / "rate.pcapng", round(seconds * rate)
    source = LiveCapture("laptop", recording=RecordingPlan(path))
    analysis, lost = listen(source, lambda: send_ring(cable, count, rate))
    recorded = sum(len(item) for item in CaptureFiles([path]) if isinstance(item, list))
    path.unlink()
    capture = analysis.capture
    reached = 1000 * count / milliseconds((capture.end_ns or 1) - (capture.start_ns or 0))
    print(
        f"Full rate: {count:,} sent at {reached:,.0f} a second, {recorded:,} recorded, "
        f"{capture.frames:,} analyzed, {lost:,} lost; blamed: {blamed(analysis) or 'nobody'}"
    )
    return count == recorded == capture.frames and reached >= 0.99 * rate and not blamed(analysis)


def overload(cable: Cable) -> bool:
    """The capture process is halted for a while, and the analysis is slowed throughout."""
    source = LiveCapture("laptop")
    source.order = replace(source.order, backlog_bytes=4_000_000)
    children = Path(f"/proc/self/task/{threading.get_native_id()}/children").resolve()

    def send() -> None:
        (capture,) = {int(pid) for pid in children.read_text().split()} - {os.getpid()}
        ring = endless_ring()
        cable.send(islice(ring, OVERLOAD_FRAMES // 4))
        os.kill(capture, signal.SIGSTOP)
        try:
            cable.send(islice(ring, OVERLOAD_FRAMES // 4))
        finally:
            os.kill(capture, signal.SIGCONT)
        cable.send(islice(ring, OVERLOAD_FRAMES // 2))

    analysis, lost = listen(source, send, pause=0.1)
    frames, totals = analysis.capture.frames, source.totals
    print(
        f"Overload: {OVERLOAD_FRAMES:,} sent, {frames:,} analyzed, {lost:,} counted as lost "
        f"({totals.dropped:,} in the kernel); blamed: {blamed(analysis) or 'nobody'}"
    )
    return lost > 0 and frames + lost == OVERLOAD_FRAMES and not blamed(analysis)


def drift(folder: Path, seconds: float) -> bool:
    """By the kernel's timestamps at the other end of the cable."""
    path = folder / "replay.pcapng"
    with path.open("wb") as stream:
        Simulation(Scenario(uniform_nodes(8), duration=seconds)).write(stream)
    source = LiveCapture("plant")
    items = iter(source)
    next(items)
    command = [sys.executable, "-m", "analyzer", "replay", str(path), "-i", "laptop", "--send"]
    subprocess.run(command, check=True, capture_output=True)
    source.stop()
    heard, meant = (
        [packet[1] for item in each if isinstance(item, list) for packet in item]
        for each in (items, CaptureFiles([path]))
    )
    errors = [
        milliseconds(a - heard[0] - (b - meant[0])) for a, b in zip(heard, meant, strict=True)
    ]
    ranked = sorted(map(abs, errors))
    print(
        f"Replay: drift {errors[-1]:.3f} ms after {seconds:g} s; error of {len(heard):,} frames: "
        f"median {ranked[len(ranked) // 2]:.3f} ms, worst {ranked[-1]:.3f} ms"
    )
    return abs(errors[-1]) < MOST_DRIFT_MS


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--rate", type=int, default=40_000)
    arguments = parser.parse_args()
    with own_network(sys.exit), Cable() as cable, tempfile.TemporaryDirectory() as folder:
        aims = {
            "none lost": full_rate(cable, Path(folder), arguments.seconds, arguments.rate),
            "every loss counted, nobody blamed": overload(cable),
            f"drift under {MOST_DRIFT_MS} ms": drift(Path(folder), arguments.seconds),
        }
    for aim, is_met in aims.items():
        print(f"{aim}: {'met' if is_met else 'NOT MET'}")
    return 0 if all(aims.values()) else 1


if __name__ == "__main__":
    sys.exit(main())
