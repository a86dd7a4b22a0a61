"""These tests drive the bundle that FLNET_BUNDLE names, under wine. They need root."""

import os
import subprocess
from contextlib import suppress

import pytest

from tests.namespaces import Cable, ip, own_network
from tests.waiting import wait_until
from tests.windows.wine import unpacked

collect_ignore_glob = [] if os.environ.get("FLNET_BUNDLE") else ["test_*.py"]


@pytest.fixture(scope="package")
def wine(tmp_path_factory):
    scratch = tmp_path_factory.mktemp("wine")
    with own_network(pytest.fail), unpacked(os.environ["FLNET_BUNDLE"], scratch) as wine:
        ip("link set lo up")
        yield wine


@pytest.fixture
def cable(wine):
    with Cable() as cable:
        yield cable
        with suppress(subprocess.CalledProcessError):  # it goes with a device's namespace
            cable.unplug()


class Console:
    """A Windows console, as its user sees it."""

    def __init__(self, wine, socket):
        self._wine, self._socket = wine, socket

    def open(self, *command):
        size = "-x", "100", "-y", "50"
        self._tmux("new-session", "-d", *size, "wine", *command)

    def press(self, *keys):
        self._tmux("send-keys", *keys)

    def type(self, line):
        self.press("-l", line)
        self.press("Enter")

    def expect(self, text):
        try:
            wait_until(lambda: text in self._tmux("capture-pane", "-p").stdout)
        except AssertionError:
            pytest.fail(f"no {text!r} in:\n{self._tmux('capture-pane', '-p').stdout}")

    def is_open(self):
        return self._tmux("has-session").returncode == 0

    def close(self):
        self._tmux("kill-server")

    def _tmux(self, *arguments):
        return subprocess.run(
            ["tmux", "-u", "-S", self._socket, *arguments],
            cwd=self._wine.folder,
            env=self._wine.environment(),
            capture_output=True,
            encoding="utf-8",
        )


@pytest.fixture
def console(wine, tmp_path):
    console = Console(wine, tmp_path / "tmux")
    yield console
    console.close()
