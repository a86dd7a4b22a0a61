"""Reads PEAK's trace files (.trc), versions 1.0 to 3.0."""

import re
from datetime import datetime, timedelta
from functools import lru_cache

from analyzer.capture.can_logs.dates import local_ns, read_date
from analyzer.capture.can_logs.frames import (
    FD_LENGTHS,
    adapter_state,
    bus_error,
    checked_id,
    remote_frame,
)
from analyzer.capture.can_logs.text import TextLog, head_of
from analyzer.capture.stream import DamageError, Window
from analyzer.model import Text
from dissectors.can import ERROR_PASSIVE, ERROR_WARNING, MAX_DATA_BYTES, RECEIVE_OVERFLOW, pack_can

_FLAGS = re.ASCII | re.IGNORECASE
_SETTING = re.compile(r"\s*;\s*(\$FILEVERSION|\$STARTTIME|\$COLUMNS|Start time)\s*[=:](.*)", _FLAGS)
# PEAK's letters: Number, time Offset, Type, Bus, Id, direction, Reserved, length or its code, Data.
_COLUMNS = {
    "1.0": "NOILD",
    "1.1": "NOTILD",
    "1.2": "NOBTILD",
    "1.3": "NOBTIRLD",
    "2.0": "NOTIdlD",
    "2.1": "NOTBIdRLD",
    "3.0": "NOTBIdRVSArsLD",
}
_CELLS = {
    "N": r"\d++\)?",
    "O": r"(?P<whole>\d{1,15})(?:[.,](?P<decimals>\d{1,6}))?",
    "T": r"(?P<kind>[A-Z]++)",
    "B": r"(?P<bus>\d{1,3})",
    "I": r"(?P<id>[0-9A-F]{1,8}|-)",
    **dict.fromkeys("Ll", r"(?P<length>\d\d?)"),
}
_GROUPS = ("whole", "decimals", "kind", "bus", "id", "length", "data")
_FIRST_VERSION_LINE = re.compile(r"^ *\d+\) +\d+ +[0-9A-F]{4,8} +\d ", re.MULTILINE)
_DAY_0 = datetime(1899, 12, 30)
_DAYS = re.compile(r"\s*(\d{1,6})(?:[.,](\d*))?;?\s*", _FLAGS)

_CLASSIC_KINDS, _FD_KINDS = ("", "DT", "Rx", "Tx"), ("FD", "FB", "FE", "BI")
_EVENT_BYTES = {"ER": 5, "ST": 4}
_NO_FRAMES = ("EC", "EV", "OF", "PE")  # counters, a user's remark, overload, protocol exception
_STATUS_ID = "FFFFFFFF"
_STATES = {0x42: RECEIVE_OVERFLOW, 0x0C: ERROR_WARNING, 0x40000: ERROR_PASSIVE}
_BUS_OFF = 0x10
_KNOWN_ERRORS = 0x07  # bit, form and stuff, as in SocketCAN


def is_trc(data: bytes) -> bool:
    head = head_of(data).lstrip()
    first = _SETTING.match(head)
    if first and first[1].startswith("$"):
        return True
    return head.startswith(";") and _FIRST_VERSION_LINE.search(head) is not None


@lru_cache(4096)
def _can_id(digits: str) -> int:
    return checked_id(int(digits, 16), len(digits) > 4)


@lru_cache(16)
def _pattern_of(columns: str) -> re.Pattern[str]:
    cells = r"\s++".join(_CELLS.get(letter, r"\S++") for letter in columns[:-1])
    absent = "".join(f"(?P<{name}>)" for name in _GROUPS[:-1] if f"<{name}>" not in cells)
    return re.compile(rf"\s*+{cells}{absent}(?P<data>\s.*|)", _FLAGS)


