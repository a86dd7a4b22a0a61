"""Adapters on a serial port that speak Lawicel's ASCII protocol, slcan.

python-can reads no answer to its commands, so it would not notice a firmware that refuses to be
listen-only. We hold that dialogue ourselves.
"""

import errno
import math
import queue
import re
import threading
import time
from contextlib import suppress

from can import CanError
from can.interfaces.slcan import slcanBus

from analyzer.capture.live.canbus import receiving
from analyzer.capture.live.canbus.clock import AdapterClock, Frame
from analyzer.capture.live.canbus.naming import CanAdapter, cannot_open
from analyzer.capture.live.sniffer import MOST_IN_A_READ, Heard
from analyzer.model import MILLISECOND, SECOND, Text

_CLOSE, _LISTEN, _OPEN, _READ_FLAGS = b"C", b"L", b"O", b"F"
_SILENT_MODE = b"M1"  # CANable's, in place of L
_BITRATES = {125_000: b"S4", 250_000: b"S5", 500_000: b"S6"}
_DONE, _REFUSED = b"\r", b"\a"
_OVERFLOWS, _BUS_ERROR = 0x01 | 0x08, 0x80
_STATES = {0x04: receiving.WARNING, 0x20: receiving.PASSIVE}

_LINE = re.compile(rb"[^\r\a]*[\r\a]")
_FRAME = re.compile(rb"(?:[tr]([0-7][0-9A-F]{2})|[TRx]([0-9A-F]{8}))([0-9A-F])([0-9A-F]*)\r")
_FLAGS = re.compile(rb"F([0-9A-F]{2})\r")
_CAPITALS = bytes.maketrans(b"abcdef", b"ABCDEF")
_LONGEST_LINE = 256
_STAMP_DIGITS, _STAMP_WRAP = 4, 60 * SECOND
_QUEUED_READS = 65_536

_SECONDS_TO_ANSWER = 1.0
_SECONDS_TO_BOOT = 2.5  # opening the port resets some boards
_SECONDS_TO_SETTLE = 0.1
_SECONDS_BETWEEN_FLAGS = 0.25
_MOST_UNANSWERED = 8


class _ClosedBus(slcanBus):
    def open(self) -> None:
        """The constructor calls this. The channel is to stay closed."""


