"""The command in a pseudo-terminal."""

import os
import select
import signal
import struct
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import pytest

from analyzer.capture.files import CaptureFiles
from analyzer.tui import terminal
from tests.namespaces import Cable, missing, own_network

termios = pytest.importorskip("termios")
fcntl = pytest.importorskip("fcntl")
LEAVE_SCREEN, SHOW_CURSOR = b"\x1b[?1049l", b"\x1b[?25h"


class Terminal:
    def __init__(self, arguments, stdin):
        self.end, self.theirs = os.openpty()
        fcntl.ioctl(self.theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
        self.modes, self.output = termios.tcgetattr(self.theirs), b""
        self.process = subprocess.Popen(
            [sys.executable, "-m", "analyzer", "tui", *map(str, arguments)],
            stdin=stdin or self.theirs,
            stdout=self.theirs,
            stderr=self.theirs,
            env={**os.environ, "TERM": "xterm"},
            start_new_session=True,
            preexec_fn=lambda: fcntl.ioctl(1, termios.TIOCSCTTY, 0),
        )

    def expect(self, wanted, keys=b""):
        os.write(self.end, keys)
        deadline = time.monotonic() + 60
        while wanted not in self.output:
            assert time.monotonic() < deadline, self.output[-3000:]
            if select.select([self.end], [], [], 0.1)[0]:
                self.output += os.read(self.end, 65536)
        self.output = self.output.partition(wanted)[2]

    def status_once_restored(self):
        self.expect(LEAVE_SCREEN)
        self.expect(SHOW_CURSOR)
        status = self.process.wait(60)
        assert termios.tcgetattr(self.end) == self.modes
        return status


@contextmanager
def running(*arguments, stdin=None):
    tui = Terminal(arguments, stdin)
    try:
        yield tui
    finally:
        with suppress(ProcessLookupError):
            os.killpg(tui.process.pid, signal.SIGKILL)
        tui.process.communicate()
        os.close(tui.end)
        os.close(tui.theirs)


def data_of(path):
    batches = (item for item in CaptureFiles([path]) if isinstance(item, list))
    return [packet[3] for batch in batches for packet in batch]


def test_a_pipe_is_shown_as_it_arrives_and_keys_come_from_the_terminal(line_capture):
    data = line_capture.read_bytes()
    with running("-", stdin=subprocess.PIPE) as tui:
        tui.process.stdin.write(data[:100_000])
        tui.process.stdin.flush()
        tui.expect(b"HEALTHY so far")
        tui.expect(b"PAUSED", b" ")
        tui.process.stdin.write(data[100_000:])
        tui.process.stdin.flush()
        tui.expect(b"Node 7 fell silent")
        tui.expect(b"will be lost", b"q")
        os.write(tui.end, b"q")
        assert tui.status_once_restored() == 0


def test_an_interface_is_followed_and_saved(line_capture, tmp_path):
    sent = data_of(line_capture)[:200]
    with own_network(missing), Cable() as cable, running("-i", "laptop") as tui:
        tui.expect(b"LIVE")
        cable.send(sent)
        tui.expect(b"Frame 200 of 200")
        tui.expect(b"Saved 200 packets", b"s%b\r" % bytes(tmp_path / "live.pcapng"))
        os.write(tui.end, b"q")
        assert (tui.status_once_restored(), cable.sent_by_laptop()) == (0, 0)
    assert data_of(tmp_path / "live.pcapng") == sent


def test_the_terminal_is_restored_after_a_signal(line_capture):
    with running(line_capture) as tui:
        tui.expect(b"nodes in the ring")
        tui.process.terminate()
        assert tui.status_once_restored() == 128 + signal.SIGTERM


def test_a_file_that_is_no_capture_gets_one_line():
    with running(__file__) as tui:
        tui.expect(b"is not a pcap or pcapng capture")
        assert tui.process.wait(60) == 2


def test_without_a_terminal_it_names_other_commands(flnet, line_capture):
    run = flnet("tui", line_capture)
    assert (run.status, run.out) == (2, "")
    assert "needs a terminal" in run.err
    assert "flnet analyze" in run.err


def test_a_wrong_filter_is_refused_before_anything_starts(flnet, line_capture):
    assert "did you mean flnet.src" in flnet("tui", line_capture, "-Y", "flnet.scr").err


def test_a_japanese_system_gets_no_box_characters(monkeypatch):
    monkeypatch.setenv("LC_ALL", "ja_JP.UTF-8")
    assert not terminal.draws_boxes()
