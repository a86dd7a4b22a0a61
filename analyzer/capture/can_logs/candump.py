"""Reads what candump of can-utils writes: its logs, and its screen output."""

import re
from binascii import unhexlify
from datetime import datetime
from functools import lru_cache
from itertools import count, islice, pairwise, repeat

from analyzer.capture.can_logs.dates import local_ns
from analyzer.capture.can_logs.frames import FD_LENGTHS, checked_id, remote_frame
from analyzer.capture.can_logs.text import TextLog, head_of
from analyzer.capture.stream import Window
from analyzer.model import MICROSECOND, SECOND
from dissectors.can import ERROR, HEADER_BYTES, ID_MASK, MAX_DATA_BYTES, pack_can

_STAMP = r"\( *(\d{1,20}|\d{4}-\d\d-\d\d \d\d:\d\d:\d\d)[.,](\d{1,9})\)"
_CHANNEL, _ID = r"([!-'*-~]{1,32})", r"([0-9A-F]{3}|[0-9A-F]{8})"
_FLAGS = re.ASCII | re.IGNORECASE
_LOGGED = re.compile(
    rf"\s*+{_STAMP}\s++{_CHANNEL}\s++{_ID}#(#[0-9A-F]|R[0-8]?)?"
    r"((?:\.?[0-9A-F]{2})*+)(_[9A-F])?(\s+[RT])?\s*",
    _FLAGS,
)
_SHOWN = re.compile(
    rf"\s*+(?:{_STAMP}\s++)?{_CHANNEL}\s++(?:[RT]X +[B-] +[E-]\s++)?{_ID}\s++"
    r"(?:\[(\d\d?)\]|\{([0-9A-F])\})"
    r"((?:(?:\s++|`)[0-9A-F]{2}\b)++|(?:(?:\s++|`)[01]{8})*+)"
    r"\s*+(remote request|ERRORFRAME|['`].{0,8}['`])?\s*",
    _FLAGS,
)
_PLAIN_LINES = re.compile(
    rb"(?:\([0-8][0-9]{0,9}+\.[0-9]{6}+\) ++[a-z][a-z0-9]{0,15}+ "
    rb"(?:[0-7][0-9A-F][0-9A-F]|[0-3][0-9A-F]{7})#[0-9A-F]{0,16}+(?: [RT])?+\n)++"
)
_DROP_COUNT = re.compile(r"DROPCOUNT: dropped (\d{1,10}) CAN frames? on '(.*)' socket.*")
_ERROR_DETAIL = re.compile(r"\s+[a-z]+(?:-[a-z]+)+(?:\{.*\})?\s*")
_REMARK = re.compile(r"\s*(?:#(?![0-9A-F]+\s*$)|\^C\s*$)")
_SHORT_STAMP = re.compile(r"^[ \t]*\((\d{3}\.\d+)\)", re.ASCII | re.MULTILINE)
_ENOUGH_STAMPS, _MOST_STAMPS = 16, 256
_EPOCH_DIGITS = 10
_LINES_BEFORE = 3
_PADDING = re.compile(rb"  +")
_AS_SPACES = bytes.maketrans(b"#\n", b"  ")
_LENGTHS = [pack_can(0, bytes(size))[4:HEADER_BYTES] for size in range(MAX_DATA_BYTES + 1)]


def is_candump(data: bytes) -> bool:
    """A prompt or a terminal's banner may come first, but a page that quotes frames is no log."""
    lines = [line for line in head_of(data).split("\n") if line.strip() and not _REMARK.match(line)]
    are_frames = [bool(_LOGGED.fullmatch(line) or _SHOWN.fullmatch(line)) for line in lines]
    return any(are_frames[:_LINES_BEFORE]) or 2 * sum(are_frames) > len(lines)


@lru_cache(4096)
def _can_id(digits: str) -> int:
    value = int(digits, 16)
    return value if value & ~ID_MASK == ERROR else checked_id(value, len(digits) > 3)


@lru_cache(4096)
def _packed_id(digits: bytes) -> bytes:
    return _can_id(digits.decode()).to_bytes(4)


