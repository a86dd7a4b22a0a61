"""How fast filters run. The aim: `show -Y` on a header field beats tshark with our plug-in."""

import argparse
import shutil
import subprocess
import sys
import tempfile
import time
from itertools import islice
from pathlib import Path

from analyzer.capture.files import CaptureFiles
from analyzer.capture.writer import PcapngWriter
from analyzer.jobs.wireshark.plugin import plugin_source
from analyzer.query.filters import compile_filter
from analyzer.simulator import Scenario, Simulation, uniform_nodes

RACED = ("flnet.c_ad1 == 8", "flnet.tcd == 65000")  # few matches, and half of all frames
MATCHED = (
    *RACED,
    "ip.addr == 192.168.250.0/28 and flnet.uls & 0x4000",
    "flnet.seq > 5",
    "frame.time_delta > 0.01",
    "flnet.data contains 12:34:56",
)


def write_capture(path: Path, frames: int) -> None:
    simulation = Simulation(Scenario(uniform_nodes(32), duration=86400))
    with path.open("wb") as stream:
        writer = PcapngWriter(stream, comment="Simulated")
        for packet in islice(simulation.packets(), frames):
            writer.write(*packet)


def seconds_matching(path: Path, text: str) -> float:
    matches, seconds = compile_filter(text).matches, 0.0
    for item in CaptureFiles([path]):
        if isinstance(item, list):
            began = time.perf_counter()
            sum(map(matches, item))
            seconds += time.perf_counter() - began
    return seconds


def seconds_and_lines(command: list[str]) -> tuple[float, int]:
    with tempfile.TemporaryFile() as out:
        began = time.perf_counter()
        subprocess.run(command, stdout=out, stderr=subprocess.DEVNULL, check=True)
        seconds = time.perf_counter() - began
        out.seek(0)
        return seconds, sum(line.lstrip()[:1].isdigit() for line in out)


def race(path: Path, plugin: Path, text: str) -> bool:
    ours, count = seconds_and_lines(
        [sys.executable, "-m", "analyzer", "show", str(path), "-Y", text]
    )
    theirs, their_count = seconds_and_lines(
        ["tshark", "-n", "-X", f"lua_script:{plugin}", "-r", str(path), "-Y", text]
    )
    print(f"{text}: flnet {ours:.2f} s, {count:,} matches; tshark {theirs:.2f} s, {their_count:,}")
    return count == their_count and ours < theirs


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frames", type=int, default=1_000_000)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path, plugin = Path(folder, "simulated.pcapng"), Path(folder, "flnet.lua")
        write_capture(path, arguments.frames)
        plugin.write_bytes(plugin_source().encode())
        print(f"{arguments.frames:,} simulated frames of 32 nodes. Matching alone:")
        for text in MATCHED:
            print(f"{arguments.frames / seconds_matching(path, text):12,.0f} a second: {text}")
        if not shutil.which("tshark"):
            print("The aim was not judged: tshark is not installed.")
            return 1
        results = [race(path, plugin, text) for text in RACED]
    print("The aim is met." if all(results) else "The aim is NOT met.")
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