class TrcReader(TextLog):
    def __init__(self, window: Window, first_number: int) -> None:
        super().__init__(window, first_number)
        self._start_ns = 0
        self._has_exact_start = False
        self._use(_COLUMNS["1.0"])

    def _use(self, columns: str) -> None:
        self._columns, self._pattern = columns, _pattern_of(columns)

    def _read_line(self, line: str) -> None:
        if row := self._pattern.fullmatch(line):
            whole, decimals, kind, bus, digits, length, data = row.group(*_GROUPS)
            if kind not in _EVENT_BYTES and kind not in _NO_FRAMES:
                self._add_at(whole, decimals, bus, self._frame(kind, digits, int(length), data))
                return
        if setting := _SETTING.fullmatch(line):
            self._read_setting(setting[1].upper(), setting[2].strip())
        elif not line.lstrip().startswith(";"):
            self._read_event(line.split())

    def _add_at(self, whole: str, decimals: str | None, bus: str, frame: bytes | None) -> None:
        if frame:
            offset, tick = self._nanoseconds(whole, decimals or "", 3), self._resolution_ns
            start = (self._start_ns + tick // 2) // tick * tick
            self._add(start + offset, bus or "1", frame)

    def _read_setting(self, name: str, value: str) -> None:
        if name == "$FILEVERSION":
            if value not in _COLUMNS:
                raise DamageError(Text("its TRC version, {version}, is unknown", version=value[:9]))
            self._use(_COLUMNS[value])
            self._has_exact_start = False
        elif name == "$COLUMNS":
            columns = "".join(letter.strip() for letter in value.rstrip(";").split(","))
            if not _are_usable(columns):
                raise DamageError(Text("its $COLUMNS lack the time, type, id, length or data"))
            self._use(columns)
        elif name == "$STARTTIME":
            self._start_ns, self._has_exact_start = _start_of(value), True
        elif not self._has_exact_start:
            self._start_ns = read_date(value)

    def _frame(self, kind: str, digits: str, length: int, text: str) -> bytes | None:
        if kind == "Warng" or digits == _STATUS_ID:
            return _status(bytes.fromhex("".join(text.split()[:4])))
        if kind == "Error" or "ERROR" in text:
            return _error(bytes([int(digits, 16)]) + bytes.fromhex(text.replace("ERROR", "")))
        if kind == "RR" or text.strip() == "RTR":
            return remote_frame(_can_id(digits), length)
        data, is_fd = bytes.fromhex(text), kind in _FD_KINDS
        if not is_fd:
            length = min(length, MAX_DATA_BYTES)
        elif "L" in self._columns and length < len(FD_LENGTHS):
            length = FD_LENGTHS[length]
        if len(data) != length or length not in FD_LENGTHS or not (is_fd or kind in _CLASSIC_KINDS):
            raise ValueError(text)
        return pack_can(_can_id(digits), data, is_fd)

    def _read_event(self, cells: list[str]) -> None:
        """From version 2.0 on, these leave out the columns that they have no use for."""
        row = dict(zip(self._columns, cells, strict=False))
        kind, bus = row.get("T", ""), row.get("B", "1")
        time = re.fullmatch(_CELLS["O"], row.get("O", ""), _FLAGS)
        if time and kind in _NO_FRAMES:
            return
        if not (time and kind in _EVENT_BYTES and re.fullmatch(_CELLS["B"], bus, _FLAGS)):
            raise ValueError(cells)
        data = bytes.fromhex(" ".join(cells[-_EVENT_BYTES[kind] :]))
        self._add_at(time[1], time[2], bus, _error(data) if kind == "ER" else _status(data))


def _are_usable(columns: str) -> bool:
    letters = columns.replace("l", "L")
    is_whole = set("OTIL") <= set(letters) and letters.endswith("D")
    return is_whole and len(set(letters)) == len(letters)


def _start_of(value: str) -> int:
    if not (days := _DAYS.fullmatch(value)):
        raise ValueError(value)
    return local_ns(_DAY_0 + timedelta(int(days[1])) + timedelta(float(f"0.{days[2] or 0}")))


def _status(data: bytes) -> bytes | None:
    """None once the adapter is well again."""
    if len(data) != _EVENT_BYTES["ST"]:
        raise ValueError(data)
    code = int.from_bytes(data)
    state = sum(ours for theirs, ours in _STATES.items() if code & theirs)
    return adapter_state(state, bool(code & _BUS_OFF)) if state or code & _BUS_OFF else None


def _error(data: bytes) -> bytes | None:
    """None where only a counter has changed."""
    kind, is_receiving, place, received, sent = data
    if not kind:
        return None
    return bus_error(kind & _KNOWN_ERRORS, place, not is_receiving, bytes([sent, received]))