@lru_cache(4)
def _seconds_of(date: str) -> str:
    return str(local_ns(datetime.fromisoformat(date)) // SECOND)


def _short_stamps(lines: str) -> list[float]:
    return [float(stamp[1]) for stamp in islice(_SHORT_STAMP.finditer(lines), _MOST_STAMPS)]


def _are_deltas(stamps: list[float]) -> bool:
    """`-t d` and `-t z` look alike, but only the times since the start keep rising."""
    rises = sum(before < after for before, after in pairwise(stamps))
    falls = sum(before > after for before, after in pairwise(stamps))
    return 8 * falls > rises or (len(stamps) >= _ENOUGH_STAMPS and len(set(stamps[1:])) == 1)


class CandumpReader(TextLog):
    def __init__(self, window: Window, first_number: int) -> None:
        super().__init__(window, first_number)
        self._has_deltas: bool | None = None

    def _is_ready_for(self, lines: str) -> bool:
        return self._has_deltas is not None or not 0 < len(_short_stamps(lines)) < _ENOUGH_STAMPS

    def _may_be_cut(self, line: str) -> bool:
        if not (logged := _LOGGED.fullmatch(line)):
            return False
        kind, data, _, direction = logged.groups("")[4:]
        is_full = len(data.replace(".", "")) == 2 * (FD_LENGTHS[-1] if kind else MAX_DATA_BYTES)
        return not (direction or is_full or line[-1].isspace() or re.fullmatch(r"[Rr]\d", kind))

    def _read_lines(self, lines: str) -> None:
        if self._has_deltas is None and (stamps := _short_stamps(lines)):
            self._has_deltas = _are_deltas(stamps)
        if self._has_deltas or "#" not in lines:
            super()._read_lines(lines)
        else:
            self._read_runs(lines)
        if self._last_time is not None:
            self._has_deltas = bool(self._has_deltas)

    def _read_runs(self, lines: str) -> None:
        data, position = lines.encode("latin-1"), 0
        while position < len(data):
            run = None if self._losses else _PLAIN_LINES.match(data, position)
            end = run.end() if run else data.index(b"\n", position) + 1
            if not (run and self._add_plain(run[0])):
                super()._read_lines(lines[position:end])
            position = end

    def _add_plain(self, lines: bytes) -> bool:
        """A column at a time, which is several times quicker than a line at a time."""
        if b"R" in lines or b"T" in lines:
            lines = lines.replace(b" R\n", b"\n").replace(b" T\n", b"\n")
        if b")  " in lines:
            lines = _PADDING.sub(b" ", lines)
        fields = lines.replace(b")", b"000").translate(_AS_SPACES, b"(.").split(b" ")[:-1]
        self._note_resolution(MICROSECOND)
        known = {name.encode(): interface for name, interface in self._channels.items()}
        try:
            data = list(map(unhexlify, fields[3::4]))
            interfaces = list(map(known.__getitem__, fields[1::4]))
        except (ValueError, KeyError):  # half a byte, or a new channel
            return False
        ids, lengths = map(_packed_id, fields[2::4]), map(_LENGTHS.__getitem__, map(len, data))
        frames = list(map(b"".join, zip(ids, lengths, data, strict=True)))
        numbers, times = count(self.next_number), map(int, fields[::4])
        self._packets += zip(numbers, times, interfaces, frames, map(len, frames), repeat(0))
        self.next_number += len(frames)
        self._line += len(frames)
        self._last_time = self._packets[-1][1]
        return True

    def _read_line(self, line: str) -> None:
        if logged := _LOGGED.fullmatch(line):
            seconds, decimals, channel, digits, kind, data = logged.groups("")[:6]
            frame = _logged_frame(_can_id(digits), kind, bytes.fromhex(data.replace(".", "")))
        elif shown := _SHOWN.fullmatch(line):
            seconds, decimals, channel, digits, *rest = shown.groups("")
            frame = _shown_frame(_can_id(digits), *rest)
        else:
            self._read_remark(line)
            return
        time = self._last_time or 0
        if seconds:
            stamp = self._nanoseconds(_seconds_of(seconds) if "-" in seconds else seconds, decimals)
            time = time + stamp if self._has_deltas and len(seconds) < _EPOCH_DIGITS else stamp
        self._add(time, channel, frame)

    def _read_remark(self, line: str) -> None:
        if drops := _DROP_COUNT.fullmatch(line):
            # Its socket may be that of all channels, or bear a filter.
            socket = self._channels.get(drops[2].partition(",")[0])
            indexes = [each.index for each in ([socket] if socket else self._channels.values())]
            for index in indexes or [0]:
                self._note_drops(index, int(drops[1]))
        elif not (_REMARK.match(line) or _ERROR_DETAIL.fullmatch(line)):
            raise ValueError(line)


def _logged_frame(can_id: int, kind: str, data: bytes) -> bytes:
    if kind.startswith(("R", "r")) and not data:
        return remote_frame(can_id, int(kind[1:] or 0))
    is_fd = kind.startswith("#")
    if len(data) > (FD_LENGTHS[-1] if is_fd else 0 if kind else MAX_DATA_BYTES):
        raise ValueError(data)
    return pack_can(can_id, data, is_fd)


def _shown_frame(can_id: int, length: str, raw_length: str, digits: str, remark: str) -> bytes:
    size = int(length) if length else min(int(raw_length, 16), MAX_DATA_BYTES)
    if remark == "remote request":
        return remote_frame(can_id, size)
    values = digits.replace("`", " ").split()
    is_binary = values and len(values[0]) == 8  # as `-i` shows them
    data = bytes(int(bits, 2) for bits in values) if is_binary else bytes.fromhex("".join(values))
    is_fd = len(length) == 2
    if len(data) != size or size > (FD_LENGTHS[-1] if is_fd else MAX_DATA_BYTES):
        raise ValueError(digits)
    return pack_can(can_id, data[::-1] if "`" in digits else data, is_fd)  # as `-S` has turned it
