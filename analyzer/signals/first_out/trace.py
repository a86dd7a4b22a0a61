"""One sender's data over time: a row for each message that differs from the one before.

A signal is a column. Slices with a stride and big integers read it at the speed of C.
"""

import math
import sys
from array import array
from bisect import bisect_left, bisect_right
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import compress, count
from operator import ne
from typing import NamedTuple

from analyzer.model import MILLISECOND, ByteOrder
from analyzer.model.listeners import Sample, Samples
from analyzer.signals.first_out.probes import Interest, Probe, Probes
from analyzer.signals.senders import Sender
from analyzer.signals.values import Kind, Value

ROW_OVERHEAD = 24
_MAX_HOLES = 2000
_MOST_ODD_INTERVALS = 8  # among many samples; with more, they are quicker one by one
_HOLE = 1.7  # usual intervals: one lost message makes two
_INPUT_DELAY = 5 * MILLISECOND  # our guess for a change-of-state slave
_CLOCK_STEP = 50 * MILLISECOND
_BIT_TABLES = {1 << bit: bytes(byte >> bit & 1 for byte in range(256)) for bit in range(8)}
_TYPE_CODES = {Kind.UNSIGNED: " BH I", Kind.SIGNED: " bh i", Kind.FLOAT: "    f"}
_PIECE_BYTES = 1 << 16
_RUNS_REMEMBERED = 3


class Span(NamedTuple):
    """After `start`, up to and with `end`."""

    start: int
    end: int


