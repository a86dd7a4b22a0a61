"""The TUI on a large simulated capture, in a pseudo-terminal. It needs Linux.

The aims, for five million frames: the first screen within 1.5 s, every key answered within
100 ms, a filter that can be cancelled, and under 400 MB over all processes. Loading may take twice
as long as `flnet analyze`.

Run: python -m benchmarks.tui_size [--frames N] [--protocol devicenet]
"""

import argparse
import compileall
import fcntl
import os
import pty
import re
import select
import struct
import subprocess
import sys
import tempfile
import termios
import time
from collections.abc import Iterator
from contextlib import suppress
from itertools import cycle
from pathlib import Path

import analyzer
import dissectors
from benchmarks import workloads

FIRST_SCREEN_SECONDS, KEY_SECONDS, MEGABYTES, TIMES_ANALYZE = 1.5, 0.1, 400, 2
_SIMULATED_FRAMES = 100_000
_PATIENCE_SECONDS = 30
_PAUSE_SECONDS = 0.25
_ESCAPE_SEQUENCE = re.compile(rb"\x1b\[[0-9;?<>]*[ $]?[A-Za-z]")
_DOWN, _HOME, _END, _ESCAPE = "\x1b[B", "\x1b[H", "\x1b[F", "\x1b[27u"
_OVERVIEW = "nodes (in the ring|on the bus)"
_LAST_VERDICT = r"(HEALTHY|CANNOT TELL|WARNING|FAULT) (?!so far)."
_ROUND = (  # a key, and what is drawn in answer
    ("3", "Filter:"),
    (_END, r"Frame \d{4,} of"),
    (_HOME, "Frame 1 of"),
    (_DOWN, "Frame 2 of"),
    (_DOWN, "Frame 3 of"),
    (_END, r"Frame \d{4,} of"),
    ("4", "The whole capture"),
    ("r", "across"),
    ("0", "The whole capture"),
    ("5", "Map by owner|I/O at frame"),
    ("6", "Service"),
    ("2", "Severity"),
    ("1", _OVERVIEW),
)


class Terminal:
    def __init__(self, command: list[str], columns: int, rows: int) -> None:
        self._end, theirs = pty.openpty()
        fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", rows, columns, 0, 0))
        environment = {**os.environ, "TERM": "xterm-256color", "LC_ALL": "C.UTF-8"}
        self.process = subprocess.Popen(
            command, stdin=theirs, stdout=theirs, stderr=theirs, env=environment
        )
        os.close(theirs)
        self.last_output = ""

    def seconds_until(self, pattern: str, keys: str = "", patience: float = 0) -> float:
        began, output = time.monotonic(), b""
        os.write(self._end, keys.encode())
        while not re.search(pattern, _plain(output)):
            if time.monotonic() - began > max(patience, _PATIENCE_SECONDS):
                raise TimeoutError(f"{keys!r} did not bring {pattern!r}")
            output += self._read(1)
        self.last_output = _plain(output)
        return time.monotonic() - began

    def rest(self, seconds: float = _PAUSE_SECONDS) -> str:
        end, output = time.monotonic() + seconds, b""
        while (left := end - time.monotonic()) > 0:
            output += self._read(left)
        return self.last_output + _plain(output)

    def close(self) -> None:
        self.process.terminate()
        with suppress(OSError):
            self.rest(_PATIENCE_SECONDS)
        self.process.wait()

    def _read(self, seconds: float) -> bytes:
        return (
            os.read(self._end, 1 << 16) if select.select([self._end], [], [], seconds)[0] else b""
        )


def _plain(output: bytes) -> str:
    return _ESCAPE_SEQUENCE.sub(b"", output).decode(errors="replace")


def peak_megabytes(pid: int) -> Iterator[float]:
    """Of the process and of each of its descendants."""
    status = Path(f"/proc/{pid}/status").read_text()
    yield int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    for children in Path(f"/proc/{pid}/task").glob("*/children"):
        for child in children.read_text().split():
            yield from peak_megabytes(int(child))


def press_keys_while_loading(terminal: Terminal) -> list[float]:
    waits = []
    for keys, answer in cycle(_ROUND):
        waits.append(terminal.seconds_until(answer, keys))
        drawn = terminal.rest()
        if keys == "1" and "Loading" not in drawn and len(waits) > len(_ROUND):
            break
    return waits


