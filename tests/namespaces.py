"""A network that reaches nothing: a namespace with one veth pair. Also used by a benchmark."""

import ctypes
import os
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NoReturn

from analyzer.capture.live.adapters import Adapter, has_link

_CLONE_NEWNET = 0x40000000
_OWN = Path("/proc/thread-self/ns/net")


def missing(reason: str) -> NoReturn:
    import pytest

    if os.environ.get("FLNET_TEST_EVERYTHING"):
        pytest.fail(reason)
    pytest.skip(reason)


def need(program: str) -> None:
    if not shutil.which(program):
        missing(f"{program} is not installed")


@contextmanager
def own_network(give_up: Callable[[str], NoReturn]) -> Iterator[None]:
    """Moves this thread, and so the threads and processes that it starts."""
    if sys.platform != "linux" or not shutil.which("ip"):
        give_up("network namespaces need Linux and iproute2")
    libc = ctypes.CDLL(None, use_errno=True)
    with _OWN.open() as home:
        if libc.unshare(_CLONE_NEWNET):
            give_up(f"cannot make a network namespace: {os.strerror(ctypes.get_errno())}")
        try:
            assert _OWN.stat().st_ino != os.fstat(home.fileno()).st_ino
            with suppress(FileNotFoundError):  # or the kernel itself would send
                Path("/proc/sys/net/ipv6/conf/default/disable_ipv6").write_text("1")
            yield
        finally:
            assert libc.setns(home.fileno(), _CLONE_NEWNET) == 0


def ip(command: str) -> str:
    return subprocess.run(
        ["ip", *command.split()], check=True, capture_output=True, text=True
    ).stdout


class Cable:
    """Plays the plant's part."""

    def __enter__(self) -> "Cable":
        self.plug_in()
        return self

    def __exit__(self, *_: object) -> None:
        self._socket.close()

    def plug_in(self) -> None:
        ip("link add name plant type veth peer name laptop")
        ip("link set plant up")
        ip("link set laptop up")
        while not all(has_link(Adapter(name, name)) for name in ("plant", "laptop")):
            time.sleep(0.01)
        self._socket = socket.socket(socket.AF_PACKET, socket.SOCK_RAW, 0)
        self._socket.bind(("plant", 0))

    def unplug(self) -> None:
        self._socket.close()
        ip("link delete laptop")

    def send(self, packets: Iterable[bytes]) -> None:
        for packet in packets:
            self._socket.send(packet)

    def sent_by_laptop(self) -> int:
        lines = Path("/proc/thread-self/net/dev").read_text().splitlines()
        return next(int(line.split()[10]) for line in lines if line.split()[0] == "laptop:")