class Trace:
    def __init__(
        self, sender: Sender, interest: Interest, on_clock_step: Callable[[str, int, int], None]
    ) -> None:
        self.network, self.node, self.size = sender.network, sender.node, sender.size
        self._sender, self._interest, self._on_clock_step = sender, interest, on_clock_step
        self._is_prompt = not sender.is_cyclic
        self._past = [[0] * _RUNS_REMEMBERED, [0] * _RUNS_REMEMBERED]
        """For falls and rises: the bits that did so in at least 1, 2, 3 forgotten stretches."""
        self.holes: deque[Span] = deque(maxlen=_MAX_HOLES)
        self.data = bytearray()
        self.times, self.frames, self._befores = array("q"), array("q"), array("q")
        self.heard = 0
        """When the last message came."""
        self.shift = 0
        """Is added to the capture's time, whose clock was set back."""
        self._last = b""
        self._messages = self._first = self._missed = self._long = self._early = 0

    def add(self, sample: Sample) -> None:
        """The hot path."""
        frame, time, _, data = sample
        if self.shift:
            time += self.shift
        if not 0 <= time - self.heard <= self._long:
            time = self._after_odd_interval(frame, time)
        if data != self._last:
            if len(data) != self.size:
                data = (data + self._last[len(data) :]).ljust(self.size, b"\0")[: self.size]
            self._last = data
            self.data += data
            self.times.append(time)
            self.frames.append(frame)
            self._befores.append(self.heard)
        self.heard = time
        self._messages += 1

    def extend(self, samples: Samples) -> None:
        """As `add` for each. Only those after an odd interval need it."""
        start, count = 0, len(samples.frames)
        for _ in range(_MOST_ODD_INTERVALS if samples.data.shape[1] == self.size else 0):
            self.add(next(zip(*_part(samples, start, start + 1).columns(), strict=True)))
            steps = samples.times[start + 1 :] - samples.times[start:-1]
            is_odd = (steps > self._long) | (steps < 0)
            if self.heard != samples.times[start] + self.shift:
                is_odd[:1] = True
            stop = start + 1 + int(is_odd.argmax()) if is_odd.any() else count
            self._add_usual(_part(samples, start, stop))
            if (start := stop) == count:
                return
        _part(samples, start, count).give_to(self.add)

    def _add_usual(self, samples: Samples) -> None:
        """The first has been added already."""
        data, times = samples.data, samples.times + self.shift
        rows = (data[1:] != data[:-1]).any(axis=1).nonzero()[0] + 1
        self.data += data.take(rows, axis=0).tobytes()
        self.times.frombytes(times[rows].astype("q").tobytes())
        self.frames.frombytes(samples.frames[rows].astype("q").tobytes())
        self._befores.frombytes(times[rows - 1].astype("q").tobytes())
        self._last, self._messages = data[-1].tobytes(), self._messages + len(times) - 1
        self.heard = max(self.heard, times.item(-1))

    def _after_odd_interval(self, frame: int, time: int) -> int:
        if time < self.heard - _CLOCK_STEP:
            shift = self.shift
            self._on_clock_step(self.network, frame, time)
            time += self.shift - shift
        if not self._messages:
            self._first = self.heard = time
        gap = time - self.heard
        if self._is_prompt:  # cyclic data looks the same, but comes by the clock
            self._early += gap < 0.7 * self.interval
            return max(time, self.heard)
        if self._messages > 4 and gap > _HOLE * self.interval > 0:
            self.holes.append(Span(self.heard, time))
            self._missed += max(0, gap - 3 * self.interval)
        self._long = round(_HOLE * self.interval) if self._messages > 4 else 0
        return max(time, self.heard)

    @property
    def interval(self) -> int:
        """The usual time between two messages."""
        return (self.heard - self._first - self._missed) // max(1, self._messages - 1)

    @property
    def pace(self) -> int:
        """How finely it times a change."""
        return _INPUT_DELAY if self._early > 1 else self.interval

    @cached_property
    def probes(self) -> Probes:
        return Probes(self._sender, self._interest)

    @property
    def kept_bytes(self) -> int:
        return len(self.times) * (self.size + ROW_OVERHEAD)

    def bytes_until(self, time: int) -> int:
        return (self.row_at(time) + 1) * (self.size + ROW_OVERHEAD)

    def rows_in(self, span: Span) -> range:
        """The first row of all is no change, and so in no span."""
        return range(max(1, bisect_right(self.times, span.start)), self.row_at(span.end) + 1)

    def row_at(self, time: int) -> int:
        return bisect_right(self.times, time) - 1

    def row_of(self, frame: int) -> int | None:
        row = bisect_left(self.frames, frame)
        return row if 0 < row < len(self.frames) and self.frames[row] == frame else None

    def since(self, row: int) -> int:
        """When the data was last known to be that of the row before."""
        time, before = self.times[row], self._befores[row]
        return max(before, time - self.pace) if self._early > 1 else before

    def blur(self, row: int) -> int:
        return self.times[row] - self.since(row)

    def unheard(self, span: Span) -> Iterator[Span]:
        """The holes that reach into a span."""
        for at in range(bisect_right(self.holes, span.start, key=lambda h: h.end), len(self.holes)):
            if self.holes[at].start >= span.end:
                return
            yield self.holes[at]

    def value(self, probe: Probe, row: int) -> Value:
        start = row * self.size + probe.start
        return probe.item.read(self.data[start : start + probe.item.size], self.probes.byte_order)

    def column(self, probe: Probe, rows: range) -> Sequence[float]:
        """Unscaled numbers, from the row before `rows` on."""
        if probe.is_bit:
            return self.bit_column(probe, rows)
        item, size = probe.item, probe.item.size
        code = _TYPE_CODES.get(item.kind, "")[size : size + 1].strip()
        order = list(range(size))
        if code and size > 1:
            order = [at ^ (self.probes.byte_order is ByteOrder.BIG) for at in order]
            order = [at ^ 2 * (size == 4 and item.high_word_first) for at in order]
        joined = bytearray(size * (len(rows) + 1))
        for place, at in enumerate(order if sys.byteorder == "little" or not code else order[::-1]):
            joined[place::size] = self._bytes(probe.start + at, rows)
        if not code:
            cells = [bytes(joined[at : at + size]) for at in range(0, len(joined), size)]
            numbers = {cell: _number(item.read(cell, self.probes.byte_order)) for cell in {*cells}}
            return [numbers[cell] for cell in cells]
        values = array(code, joined)
        return [_number(value) for value in values] if code == "f" else values

    def bit_column(self, probe: Probe, rows: range) -> bytearray:
        byte, bit = (1, probe.bits >> 8) if probe.bits > 0xFF else (0, probe.bits)
        return self._bytes(probe.start + byte, rows).translate(_BIT_TABLES[bit])

    def _bytes(self, byte: int, rows: range) -> bytearray:
        size = self.size
        return self.data[(rows.start - 1) * size + byte : max(rows.stop, rows.start) * size : size]

    def changes(self, probe: Probe, rows: range) -> list[int]:
        """The rows at which the signal changed."""
        if not probe.is_bit:
            values = self.column(probe, rows)
            return list(compress(count(rows.start), map(ne, values, values[1:])))
        bits = self.bit_column(probe, rows)
        found, at = [], 0
        while bits and (at := bits.find(1 - bits[at], at)) > 0:
            found.append(rows.start + at - 1)
        return found

    def last_change(self, probe: Probe, before_row: int) -> int | None:
        end, length = before_row, 64
        while end > 1:
            rows = range(max(1, end - length), end)
            if found := self.changes(probe, rows):
                return found[-1]
            end, length = rows.start, 4 * length
        return None

    def next_change(self, probe: Probe, after_row: int) -> int | None:
        for rows in growing_pieces(range(after_row + 1, len(self.times))):
            if found := self.changes(probe, rows):
                return found[0]
        return None

    def first_where(self, probe: Probe, rows: range, test: Callable[[float], bool]) -> int | None:
        for piece in growing_pieces(rows):
            values = self.column(probe, piece)[1:]
            if any(map(test, set(values))):
                return next(compress(piece, map(test, values)))
        return None

    def moved(self, rows: range, to: int | None = None) -> int:
        """The bits that changed at any of these rows. `to` picks a direction."""
        size, moved = self.size, 0
        step = max(1, _PIECE_BYTES // size)
        for start in range(rows.start, rows.stop, step):
            left = min(step, rows.stop - start)
            piece = int.from_bytes(self.data[(start - 1) * size : (start + left) * size], "little")
            later = piece >> 8 * size
            piece = (piece ^ later) & (1 << 8 * size * left) - 1
            if to is not None:
                piece &= later if to else ~later
            while left > 1:
                left = (left + 1) // 2
                piece = piece >> 8 * size * left | piece & (1 << 8 * size * left) - 1
            moved |= piece
        return moved

    def forget(self, until: int, normal: Sequence[Span]) -> None:
        """Of the rows up to then, keep only which bits fell and rose in normal running."""
        end = self.row_at(until)
        step = max(64, end // _RUNS_REMEMBERED + 1)
        for rows in map(self.rows_in, normal):
            for start in range(rows.start, min(rows.stop, end + 1), step):
                self._remember(range(start, min(start + step, rows.stop, end + 1)))
        if end > 0:
            del self.data[: end * self.size]
            del self.times[:end], self.frames[:end], self._befores[:end]

    def _remember(self, rows: range) -> None:
        moved, first, last = self.moved(rows), self._row(rows.start - 1), self._row(rows[-1])
        for counts, bits in zip(self._past, (first | ~last, ~first | last), strict=True):
            bits &= moved
            for at, earlier in enumerate(counts):
                counts[at], bits = earlier | bits, earlier & bits

    def _row(self, row: int) -> int:
        return int.from_bytes(self.data[row * self.size : (row + 1) * self.size], "little")

    def past_changes(self, probe: Probe, to: int | None = None) -> int:
        """In forgotten normal running: 0, 1, 2, or 3 for more. `to` picks a bit's direction."""
        directions = self._past if to is None else [self._past[to]]
        return max(sum(bool(bits & probe.mask) for bits in counts) for counts in directions)


def _part(samples: Samples, start: int, stop: int) -> Samples:
    return Samples(*(column[start:stop] for column in samples))


def growing_pieces(rows: range) -> Iterator[range]:
    """For a search that mostly ends early."""
    length = 64
    while rows:
        yield rows[:length]
        rows, length = rows[length:], 4 * length


def _number(value: Value) -> float:
    """Something to compare, for a text or a value that is no number too."""
    if isinstance(value, str):
        return int.from_bytes(value.encode()) % 1_000_000_007
    return value if value is not None and math.isfinite(value) else 1e39
