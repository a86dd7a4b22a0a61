"""Time and peak memory of `flnet`, beside its peers, on simulated captures. It needs Linux.

This process imports nothing of the analyzer, because a child's peak memory starts at its parent's.
"""

import argparse
import compileall
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path
from subprocess import DEVNULL
from typing import NamedTuple

ROOT = Path(__file__).parents[1]
FLNET = [sys.executable, "-m", "analyzer"]
SCAPY = (
    "import sys, dissectors.flnet.layers; from scapy.utils import PcapReader\n"
    "for packet in PcapReader(sys.argv[1]): pass"
)
PYSHARK = (
    "import sys, pyshark\nfor packet in pyshark.FileCapture(sys.argv[1], keep_packets=False): pass"
)
SLOW_PEER_FRAMES = 10_000
FILTERS = ("flnet.c_ad1 == 8", "flnet.tcd == 65000")  # one node's frames, and half of all
REAL = ("real-ring", "machine")
HARD = ("254-nodes", "faults", "messages", "other-traffic", "fixed-ids")
HOSTILE = ("random-headers", "many-subnets")


class Cost(NamedTuple):
    seconds: float
    megabytes: float


@dataclass
class Bench:
    folder: Path
    frames: int
    runs: int
    earlier: Path | None
    """A checkout to hold the hard captures against."""
    missed: list[str] = field(default_factory=list)

    def capture(self, source: str | Path, frames: int, suffix: str = "pcap") -> Path:
        path = self.folder / f"{Path(source).stem}-{frames}.{suffix}"
        if not path.exists():
            module = [sys.executable, "-m", "benchmarks.workloads"]
            subprocess.run([*module, str(source), str(frames), str(path)], check=True)
        return path

    def measure(self, label: str, *command: str | Path, runs: int = 0) -> Cost:
        costs = sorted(_run(command) for _ in range(runs or self.runs))
        cost = Cost(costs[len(costs) // 2].seconds, max(cost.megabytes for cost in costs))
        print(f"{label:<44} {cost.seconds:7.2f} s {cost.megabytes:6.0f} MB", flush=True)
        return cost

    def aim(self, claim: str, is_met: bool) -> None:
        print(f"    {'met   ' if is_met else 'MISSED'}  {claim}", flush=True)
        if not is_met:
            self.missed.append(claim)


def _run(command: tuple[str | Path, ...], checkout: Path = ROOT) -> Cost:
    began = time.perf_counter()
    with subprocess.Popen(command, cwd=checkout, stdout=DEVNULL, stderr=DEVNULL) as child:
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        raise SystemExit(f"{command} ended with status {child.returncode}")
    return Cost(time.perf_counter() - began, usage.ru_maxrss / 1024)


def against_tshark(bench: Bench, path: Path, least: tuple[int, ...], runs: int = 0) -> Cost:
    ours = bench.measure(f"flnet analyze, {path.name}", *FLNET, "analyze", path)
    theirs = bench.measure(
        "tshark -q -z expert", "tshark", "-nq", "-z", "expert", "-r", path, runs=runs
    )
    bench.measure("capinfos (reading only)", "capinfos", path, runs=runs)
    ratio = theirs.seconds / ours.seconds
    print(f"            {ratio:.1f} times as fast as tshark")
    for each in least:
        bench.aim(f"at least {each} times", ratio >= each)
    bench.aim("under 100 MB", ours.megabytes < 100)
    return ours


def against_peers(bench: Bench, pcap: Path) -> None:
    for path in (bench.capture(name, bench.frames) for name in REAL):
        against_tshark(bench, path, least=(), runs=1)
        against_earlier(bench, path, runs=1)
    for path in (bench.capture(pcap, bench.frames, "pcapng"), pcap):
        ours = against_tshark(bench, path, least=(8, 12))
    sample = bench.capture(pcap, min(bench.frames, SLOW_PEER_FRAMES))
    for name, script in (("Scapy", SCAPY), ("pyshark", PYSHARK)):
        label = f"{name}, dissecting {SLOW_PEER_FRAMES:,} frames"
        cost = bench.measure(label, sys.executable, "-c", script, sample, runs=1)
        ratio = cost.seconds / SLOW_PEER_FRAMES / (ours.seconds / bench.frames)
        print(f"            flnet analyze is {ratio:.0f} times as fast for each frame")


def other_commands(bench: Bench, pcap: Path) -> None:
    small = bench.measure("flnet analyze, 500 frames", *FLNET, "analyze", bench.capture(pcap, 500))
    bench.aim("under half a second", small.seconds < 0.5)
    against_analyze(bench, "memory --changes, one word", "memory", pcap, "--changes", "CW0000")
    against_analyze(bench, "check", "check", pcap)
    against_analyze(
        bench, "check, with 21 % messages", "check", bench.capture("messages", bench.frames)
    )
    against_analyze(bench, "analyze as HTML", "analyze", pcap, "--format", "html")
    against_analyze(bench, "compare, for each capture", "compare", pcap, str(pcap), captures=2)
    for text in (FILTERS[0], "flnet.rct > 200"):
        against_analyze(bench, f"show -Y '{text}'", "show", pcap, "-Y", text)


def against_analyze(
    bench: Bench, label: str, command: str, path: Path, *arguments: str, captures: int = 1
) -> None:
    """Run in turn, since a shared machine's speed drifts by more than the two differ."""
    pairs = [
        (_run((*FLNET, "analyze", path)), _run((*FLNET, command, path, *arguments)))
        for _ in range(bench.runs)
    ]
    ratios = sorted(cost.seconds / captures / base.seconds for base, cost in pairs)
    ratio, megabytes = ratios[len(ratios) // 2], max(cost.megabytes for _, cost in pairs)
    print(f"flnet {label}: {ratios[0]:.2f} to {ratios[-1]:.2f} times analyze, {megabytes:.0f} MB")
    bench.aim(
        f"{ratio:.2f} times analyze (at most 2), under 150 MB", ratio <= 2 and megabytes < 150
    )


def stops(bench: Bench) -> None:
    """On the machine, and on busy networks where the condition comes true all the time."""
    line, ring = (bench.capture(name, bench.frames) for name in ("machine", "healthy"))
    for path, first, second, chart in (
        (line, "CB0000-0", "CB0002-1", ("CB000?-?", "CW0000..0005")),
        (ring, "CB0000-0", "CB0004-1", ("CB0000-*", "CW0000..0007")),
        (bench.capture("devicenet", bench.frames, "log"), "1:IN0-0", "2:IN0-1", ("3:IN0..7",)),
    ):
        bench.measure(f"flnet analyze, {path.name}", *FLNET, "analyze", path)
        stop = f"falls('{first}')"
        against_analyze(bench, "events", "events", path)
        for label, arguments in (
            ("--first-out", ("--first-out", stop)),
            ("--delay", ("--delay", stop, f"rises('{second}')")),
            ("as a chart", chart),
        ):
            against_analyze(bench, f"signals {label}", "signals", path, *arguments)


def filters(bench: Bench, pcap: Path) -> None:
    plugin = ("-X", f"lua_script:{ROOT / 'wireshark/flnet.lua'}")
    for text in FILTERS:
        ours = bench.measure(f"flnet show -Y '{text}'", *FLNET, "show", pcap, "-Y", text, runs=1)
        theirs = bench.measure(
            "tshark -Y, with our plug-in", "tshark", "-n", *plugin, "-r", pcap, "-Y", text, runs=1
        )
        ratio = theirs.seconds / ours.seconds
        bench.aim(f"{ratio:.1f} times as fast as tshark (over 1)", ratio > 1)


def scaling(bench: Bench, pcap: Path) -> None:
    long = bench.capture(pcap, 10 * bench.frames)
    against_tshark(bench, long, least=(12, 20), runs=1)
    long.unlink()


def against_earlier(bench: Bench, path: Path, runs: int) -> None:
    command: tuple[str | Path, ...] = (*FLNET, "analyze", path)
    if earlier := bench.earlier:
        ratios = sorted(_run(command).seconds / _run(command, earlier).seconds for _ in range(runs))
        ratio = ratios[len(ratios) // 2]
        bench.aim(f"{ratio:.2f} times as long as in {earlier.name} (at most 1)", ratio <= 1)


def hard_captures(bench: Bench) -> None:
    for name in HARD:
        path = bench.capture(name, bench.frames)
        cost = bench.measure(f"flnet analyze, {name}", *FLNET, "analyze", path)
        bench.aim("under 100 MB", cost.megabytes < 100)
        against_earlier(bench, path, bench.runs)
    for name in HOSTILE:
        path = bench.capture(name, bench.frames)
        cost = bench.measure(f"flnet analyze, {name}", *FLNET, "analyze", path, runs=1)
        bench.aim("under 300 MB", cost.megabytes < 300)
        seconds = cost.seconds * 1_000_000 / bench.frames
        bench.aim(f"{seconds:.0f} s a million (at most 60)", seconds <= 60)
        bench.aim(f"{seconds:.0f} s a million (better, at most 30)", seconds <= 30)
        against_earlier(bench, path, runs=1)


def rings(bench: Bench) -> None:
    pcap = bench.capture("healthy", bench.frames)
    against_peers(bench, pcap)
    other_commands(bench, pcap)
    filters(bench, pcap)
    scaling(bench, pcap)


def buses(bench: Bench) -> None:
    log = bench.capture("devicenet", bench.frames, "log")
    ours = bench.measure("flnet analyze, DeviceNet as a candump log", *FLNET, "analyze", log)
    tshark = ("tshark", "-nq", "-z", "expert", "-d", "can.subdissector,devicenet", "-r", log)
    theirs = bench.measure("tshark -q -z expert, with its DeviceNet", *tshark)
    ratio = theirs.seconds / ours.seconds
    bench.aim(f"{ratio:.1f} times as fast as tshark (at least 1)", ratio >= 1)
    bench.aim(f"{ratio:.1f} times as fast as tshark (better, at least 3)", ratio >= 3)
    bench.aim("under 100 MB", ours.megabytes < 100)


PROTOCOLS = {"flnet": rings, "hard": hard_captures, "devicenet": buses, "stops": stops}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frames", type=int, default=1_000_000)
    parser.add_argument("--runs", type=int, default=3, help="the median counts")
    parser.add_argument("--keep", type=Path, help="a folder that keeps the captures for next time")
    parser.add_argument(
        "--protocol", "--part", choices=PROTOCOLS, action="append", help="default: all"
    )
    parser.add_argument("--against", type=Path, help="an earlier checkout, for the hard captures")
    arguments = parser.parse_args()
    for checkout in filter(None, (ROOT, arguments.against)):
        for package in ("analyzer", "dissectors"):  # as installing does
            compileall.compile_dir(checkout / package, quiet=1)
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(
            (arguments.keep or Path(scratch)).absolute(),
            arguments.frames,
            arguments.runs,
            arguments.against,
        )
        bench.folder.mkdir(parents=True, exist_ok=True)
        print(f"{bench.frames:,} simulated frames; the median of {bench.runs} runs")
        for name in arguments.protocol or PROTOCOLS:
            PROTOCOLS[name](bench)
    return bool(bench.missed)


if __name__ == "__main__":
    sys.exit(main())
