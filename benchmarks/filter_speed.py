"""How fast filters run. The aim: `show -Y` on a header field beats tshark with a Lua plug-in.

Run: python benchmarks/filter_speed.py [--frames N] [--plugin FILE.lua]

Without `--plugin`, tshark gets the least that a Lua dissector can do: the header's fields only.
"""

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
from analyzer.query.filters import compile_filter
from analyzer.simulator import Scenario, Simulation, uniform_nodes
from dissectors.flnet.codes import CYCLIC_PORT, JOIN_PORT
from dissectors.flnet.header import FIELDS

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


def header_dissector() -> str:
    fields = ", ".join(f'ProtoField.uint{8 * f.size}("flnet.{f.name}")' for f in FIELDS)
    rows = "\n".join(f"t:add(f[{at}], b({f.offset}, {f.size}))" for at, f in enumerate(FIELDS, 1))
    return f"""local p, f = Proto("flnet", "FL-net"), {{{fields}}}
        p.fields = f
        function p.dissector(b, _, tree) local t = tree:add(p, b()) {rows} end
        DissectorTable.get("udp.port"):add("{CYCLIC_PORT}-{JOIN_PORT}", p)"""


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
    parser.add_argument("--plugin", type=Path)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path, plugin = Path(folder, "simulated.pcapng"), Path(folder, "header.lua")
        write_capture(path, arguments.frames)
        plugin.write_text(header_dissector())
        print(f"{arguments.frames:,} simulated frames of 32 nodes. Matching alone:")
        for text in MATCHED:
            print(f"{arguments.frames / seconds_matching(path, text):12,.0f} a second: {text}")
        if not shutil.which("tshark"):
            print("The aim was not judged: tshark is not installed.")
            return 1
        results = [race(path, arguments.plugin or plugin, text) for text in RACED]
    print("The aim is met." if all(results) else "The aim is NOT met.")
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
