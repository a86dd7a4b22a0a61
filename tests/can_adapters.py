"""An slcan adapter on a pseudo-terminal, a small scan for it to hear, and Linux's CAN links."""

import os
import select
import struct
import threading
import time

from analyzer.model import Interface
from dissectors.can import SOCKETCAN, pack_can

LAWICEL = {b"C": b"\a", b"S5": b"\r", b"L": b"\r", b"O": b"\r", b"F": b"F00\r"}


def start_up(epr_ms=75):
    """Master 0 allocates slaves 2 and 3, and sets their EPR."""
    epr = epr_ms.to_bytes(2, "little")
    for slave in (2, 3):
        base = 0x400 + 8 * slave
        yield from [(base + 6, b"\x00\x4b\x03\x01\x03\x00"), (base + 3, b"\x00\xcb\x00")]
        yield from [(base + 4, b"\x00\x10\x05\x02\x09" + epr), (base + 3, b"\x00\x90" + epr)]


def scans(count, dead=()):
    for scan in range(count):
        for slave in (2, 3):
            yield 0x405 + 8 * slave, bytes([0x11, scan % 256])
            if slave not in dead:
                yield 0x3C0 + slave, bytes([0x22, scan % 256])


def candump(frames, start, channel="can0"):
    """5 ms apart."""
    lines = (
        f"({start + index * 0.005:.6f}) {channel} {can_id:03X}#{data.hex().upper()}\n"
        for index, (can_id, data) in enumerate(frames)
    )
    return "".join(lines).encode()


def as_packets(frames, end_ns):
    """5 ms apart."""
    bus, frames = Interface(0, SOCKETCAN, "can0"), [pack_can(*frame) for frame in frames]
    return [
        (number, end_ns - (len(frames) - number) * 5_000_000, bus, frame, len(frame), 0)
        for number, frame in enumerate(frames, 1)
    ]


class SlcanAdapter:
    """It answers as `answers` says, and notes every byte that it is sent."""

    def __init__(self, link, answers=LAWICEL):
        self.link, self.answers = link, dict(answers)
        self.name = f"slcan:{link}"
        self.received = b""
        self.plug_in()

    def plug_in(self):
        import tty

        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        self.link.symlink_to(os.ttyname(self._slave))
        self.is_open = threading.Event()
        self._is_plugged = True
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def unplug(self):
        if self._is_plugged:
            self._is_plugged = False
            self._thread.join()
            self.link.unlink()
            os.close(self._master)
            os.close(self._slave)

    def write(self, data):
        assert self.is_open.wait(60)
        os.write(self._master, data)

    def hear(self, frames):
        for can_id, data in frames:
            self.write(f"t{can_id:03X}{len(data)}{data.hex().upper()}\r".encode())
            time.sleep(0.002)

    def await_flags(self):
        """By then, the capture has taken all that was written."""
        asked, deadline = self.received.count(b"F"), time.monotonic() + 60
        while self.received.count(b"F") < asked + 2:
            assert time.monotonic() < deadline
            time.sleep(0.01)

    def _serve(self):
        line = b""
        while (is_ready := select.select([self._master], [], [], 0.02)[0]) or self._is_plugged:
            data = os.read(self._master, 100) if is_ready else b""
            self.received += data
            *commands, line = (line + data).split(b"\r")
            for command in commands:
                answer = self.answers.get(command, b"")
                if isinstance(answer, list):
                    answer = answer.pop(0) if len(answer) > 1 else answer[0]
                os.write(self._master, answer)
                if command == b"O" or (command, answer[:1]) == (b"L", b"\r"):
                    self.is_open.set()


def link_message(name="can0", kind="can", bitrate=250_000, mode=0x2, is_up=True, hardware=280):
    """The body of an RTM_NEWLINK, laid out as in linux/if_link.h and linux/can/netlink.h."""

    def attribute(number, value):
        return struct.pack("=HH", 4 + len(value), number) + value + bytes(-len(value) % 4)

    settings = attribute(4, bytes(4)) + attribute(5, struct.pack("=II", 0, mode))
    if bitrate:
        settings += attribute(1, struct.pack("=8I", bitrate, 875, 250, 6, 7, 2, 1, 2))
    info = attribute(1, f"{kind}\0".encode()) + attribute(0x8002, settings)
    head = struct.pack("=BxHiII", 0, hardware, 5, 0x80 | is_up, 0)
    return head + attribute(3, f"{name}\0".encode()) + (attribute(18, info) if kind else b"")
