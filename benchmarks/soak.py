"""`flnet capture` left alone: a busy ring, a fault every few seconds, and a hook that hangs.

Run as root, on Linux: python -m benchmarks.soak [--minutes 30] [--rate 20000]
Everything is sent across a veth pair, in a network namespace that this program makes.
"""

import argparse
import multiprocessing
import random
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from itertools import cycle, islice
from pathlib import Path
from typing import NamedTuple

from prometheus_client.parser import text_string_to_metric_families

from benchmarks.live_capture import NODES, endless_ring
from tests.namespaces import Cable, own_network

BUDGET = 1_000_000_000
MOST_GROWTH = 1.1
_BETWEEN_FAULTS = (2, 3, 8)  # the last is long enough to end an incident
_TIMEOUT = 0.27  # a little over the ring's TW


class Use(NamedTuple):
    memory: int
    handles: int
    disk: int


def send_stretches(cable: Cable, stretches: list[tuple[int, int]], rate: int) -> None:
    """Each is a count of rotations, in the last of which one node misses its turn."""
    ring, began, sent = endless_ring(), time.monotonic(), 0
    missed: Counter[int] = Counter()

    def renumbered(data: bytes) -> bytes:
        """A node that sends nothing uses no IP id."""
        ip_id = int.from_bytes(data[18:20]) - 2 * missed[data[29]] & 0xFFFF
        return data[:18] + ip_id.to_bytes(2) + data[20:]

    for rotations, node in stretches:
        count, done = 2 * (NODES * (rotations - 1) + node - 1), 0
        start, sent = time.monotonic(), sent + 2 * (NODES * rotations - 1)
        seconds = max(0.001, began + sent / rate - _TIMEOUT - start)
        while done < count:
            due = min(count, int(count * (time.monotonic() - start) / seconds))
            cable.send(map(renumbered, islice(ring, due - done)))
            done = due
            time.sleep(0.0005)
        next(ring), next(ring)
        missed[node] += 1
        time.sleep(_TIMEOUT)
        cable.send(map(renumbered, islice(ring, 2 * (NODES - node))))
    cable.send(map(renumbered, islice(ring, 4 * NODES)))


def use_of(pid: int, folder: Path) -> Use:
    """Of the program and its capture process."""
    memory = handles = disk = 0
    for each in (pid, *Path(f"/proc/{pid}/task/{pid}/children").read_text().split()):
        memory += int(Path(f"/proc/{each}/statm").read_text().split()[1]) * 4096
        handles += len(list(Path(f"/proc/{each}/fd").iterdir()))
    for path in folder.rglob("*.*"):
        with suppress(FileNotFoundError):
            disk += path.stat().st_size
    return Use(memory, handles, disk)


def soak(cable: Cable, folder: Path, stretches: list[tuple[int, int]], rate: int) -> list[Use]:
    (folder / "watch").mkdir()
    command = [sys.executable, "-m", "analyzer", "capture", "-i", "laptop", "--lang", "en"]
    command += ["-w", f"{folder}/watch/line.pcapng", "--budget", f"{BUDGET}B"]
    command += ["--trigger", "warning", "--after", "1", "--delete-old-incidents"]
    command += ["--on-event", "sleep 86400", "--metrics-file", f"{folder}/flnet.prom"]
    log, uses = folder / "log.txt", []
    with log.open("w") as out, subprocess.Popen(command, stdout=out, stderr=out) as watch:
        try:
            while "Recording from" not in log.read_text() and watch.poll() is None:
                time.sleep(0.1)
            context = multiprocessing.get_context("fork")
            sender = context.Process(target=send_stretches, args=(cable, stretches, rate))
            sender.daemon = True
            sender.start()
            while sender.is_alive():
                uses.append(use_of(watch.pid, folder / "watch"))
                sender.join(1)
        finally:
            watch.terminate()
    print(*log.read_text().splitlines()[-5:], sep="\n")
    return uses


def judge(uses: list[Use], metrics: str, stretches: list[tuple[int, int]]) -> dict[str, bool]:
    samples = [it for family in text_string_to_metric_families(metrics) for it in family.samples]
    values = {each.name: int(each.value) for each in samples}
    sent = sum(2 * (NODES * rotations - 1) for rotations, _ in stretches) + 4 * NODES
    recorded, skipped = values["flnet_packets_total"], values["flnet_unanalyzed_packets_total"]
    found: Counter[int] = Counter()
    for each in samples:
        if each.name == "flnet_timeouts_total":
            found[int(each.labels["node"])] += int(each.value)
    print(f"{sent:,} frames sent, {recorded:,} recorded, {recorded - skipped:,} analyzed")
    print(f"{len(stretches):,} faults made, {found.total():,} timeouts counted")
    sixths = [uses[n * len(uses) // 6 : (n + 1) * len(uses) // 6] for n in range(6)]
    peaks = [Use(*map(max, zip(*part, strict=True))) for part in sixths]
    for number, (memory, handles, disk) in enumerate(peaks, 1):
        sizes = f"{memory / 1e6:.0f} MB of memory, {disk / 1e6:.0f} MB on disk"
        print(f"sixth {number}: at most {sizes}, {handles} handles")
    return {
        "flat memory": peaks[-1].memory <= MOST_GROWTH * peaks[1].memory,
        "flat handles": peaks[-1].handles <= peaks[1].handles + 2,  # those of a hook as it starts
        "budget kept": max(each.disk for each in peaks) <= BUDGET,
        "no frame lost": recorded == sent and not skipped,
        "every fault counted at its node": found == Counter(node for _, node in stretches),
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=30)
    parser.add_argument("--rate", type=int, default=20_000)
    arguments = parser.parse_args()
    count = round(60 * arguments.minutes / sum(_BETWEEN_FAULTS) * len(_BETWEEN_FAULTS))
    nodes = random.Random(0)
    stretches = [
        (seconds * arguments.rate // (2 * NODES), nodes.randint(1, NODES))
        for seconds in islice(cycle(_BETWEEN_FAULTS), count)
    ]
    with own_network(sys.exit), Cable() as cable, tempfile.TemporaryDirectory() as folder:
        began = time.monotonic()
        uses = soak(cable, Path(folder), stretches, arguments.rate)
        print(f"{(time.monotonic() - began) / 60:.1f} minutes")
        aims = judge(uses, Path(folder, "flnet.prom").read_text(), stretches)
    for aim, is_met in aims.items():
        print(f"{aim}: {'met' if is_met else 'NOT MET'}")
    return 0 if all(aims.values()) else 1


if __name__ == "__main__":
    sys.exit(main())
