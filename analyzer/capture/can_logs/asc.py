"""Reads Vector's ASCII logs (.asc), as CANalyzer, CANoe and many other tools write them."""

import re
from functools import lru_cache

from analyzer.capture.can_logs.dates import read_date
from analyzer.capture.can_logs.frames import (
    ACK_SLOT,
    FD_LENGTHS,
    OVERFLOW,
    adapter_state,
    bus_error,
    captured_error,
    checked_id,
    remote_frame,
)
from analyzer.capture.can_logs.text import NoFrameError, TextLog, head_of
from analyzer.capture.stream import Window
from dissectors.can import MAX_DATA_BYTES, pack_can

_FLAGS = re.ASCII | re.IGNORECASE
_TIME = r"\s*+(\d{1,12})[.,](\d{1,9})\s++"
_EVENT = re.compile(_TIME + r"(.*)", _FLAGS)
_CLASSIC = re.compile(
    _TIME + r"(\d{1,3})\s++(\S++)\s++[RT]x\s++([dr])(?:\s++([0-9A-F]{1,2})\b)?+"
    r"((?:\s++[0-9A-F]{1,3}\b)*+)((?:\s++(?:[A-Z]{2,}+ *+= *+\w++|TE|WU|XX))*+)\s*+(?://.*)?",
    _FLAGS,
)
_FD = re.compile(
    r"CANFD\s++(\d{1,3})\s++[RT]x\s++([0-9A-F]{1,10}x?)\s++(?:[A-Z_]\S*+\s++)?[01]\s++[01]\s++"
    r"([0-9A-F]{1,2})\s++(\d\d?)((?:\s++[0-9A-F]++)*+)\s*",
    _FLAGS,
)
_FD_COLUMNS_AFTER_DATA, _FD_FLAGS_COLUMN, _IS_FD, _IS_REMOTE = 8, 2, 0x1000, 0x10
_STATED_ID = re.compile(r"\bID *= *(\d{1,10}x?)", _FLAGS)
_ERROR = re.compile(r"(?:CANFD\s++)?(\d{1,3})\s++(?:[RT]x\s++)?ErrorFrame(.*)", _FLAGS)
_ECC = re.compile(r"ECC: *([01]{8})", _FLAGS)
_STATUS = re.compile(r"CAN\s++(\d{1,3})\s++Status:(.*)", _FLAGS)
_LOST, _BUS_OFF = re.compile(r"overrun|overflow", _FLAGS), re.compile(r"bus.?off", _FLAGS)
_OTHER_EVENT = re.compile(
    r"(?:CANFD\s++)?\d++\s++(?:Statistic:|OverloadFrame|(?:\S++\s++)?TxRq\b)"
    r"|Start (?:of|der) |log |Trigger|//|Comment|SV:|\S++\s*:=|\w++ *:=|J1939TP|TFS:|TestModule"
    r"|(?:Li|L\d+|Fr|M\d+|ETH|AFDX|GPS\S*)\s|[\x80-\xff]",  # other buses; a remark in Japanese
    _FLAGS,
)
_LIKE_A_FRAME = re.compile(r"\d|CAN|.*\b[RT]x\b", _FLAGS)
_DATE = re.compile(r"\s*(date|Begin\s+Triggerblock)\b(.*)", _FLAGS)
_BASE = re.compile(r"\s*base\s+(hex|dec)\b(?:\s+timestamps\s+(absolute|relative))?\s*", _FLAGS)
_REMARK = re.compile(r"\s*(?://|(?:no )?internal events logged|End\s+Triggerblock\s*$)", _FLAGS)
_FIRST_LINES = 4


def is_asc(data: bytes) -> bool:
    lines = [line for line in head_of(data).split("\n") if line.strip() and not _REMARK.match(line)]
    return any(
        _BASE.fullmatch(line) or _CLASSIC.fullmatch(line) or line.lower().startswith("begin trigg")
        for line in lines[:_FIRST_LINES]
    )


@lru_cache(4096)
def _can_id(text: str, base: int) -> int:
    digits = text.rstrip("xX")
    if not digits.isalnum():
        raise ValueError(text)
    return checked_id(int(digits, base), digits != text)