class Slcan(receiving.CanSniffer):
    def __init__(self, adapter: CanAdapter) -> None:
        super().__init__(adapter)
        try:
            self._bus = bus = _ClosedBus(adapter.channel, sleep_after_open=0, timeout=0.05)
        except CanError as error:
            raise cannot_open(adapter, _why_closed(str(error))) from None
        self._port = bus.serialPortOrig
        try:
            self._port.write_timeout = _SECONDS_TO_ANSWER
            self._port.exclusive = True
        except OSError:
            self._port.close()  # first, or shutting down would close that program's channel
            raise cannot_open(adapter, receiving.IN_USE) from None
        self._stamps = AdapterClock(_STAMP_WRAP)
        self._reads: queue.Queue[tuple[int, bytes]] = queue.Queue(_QUEUED_READS)
        self._rest = b""
        self._frames: list[Frame] = []
        self._answer: bytes | None = None
        self._state = self._unanswered = 0
        self._has_flags = False
        self._flags_due = 0.0
        self._is_closing = False
        self._thread = threading.Thread(target=self._pump, daemon=True)
        self._thread.start()
        try:
            self._open_channel()
        except BaseException:
            self.close()
            raise

    def close(self) -> Heard:
        self._is_closing = True
        self._thread.join(_SECONDS_TO_ANSWER)
        super().close()
        with suppress(OSError):
            self._port.close()
        return Heard()

    def _open_channel(self) -> None:
        # The first command may only end a line that an earlier program left unfinished.
        self._ask(_CLOSE, _SECONDS_TO_BOOT)
        self._ask(_CLOSE)
        time.sleep(_SECONDS_TO_SETTLE)  # a late answer must not pass for the next one
        self._take_reads()
        self._frames, self._dropped = [], 0
        answer = self._ask(_BITRATES[self._adapter.bitrate or 0])
        if answer == _REFUSED:
            raise cannot_open(self._adapter, Text("it does not accept the bit rate"))
        if self._frames:
            self._accept_acks(Text("it stays on the bus when it is told to close"))
        if answer is None:
            self._accept_acks(Text("its firmware answers no command, or it is no slcan adapter"))
            for command in (_LISTEN, _SILENT_MODE, _OPEN):  # as silent as it can be
                self._write(command)
        elif self._ask(_LISTEN) != _DONE:
            self._accept_acks(Text("its firmware does not accept the command L"))
            if self._ask(_OPEN) == _REFUSED:
                raise cannot_open(self._adapter, Text("it refuses to go on the bus"))

    def _ask(self, command: bytes, seconds: float = _SECONDS_TO_ANSWER) -> bytes | None:
        self._answer = None
        self._write(command)
        deadline = time.monotonic() + seconds
        while self._answer is None and time.monotonic() < deadline:
            time.sleep(0.002)
            self._take_reads()
        return self._answer

    def _write(self, command: bytes) -> None:
        self._port.write(command + b"\r")

    def _pump(self) -> None:
        """A thread of its own, since the time of arrival is all that most adapters give us."""
        with suppress(OSError, TypeError):  # unplugged; or closed, which takes its descriptor
            while not self._is_closing:
                if data := self._port.read(self._port.in_waiting or 1):
                    self._reads.put((time.time_ns(), data))

    def _receive(self, frames: list[Frame]) -> None:
        try:
            self._take_reads(MOST_IN_A_READ)
            self._ask_for_flags()
        finally:
            frames += self._frames
            self._frames = []

    def _ask_for_flags(self) -> None:
        """They alone tell of overflows and bus errors, and their absence of a hung adapter."""
        if time.monotonic() < self._flags_due:
            return
        self._flags_due = time.monotonic() + _SECONDS_BETWEEN_FLAGS
        if self._unanswered < _MOST_UNANSWERED:
            self._unanswered += 1
            self._write(_READ_FLAGS)
        elif self._has_flags:
            raise OSError("the adapter no longer answers")

    def _take_reads(self, most_frames: float = math.inf) -> None:
        if not self._thread.is_alive() and self._reads.empty():
            raise OSError("the serial port has gone")
        while len(self._frames) < most_frames and not self._reads.empty():
            arrived, data = self._reads.get()
            data = self._rest + data.replace(b"\n", b"").translate(_CAPITALS)
            end = max(data.rfind(_DONE), data.rfind(_REFUSED)) + 1
            self._rest = data[end:][-_LONGEST_LINE:]
            frames = [each for line in _LINE.findall(data, 0, end) for each in self._parse(line)]
            self._frames += self._stamps.stamp(frames, arrived)

    def _parse(self, line: bytes) -> list[Frame]:
        if frame := _frame_of(line):
            if self._has_flags:
                self._unanswered = 0  # a busy adapter may skip its answers
            return [frame]
        if match := _FLAGS.fullmatch(line):
            self._has_flags, self._unanswered = True, 0
            return [(None, packet) for packet in self._errors(int(match[1], 16))]
        if line in (_DONE, _REFUSED):
            self._answer = line
        else:
            self._dropped += 1  # bytes were lost on the serial line
        return []

    def _errors(self, flags: int) -> list[bytes]:
        risen, self._state = flags & ~self._state, flags
        events = {_OVERFLOWS: receiving.OVERFLOW, _BUS_ERROR: receiving.BUS_ERROR}
        packets = [packet for bits, packet in events.items() if flags & bits]
        return packets + [packet for bit, packet in _STATES.items() if risen & bit]


def _why_closed(said: str) -> Text | str:
    """From pyserial's words, which differ between systems."""
    if "PermissionError" in said or f"[Errno {errno.EBUSY}]" in said:
        return receiving.IN_USE
    if f"[Errno {errno.EACCES}]" in said:
        return Text("no permission; run 'sudo usermod -aG dialout $USER' and log in again")
    if "FileNotFoundError" in said or f"[Errno {errno.ENOENT}]" in said:
        return Text("there is no such serial port; 'flnet interfaces' lists those on USB")
    return said


def _frame_of(line: bytes) -> Frame | None:
    match = _FRAME.fullmatch(line)
    if match is None:
        return None
    base, extended, length_code, digits = match.groups()
    length, is_remote = min(int(length_code, 16), 8), line[:1] in b"rR"
    data_digits = 0 if is_remote else 2 * length
    if len(digits) - data_digits not in (0, _STAMP_DIGITS):
        return None
    data = bytes(length) if is_remote else bytes.fromhex(digits[:data_digits].decode())
    stamp = digits[data_digits:]
    packet = receiving.data_frame(int(base or extended, 16), data, extended, is_remote)
    return (int(stamp, 16) * MILLISECOND if stamp else None), packet
