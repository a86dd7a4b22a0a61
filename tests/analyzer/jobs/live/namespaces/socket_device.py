"""Our station as node 2 on ordinary UDP sockets. Its arguments are its lapses.

It moves into a network of its own, says so, and waits for a line: by then it has `plant`.
"""

import select
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

from analyzer.flnet.station.events import Send
from tests.analyzer.flnet.bench.virtual import ADVERT, station
from tests.namespaces import ip, own_network
from tests.paths import ROOT


@contextmanager
def switched_on(*lapses):
    """As a process, which takes `plant` with it."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-m", __name__, *lapses], cwd=ROOT, **pipes) as process:
        try:
            assert process.stdout.readline() == "moved\n"
            ip(f"link set plant netns {process.pid}")
            print(file=process.stdin, flush=True)
            assert process.stdout.readline() == "running\n"
            yield
        finally:
            process.kill()


def bound(address, port):
    udp = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    udp.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
    udp.bind((address, port))
    return udp


def serve(device):
    out, inputs = bound("192.168.250.2", 55003), [bound("", 55000 + at) for at in (1, 2, 0)]
    outputs = device.start(7, time.monotonic_ns())
    while True:
        for send in (each for each in outputs if isinstance(each, Send)):
            out.sendto(send.datagram, (f"192.168.250.{send.to}", send.port))
        wait = min(1, max(0, device.next_deadline - time.monotonic_ns()) / 1e9)
        ready = select.select(inputs, [], [], wait)[0]
        now = time.monotonic_ns()
        outputs = device.receive(ready[0].recv(2048), now) if ready else device.tick(now)


if __name__ == "__main__":
    with own_network(sys.exit):
        print("moved", flush=True)
        input()
        Path("/proc/sys/net/ipv4/conf/all/accept_local").write_text("1")  # to hear a twin
        ip("address add 192.168.250.2/24 broadcast + dev plant")
        ip("link set plant up")
        print("running", flush=True)
        serve(station(*sys.argv[1:], advert=ADVERT._replace(tw=255, mft=20)))
