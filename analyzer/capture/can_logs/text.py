"""A log of lines, however it was saved. No line is passed over unless its reader knows it."""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from analyzer.capture.can_logs.log import Log
from analyzer.capture.stream import CHUNK_BYTES, HEAD_BYTES, DamageError, Window
from analyzer.model import END_OF_TIME, MAX_NAMED_LINES, SECOND, Drops, Item, Text, Unreadable

MAX_LINE_BYTES = 16 * 1024
_PIECE_BYTES = 64 * 1024  # its fields then fit in the processor's cache, which saves a quarter
_EXCERPT = 60
_UTF_16_MARKS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
_UTF_8_MARK = codecs.BOM_UTF8.decode("latin-1")
_FIXED_SPACE = "\N{NO-BREAK SPACE}".encode().decode("latin-1")  # as pasted from a mail
_TERMINAL_CODES = re.compile(r"\x1b\[[0-9;?]{0,16}[A-Za-z]")
_BINARY = re.compile(r"[\x00-\x06\x0e-\x19]")
_TICKS_NS = tuple(SECOND // int(10**digits) for digits in range(10))  # by the number of decimals


def head_of(data: bytes) -> str:
    """The start of a file as its reader would see it; empty unless it begins as text."""
    data = data[:HEAD_BYTES]
    if data.startswith(_UTF_16_MARKS):
        data = data.decode("utf-16", "ignore").encode()
    text = _tidied(data.decode("latin-1"))
    return "" if _BINARY.search(text, 0, 32) else text


def _tidied(text: str) -> str:
    if "\r" in text:  # `ssh -t` into a Windows file doubles it
        text = text.replace("\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\x1b" in text:
        text = _TERMINAL_CODES.sub("", text)
    return text if text.isascii() else text.replace(_UTF_8_MARK, "").replace(_FIXED_SPACE, " ")


def _pieces(window: Window) -> Iterator[str]:
    """As they arrive. Each byte is one character: only dates and remarks are not ASCII."""
    is_utf_16 = window.peek(2) in _UTF_16_MARKS
    decoder = codecs.getincrementaldecoder("utf-16")("replace")
    while piece := window.take_rest(_PIECE_BYTES):
        yield (decoder.decode(piece).encode() if is_utf_16 else piece).decode("latin-1")


def _excerpt(line: str) -> str:
    raw = line.strip(" \t").encode("latin-1")
    text = raw.decode(errors="backslashreplace")
    with suppress(UnicodeError):
        text = raw.decode("cp932") if "\\x" in text else text
    return text if len(text) <= _EXCERPT else text[:_EXCERPT] + "..."


class NoFrameError(ValueError):
    """The line is unknown, but plainly was no frame."""


class TextLog(Log):
    def __init__(self, window: Window, first_number: int) -> None:
        super().__init__(first_number)
        self._window = window
        self._line = 0
        self._losses: dict[int | None, Drops] = {}
        """Since the last frame, by interface; None holds the unreadable lines."""

    def _read_line(self, line: str) -> None:
        """Raises `ValueError` if it cannot."""
        raise NotImplementedError

    def _may_be_cut(self, line: str) -> bool:
        """Whether a last line without its end could read as another frame than it was."""
        return False

    def _is_ready_for(self, lines: str) -> bool:
        """A reader that must look ahead says no, and is then asked again with more."""
        return True

    def __iter__(self) -> Iterator[Item]:
        try:
            yield from self._read()
        except DamageError:
            yield from self._finish()
            raise
        yield from self._finish()

    def _read(self) -> Iterator[Item]:
        lines = rest = ""
        damage = None
        pieces = _pieces(self._window)
        while True:
            try:
                text = rest + next(pieces)
            except StopIteration:
                break
            except DamageError as error:
                damage = error
                break
            end = max(text.rfind("\n"), text.rstrip("\r").rfind("\r")) + 1
            lines, rest = lines + _tidied(text[:end]), text[end : end + MAX_LINE_BYTES + 1]
            if lines and (self._is_ready_for(lines) or len(lines) > CHUNK_BYTES):
                self._read_lines(lines)
                lines = ""
                yield from self._drain()
        more, _, last = _tidied(rest).rpartition("\n")
        self._read_lines(f"{lines}{more}\n" if more else lines)
        if damage:
            raise damage
        self._read_last(last)

    def _read_lines(self, lines: str) -> None:
        """Each has its line end."""
        read, number = self._read_line, self._line
        for number, line in enumerate(lines.split("\n")[:-1], self._line + 1):
            try:
                if len(line) > MAX_LINE_BYTES:
                    raise ValueError(number)
                read(line)
            except ValueError as error:
                if line.strip(" \t\x1a"):
                    self._note_unreadable(number, line, not isinstance(error, NoFrameError))
        self._line = number

    def _read_last(self, line: str) -> None:
        if not line.strip(" \t\x1a"):
            return None
        with suppress(ValueError):
            if len(line) <= MAX_LINE_BYTES and not self._may_be_cut(line):
                return self._read_line(line)
        raise DamageError(
            Text(
                'line {line:,} has no end, and may be cut short: "{excerpt}"',
                line=self._line + 1,
                excerpt=_excerpt(line),
            )
        )

    def _add(self, time_ns: int, channel: str, frame: bytes) -> None:
        if time_ns > END_OF_TIME:
            raise ValueError(time_ns)
        if self._losses:
            self._tell_losses(time_ns)
        Log._add(self, time_ns, channel, frame)

    def _nanoseconds(self, whole: str, decimals: str, unit_digits: int = 0) -> int:
        """Of a number of seconds, or with `unit_digits` 3 of milliseconds."""
        tick_ns = _TICKS_NS[len(decimals) + unit_digits]
        if tick_ns < self._resolution_ns:
            self._note_resolution(tick_ns)
        return int(whole + decimals) * tick_ns

    def _note_drops(self, interface: int, count: int) -> None:
        earlier = self._losses.get(interface)
        self._losses[interface] = Drops(interface, count + (earlier.count if earlier else 0))

    def _note_unreadable(self, number: int, line: str, may_be_frame: bool) -> None:
        run = self._losses.get(None)
        if not isinstance(run, Unreadable):
            index = min((each.index for each in self._channels.values()), default=0)
            excerpt = _excerpt(line)
            reason = Text(
                'Line {line:,} cannot be read: "{excerpt}".', line=number, excerpt=excerpt
            )
            run = Unreadable(index, 0, reason=reason, excerpt=excerpt, lines=(), line_count=0)
        self._losses[None] = replace(
            run,
            count=int(run.count or may_be_frame),
            lines=(*run.lines, number)[:MAX_NAMED_LINES],
            line_count=run.line_count + 1,
        )

    def _tell_losses(self, next_time: int | None) -> None:
        """Only the frame after a loss tells how long it may have lasted."""
        times = [time for time in (self._last_time, next_time) if time is not None]
        for loss in self._losses.values():
            if isinstance(loss, Unreadable) and len(times) < 2:
                loss = replace(loss, count=0)  # the capture only begins later, or ends sooner
            self._notify(
                replace(loss, start_ns=min(times, default=0), end_ns=max(times, default=0))
            )
        self._losses.clear()

    def _finish(self) -> Iterator[Item]:
        self._tell_losses(None)
        return self._drain()