def try_filters(terminal: Terminal, common: str) -> tuple[list[float], bool]:
    """The waits, and whether a filter was still running when it was cancelled."""
    waits = [terminal.seconds_until("An empty filter", "/")]
    terminal.seconds_until(r"match", 'frame contains "no such bytes"\r')
    was_running = "Filtering" in terminal.rest()
    waits.append(terminal.seconds_until("The filter is off", _ESCAPE))
    terminal.rest()
    terminal.seconds_until(r"match", f"/{common}\r")
    for keys, answer in cycle((("2", "Severity"), ("3", "Filter:"))):
        waits.append(terminal.seconds_until(answer, keys))
        if "Filtering" not in terminal.rest() and keys == "3":
            break
    return waits, was_running


def loads_in_time(capture: Path, columns: int, rows: int) -> bool:
    """Without a key, and beside `analyze`."""
    flnet, began = [sys.executable, "-m", "analyzer"], time.monotonic()
    subprocess.run([*flnet, "analyze", capture], stdout=subprocess.DEVNULL, check=True)
    analyzed = time.monotonic() - began
    terminal = Terminal([*flnet, "tui", str(capture)], columns, rows)
    try:
        ratio = terminal.seconds_until(_LAST_VERDICT, patience=10 * analyzed) / analyzed
    finally:
        terminal.close()
    is_met = ratio <= TIMES_ANALYZE
    print(f"loads in {ratio:.2f} times analyze's {analyzed:.1f} s: {'met' if is_met else 'MISSED'}")
    return is_met


def measure(capture: Path, columns: int, rows: int) -> bool:
    terminal = Terminal([sys.executable, "-m", "analyzer", "tui", str(capture)], columns, rows)
    try:
        began = time.monotonic()
        first_screen = terminal.seconds_until(_OVERVIEW)
        waits = press_keys_while_loading(terminal)
        loaded = time.monotonic() - began
        common = "devicenet.node == 3" if capture.suffix == ".log" else "flnet.tcd == token"
        filter_waits, was_running = try_filters(terminal, common)
        memory = sum(peak_megabytes(terminal.process.pid))
    finally:
        terminal.close()
    waits = sorted(waits + filter_waits)
    middle = waits[len(waits) // 2]
    results = (
        (f"first screen after {first_screen:.2f} s", first_screen <= FIRST_SCREEN_SECONDS),
        (
            f"{len(waits)} keys: median {middle * 1000:.0f} ms, slowest {waits[-1] * 1000:.0f} ms",
            waits[-1] <= KEY_SECONDS,
        ),
        (f"peak memory of all processes {memory:.0f} MB", memory < MEGABYTES),
    )
    for figure, is_met in results:
        print(f"{figure}: {'met' if is_met else 'MISSED'}")
    print(
        "a running filter was cancelled: met" if was_running else "filters ended too soon to cancel"
    )
    print(f"loaded within {loaded:.0f} s, while keys were pressed")
    return all(is_met for _, is_met in results)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frames", type=int, default=5_000_000)
    parser.add_argument("--size", type=int, nargs=2, default=(200, 50), metavar=("COLUMNS", "ROWS"))
    parser.add_argument("--protocol", choices=("flnet", "devicenet"), default="flnet")
    arguments = parser.parse_args()
    for package in (analyzer, dissectors):  # as installing does
        compileall.compile_dir(package.__path__[0], quiet=1)
    with tempfile.TemporaryDirectory() as folder:
        piece, capture = Path(folder) / "piece.pcapng", Path(folder) / "simulated.pcapng"
        if arguments.protocol == "devicenet":
            capture = capture.with_suffix(".log")
            workloads.scanned_bus(capture, arguments.frames)
        else:
            workloads.write(piece, workloads.healthy(), min(arguments.frames, _SIMULATED_FRAMES))
            workloads.write(capture, workloads.repeated(piece), arguments.frames)
        print(f"{arguments.frames:,} frames, {capture.stat().st_size / 1e6:,.0f} MB")
        is_quick = loads_in_time(capture, *arguments.size)
        return 0 if measure(capture, *arguments.size) and is_quick else 1


if __name__ == "__main__":
    sys.exit(main())
