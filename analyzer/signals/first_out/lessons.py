"""What the signals do while the line runs. Each lesson is learned when it is first needed."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property, reduce
from itertools import pairwise
from operator import or_
from typing import NamedTuple

from analyzer.model import MILLISECOND
from analyzer.signals.first_out.habits import NumberHabit, Timing
from analyzer.signals.first_out.probes import Probe
from analyzer.signals.first_out.trace import Span, Trace, growing_pieces

MAX_TIMED_CHANGES = 50_000
_GLANCE_ROWS = 200
_MOST_ROWS = 100_000
_MOST_DWELLS = 200
_RESTLESS = 4  # messages: a bit that holds for fewer on average has no timing to speak of
_NEAREST_CHANGES = 300
_LEAST_OCCASIONS, _MOST_OCCASIONS = 4, 40
_MOST_CUES = 3
_PARTS, _KNOWN_AFTER = 4, 6
_CHANCE = 1e-3


class Edge(NamedTuple):
    trace: Trace
    probe: Probe
    to: int


class Cue(NamedTuple):
    """Another bit's change, which one of the cycle's changes always follows."""

    edge: Edge
    delay: Timing
    lead: int
    """It may be seen this much later than what follows it, since nodes take turns."""


class Lessons:
    def __init__(
        self,
        traces: Sequence[Trace],
        normal: Sequence[Span],
        focus: int,
        glances: dict[Probe, NumberHabit],
    ) -> None:
        """What is nearest to `focus` counts first. `glances` outlives these lessons."""
        self._traces, self._focus = traces, focus
        self._normal = sorted(normal, key=lambda span: max(span.start - focus, focus - span.end))
        self._glances = glances
        self._rows = {
            trace: [rows for rows in map(trace.rows_in, self._normal) if rows] for trace in traces
        }
        self._moved: dict[tuple[Trace, Span, int | None], int] = {}
        self._moving: dict[Trace, int] = {}
        self._never_resting: dict[Trace, int] = {}
        self._restless: dict[Probe, bool] = {}
        self._counts: dict[Probe, tuple[int, int]] = {}
        self._dwells: dict[Probe, dict[int | None, Timing]] = {}
        self._numbers: dict[Probe, NumberHabit] = {}
        self._cues: dict[Edge, list[Cue]] = {}
        self._in_numbers: dict[tuple[Trace, int, bool], Probe | None] = {}

    def moving(self, trace: Trace) -> int:
        if trace not in self._moving:
            self._moving[trace] = reduce(or_, map(trace.moved, self._rows[trace]), 0)
        return self._moving[trace]

    def moved_in(self, trace: Trace, span: Span, to: int | None = None) -> int:
        key = trace, span, to
        if key not in self._moved:
            self._moved[key] = trace.moved(trace.rows_in(span), to)
        return self._moved[key]

    def never_resting(self, trace: Trace, kept: Span) -> int:
        """The bits of signals that move all the time, though normal running is too short to show
        how."""
        if trace not in self._never_resting:
            cuts = [kept.start + (kept.end - kept.start) * at // _PARTS for at in range(_PARTS + 1)]
            parts = [self.moved_in(trace, Span(*each)) for each in pairwise(cuts)]
            self._never_resting[trace] = reduce(
                or_,
                (
                    probe.mask
                    for probe in trace.probes.touching(parts[0])
                    if all(part & probe.mask for part in parts) and not self._is_known(trace, probe)
                ),
                0,
            )
        return self._never_resting[trace]

    def _is_known(self, trace: Trace, probe: Probe) -> bool:
        return sum(len(trace.changes(probe, rows)) for rows in self._rows[trace]) >= _KNOWN_AFTER

    def counts(self, trace: Trace, bit: Probe) -> tuple[int, int]:
        """Its falls and its rises."""
        if bit not in self._counts:
            columns = [trace.bit_column(bit, rows) for rows in self._rows[trace]]
            falls = sum(column.count(b"\1\0") for column in columns)
            self._counts[bit] = falls, falls + sum(column[-1] - column[0] for column in columns)
        return self._counts[bit]

    def is_restless(self, trace: Trace, bit: Probe) -> bool:
        if bit not in self._restless:
            changes = lasted = 0
            for rows in self._nearest_rows(trace, _GLANCE_ROWS):
                changes += 2 * trace.bit_column(bit, rows).count(b"\1\0")
                lasted += trace.times[rows[-1]] - trace.times[rows[0] - 1]
            self._restless[bit] = changes >= 20 and lasted < _RESTLESS * changes * trace.pace
        return self._restless[bit]

    def dwells(self, trace: Trace, probe: Probe) -> dict[int | None, Timing]:
        """How long a bit stays 0 and 1. A word has one timing, under None."""
        if probe not in self._dwells:
            samples: defaultdict[int | None, list[int]] = defaultdict(list)
            times, blur, taken = trace.times, 0, 0
            for rows in self._nearest_rows(trace, _MOST_ROWS):
                changes = self._first_changes(trace, probe, rows, _MOST_DWELLS - taken)
                level = trace.value(probe, changes[0]) if changes and probe.is_bit else None
                for place, (first, second) in enumerate(pairwise(changes)):
                    held = level ^ place & 1 if isinstance(level, int) else None
                    samples[held].append(times[second] - times[first])
                blur = max([blur, *map(trace.blur, changes[:8])])
                if (taken := taken + len(changes)) >= _MOST_DWELLS:
                    break
            blur = min(blur, trace.pace)
            self._dwells[probe] = {held: Timing(each, blur) for held, each in samples.items()}
        return self._dwells[probe]

    @staticmethod
    def _first_changes(trace: Trace, probe: Probe, rows: range, enough: int) -> list[int]:
        found: list[int] = []
        for piece in growing_pieces(rows):
            if len(found := found + trace.changes(probe, piece)) >= enough:
                break
        return found[:enough]

    def glance(self, trace: Trace, word: Probe) -> NumberHabit:
        """From a few rows. It is enough to clear most words."""
        if word not in self._glances or self._glances[word].changes < 30:
            self._glances[word] = self._habit(trace, word, _GLANCE_ROWS)
        return self._glances[word]

    def habit(self, trace: Trace, word: Probe) -> NumberHabit:
        if word not in self._numbers:
            self._numbers[word] = self._habit(trace, word, _MOST_ROWS)
        return self._numbers[word]

    def _habit(self, trace: Trace, word: Probe, limit: int) -> NumberHabit:
        return NumberHabit(trace.column(word, rows) for rows in self._nearest_rows(trace, limit))

    def _nearest_rows(self, trace: Trace, limit: int) -> Iterator[range]:
        for rows in self._rows[trace]:
            is_ahead = trace.times[rows[0]] < self._focus
            yield rows[-limit:] if is_ahead else rows[:limit]
            if (limit := limit - len(rows)) <= 0:
                return

    def number_holding(self, trace: Trace, bit: Probe) -> Probe | None:
        """The counter or the measurement, if an untagged bit's byte is part of one."""
        key = trace, bit.start, bit.bits > 0xFF
        if bit.is_tag:
            return None
        if key not in self._in_numbers:
            words = trace.probes.numbers_around(bit)
            self._in_numbers[key] = next((w for w in words if self._is_number(trace, w)), None)
        return self._in_numbers[key]

    def _is_number(self, trace: Trace, word: Probe) -> bool:
        """Its high byte must change only as the low one runs over."""
        habit = self.glance(trace, word)
        if not (habit.has_many_values and habit.is_lively):
            return False
        if word.item.size == 1:
            return True
        moves = [
            (int(old), int(new))
            for rows in self._nearest_rows(trace, _GLANCE_ROWS)
            for old, new in pairwise(trace.column(word, rows))
        ]
        high = [abs(new - old) for old, new in moves if old >> 8 != new >> 8]
        lows = {new & 0xFF for _, new in moves}
        return len(lows) >= 8 and sum(step < 128 for step in high) >= 0.7 * len(high)

    def is_carry(self, trace: Trace, bit: Probe, row: int) -> bool:
        """Whether an untagged bit changed as a number's does that takes a usual step."""
        for word in trace.probes.numbers_around(bit):
            old, new = map(int, trace.column(word, range(row, row + 1)))
            habit, weight = self.habit(trace, word), 1 << (old ^ new).bit_length() - 1
            is_number = habit.has_many_values and habit.is_lively
            is_usual = habit.changes >= 2 and abs(new - old) <= 3 * habit.largest_step
            if is_usual and abs(new - old) <= (weight - 1 if is_number else weight // 4):
                return True
        return False

    def runs_over(self, trace: Trace, word: Probe, row: int) -> bool:
        """Whether an untagged word stepped by one as its neighbour wrapped: 32 bits, or a clock."""
        old, new = trace.column(word, range(row, row + 1))
        for other in trace.probes.neighbours(word) if abs(new - old) == 1 else ():
            before, after = trace.column(other, range(row, row + 1))
            habit, back = self.habit(trace, other), (before - after) * (new - old)
            if habit.is_counter and back > (habit.highest - habit.lowest) / 2:
                return True
            if habit.changes and back > 1 << 15:
                return True
        return False

    def cues(self, edge: Edge) -> list[Cue]:
        """The best first. None if the change has no fixed place in a cycle."""
        if edge not in self._cues:
            self._cues[edge] = self._find_cues(edge)
        return self._cues[edge]

    def _find_cues(self, edge: Edge) -> list[Cue]:
        edges, by_edge, times, order = self._timeline
        if edge not in edges:
            return []
        own, lead = edges[edge], max(trace.pace for trace in self._scanned)
        occasions = [time for time in by_edge[own] if self._is_settled(time)][:_MOST_OCCASIONS]
        if len(occasions) < _LEAST_OCCASIONS:
            return []
        lead = min(lead, max(4 * edge.trace.pace, 50 * MILLISECOND)) * 3 // 2
        nearby: set[int] | None = None
        for time in occasions[:8]:
            end = bisect_right(times, time + lead)
            earlier = order[max(0, end - _NEAREST_CHANGES) : end]
            nearby = set(earlier) if nearby is None else nearby.intersection(earlier)
        names, scored = list(edges), []
        for other in sorted((nearby or set()) - {own, own ^ 1}):
            theirs = by_edge[other]
            places = [bisect_right(theirs, time + lead) - 1 for time in occasions]
            if places[0] < 0 or len(set(places)) < max(_LEAST_OCCASIONS, len(places) / 4):
                continue
            delays = [time + lead - theirs[at] for time, at in zip(occasions, places, strict=True)]
            # The share of the time at which a change would pass for one in its place.
            share = (max(delays) - min(delays) + lead) * len(theirs) / self._timed
            if share < 0.6 and len(delays) * share ** (len(delays) - 1) < _CHANCE * 50 / len(edges):
                scored.append((share, min(delays), other, delays))
        scored.sort()
        return [
            Cue(names[other], Timing(delays, lead), lead)
            for share, _, other, delays in scored[:_MOST_CUES]
            if share <= 2 * scored[0][0]
        ]

    def _is_settled(self, time: int) -> bool:
        """At the start of a span, the cue may lie before it."""
        spans = self._timed_spans
        start, end = spans[bisect_right(spans, (time, 0)) - 1]
        return time - start > min(self._warm_up, (end - start) // 2)

    @cached_property
    def _warm_up(self) -> int:
        return self._timed // max(4, 2 * len(self._timed_spans)) // 4

    @cached_property
    def _scanned(self) -> list[Trace]:
        return [trace for trace in self._traces if trace.times]

    @cached_property
    def _steady_bits(self) -> list[tuple[Trace, Probe]]:
        return [
            (trace, probe)
            for trace in self._scanned
            for probe in trace.probes.touching(self.moving(trace))
            if probe.is_bit
            and not self.is_restless(trace, probe)
            and self.number_holding(trace, probe) is None
        ]

    @cached_property
    def _timed_spans(self) -> list[Span]:
        """As much of the normal running as has `MAX_TIMED_CHANGES`."""
        changes = sum(sum(self.counts(*each)) for each in self._steady_bits)
        left = sum(end - start for start, end in self._normal)
        left, spans = left * MAX_TIMED_CHANGES // max(changes, MAX_TIMED_CHANGES), []
        for start, end in self._normal:
            if (length := min(left, end - start)) > 0:
                is_ahead = start < self._focus
                spans.append(Span(end - length, end) if is_ahead else Span(start, start + length))
                left -= length
        return sorted(spans)

    @cached_property
    def _timed(self) -> int:
        return sum(end - start for start, end in self._timed_spans)

    @cached_property
    def _timeline(self) -> tuple[dict[Edge, int], list[list[int]], list[int], list[int]]:
        """Each edge's number and times; then all the times in order, and whose they are."""
        edges: dict[Edge, int] = {}
        by_edge: list[list[int]] = []
        for trace, bit in self._steady_bits:
            both: tuple[list[int], list[int]] = [], []
            for rows in map(trace.rows_in, self._timed_spans):
                if changes := trace.changes(bit, rows):
                    first = int(trace.value(bit, changes[0]) == 1)
                    both[first].extend(trace.times[row] for row in changes[::2])
                    both[1 - first].extend(trace.times[row] for row in changes[1::2])
            for to, times in enumerate(both):
                edges[Edge(trace, bit, to)] = len(by_edge)
                by_edge.append(times)
        merged = sorted((time, own) for own, times in enumerate(by_edge) for time in times)
        return edges, by_edge, [time for time, _ in merged], [own for _, own in merged]