class AscReader(TextLog):
    def __init__(self, window: Window, first_number: int) -> None:
        super().__init__(window, first_number)
        self._base, self._is_relative = 16, False
        self._date_ns: int | None = None
        self._trigger_ns: int | None = None
        self._start_ns: int | None = None
        """Settled at the first event after a header."""
        self._elapsed_ns = 0

    def _may_be_cut(self, line: str) -> bool:
        if line[-1].isspace():
            return False
        if not (frame := _CLASSIC.fullmatch(line)):
            event = _EVENT.fullmatch(line)
            fd = event and _FD.fullmatch(event[3])
            return len(fd[5].split()) < int(fd[4]) + _FD_COLUMNS_AFTER_DATA if fd else False
        name, kind, length, data, more = frame.groups("")[3:]
        if stated := _STATED_ID.search(more):
            return line.endswith(stated[1]) and _can_id(stated[1], 10) != _can_id(name, self._base)
        if more or not data:
            return not (more or length) and kind in "rR"
        last = data.split()[-1]
        return len(last) < 2 if self._base == 16 else 0 < 10 * int(last) < 256

    def _read_line(self, line: str) -> None:
        if frame := _CLASSIC.fullmatch(line):
            seconds, decimals, channel, *fields = frame.groups("")
            time = self._time(seconds, decimals)
            self._add(time, channel, self._classic_frame(*fields))
        elif event := _EVENT.fullmatch(line):
            self._read_event(self._time(event[1], event[2]), event[3])
        elif date := _DATE.fullmatch(line):
            self._read_date(date[1].lower() == "date", date[2])
        elif base := _BASE.fullmatch(line):
            self._base = 16 if base[1].lower() == "hex" else 10
            self._is_relative = (base[2] or "").lower() == "relative"
        elif not _REMARK.match(line):
            raise ValueError(line)

    def _read_date(self, is_header: bool, text: str) -> None:
        if is_header:  # of another file, if several were joined
            self._date_ns = self._trigger_ns = self._start_ns = None
            self._elapsed_ns = 0
            self._date_ns = read_date(text)
        elif self._start_ns is None and text.strip():
            self._trigger_ns = read_date(text)

    def _time(self, seconds: str, decimals: str) -> int:
        stamp = self._nanoseconds(seconds, decimals)
        if self._start_ns is None:
            # A block's date is that of its first event, and so the start only if that is at 0.
            by_trigger = self._trigger_ns is not None and not (stamp and self._date_ns)
            self._start_ns = (self._trigger_ns if by_trigger else self._date_ns) or 0
        self._elapsed_ns = self._elapsed_ns + stamp if self._is_relative else stamp
        return self._start_ns + self._elapsed_ns

    def _classic_frame(self, name: str, kind: str, length: str, digits: str, more: str) -> bytes:
        stated = more and _STATED_ID.search(more)  # the column may hold a database's name for it
        can_id = _can_id(stated[1], 10) if stated else _can_id(name, self._base)
        if kind in "rR":
            return remote_frame(can_id, int(length or "0", self._base))
        data = self._bytes(digits)
        if len(data) != min(int(length, self._base), MAX_DATA_BYTES):
            raise ValueError(digits)
        return pack_can(can_id, data)

    def _bytes(self, digits: str) -> bytes:
        if self._base == 16:
            try:
                return bytes.fromhex(digits)
            except ValueError:  # some tools leave out a leading 0
                pass
        return bytes(int(each, self._base) for each in digits.split())

    def _read_event(self, time: int, text: str) -> None:
        if error := _ERROR.fullmatch(text):
            self._add(time, error[1], _error_frame(error[2]))
        elif fd := _FD.fullmatch(text):
            self._add(time, fd[1], self._fd_frame(*fd.groups()[1:]))
        elif status := _STATUS.fullmatch(text):
            # A warning or passive state only repeats what the error frames before it have said.
            if _LOST.search(status[2]):
                self._add(time, status[1], OVERFLOW)
            elif _BUS_OFF.search(status[2]):
                self._add(time, status[1], adapter_state(0, is_bus_off=True))
        elif not _OTHER_EVENT.match(text):
            raise (ValueError if _LIKE_A_FRAME.match(text) or not text else NoFrameError)(text)

    def _fd_frame(self, name: str, code: str, length: str, rest: str) -> bytes:
        """A channel that is set up for CAN FD logs its classic frames in this way too."""
        can_id, size, values = _can_id(name, self._base), int(length), rest.split()
        data, after = self._bytes(" ".join(values[:size])), values[size:]
        if len(data) != size or size not in FD_LENGTHS:
            raise ValueError(rest)
        flags = int(after[_FD_FLAGS_COLUMN], 16) if len(after) > _FD_FLAGS_COLUMN else _IS_FD
        if flags & _IS_REMOTE:
            return remote_frame(can_id, int(code, 16))
        return pack_can(can_id, data, bool(flags & _IS_FD) or size > MAX_DATA_BYTES)


def _error_frame(details: str) -> bytes:
    if ecc := _ECC.search(details):
        return captured_error(int(ecc[1], 2))
    return bus_error(0, ACK_SLOT, True) if "Not Acknowledge" in details else bus_error()
