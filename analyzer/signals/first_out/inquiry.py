"""Holds the changes before each stop against what the signals do while the line runs."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from analyzer.model import MILLISECOND, Text
from analyzer.signals.first_out import wording
from analyzer.signals.first_out.halts import SETTLING, Halt, span_holding
from analyzer.signals.first_out.lessons import Cue, Edge, Lessons
from analyzer.signals.first_out.probes import Probe
from analyzer.signals.first_out.rarity import HABIT, STOPS_COMPARED, Odds
from analyzer.signals.first_out.results import Oddity, Suspect
from analyzer.signals.first_out.trace import Span, Trace

MAX_SUSPECTS = 30
_BLIP = 100 * MILLISECOND
_LEAST_STALL = 200 * MILLISECOND


class Verdict(NamedTuple):
    suspect: Suspect
    is_unusual: bool = True


class Findings(NamedTuple):
    """What the signals say of one stop."""

    window: Span
    learned: int
    changes: list[Verdict]
    omitted: int
    stalls: list[tuple[int, Suspect]]
    """Each with the time at which it was overdue."""
    holes: list[tuple[int, Span]]
    """When a node was not heard."""
    cautions: list[Text]


class Evidence(NamedTuple):
    """All that is kept of a capture."""

    traces: Sequence[Trace]
    halts: Sequence[Halt]
    kept: Span
    disturbed: Sequence[Span]
    lessons: Lessons
    learned: int
    """The time of normal running, with what has been forgotten."""
    before: int

    def window(self, place: int) -> Span:
        """What happened while the line stood is no cause of the next stop."""
        time = self.halts[place].time
        earlier = self.halts[place - 1].end if place else 0
        return Span(max(time - self.before, earlier if earlier < time else 0), time)


class Inquiry:
    """Into one stop."""

    def __init__(self, evidence: Evidence, place: int) -> None:
        self._evidence, self._lessons = evidence, evidence.lessons
        self._halt, self._window = evidence.halts[place], evidence.window(place)
        self._earlier = evidence.halts[place - 1] if place else None
        self._settled = self._earlier.end + SETTLING if self._earlier else 0
        near = range(len(evidence.halts))[max(0, place - STOPS_COMPARED) : place + STOPS_COMPARED]
        self._stops = [
            (evidence.halts[at], evidence.window(at))
            for at in near
            if evidence.halts[at].time > evidence.kept.start
        ]
        self._edges: dict[tuple[Trace, int], list[int]] = {}
        self._odds = Odds(evidence.before, evidence.learned, len(self._stops))

    def findings(self) -> Findings:
        traces, window = self._evidence.traces, self._window
        verdicts = [verdict for trace in traces for verdict in self._changes(trace)]
        verdicts.sort(key=lambda each: each.suspect.frame)
        unusual = [each for each in verdicts if each.is_unusual]
        usual = [each for each in verdicts if not each.is_unusual]
        first = unusual[0].suspect.since_ns if unusual else window.end
        stalls = [each for trace in traces for each in self._stalls(trace, first)]
        holes = [
            (trace.node, Span(hole.start, min(hole.end, window.end)))
            for trace in traces
            for hole in trace.unheard(window)
        ]
        return Findings(
            window,
            self._evidence.learned,
            unusual[:MAX_SUSPECTS] + usual[:MAX_SUSPECTS],
            max(0, len(unusual) - MAX_SUSPECTS),
            sorted(stalls, key=lambda each: each[0])[:MAX_SUSPECTS],
            sorted(holes, key=lambda each: each[1].start - each[1].end)[:MAX_SUSPECTS],
            list(self._cautions()),
        )

    def _changes(self, trace: Trace) -> list[Verdict]:
        rows = trace.rows_in(self._window)
        while rows and trace.frames[rows[-1]] > self._halt.frame:  # a coarse clock
            rows = rows[:-1]
        if not rows:
            return []
        found: list[tuple[Probe, Verdict]] = []
        numbers: dict[Probe, None] = {}
        moved = trace.moved(rows) & trace.probes.wanted
        if self._evidence.learned < 2 * self._evidence.before:
            moved &= ~self._lessons.never_resting(trace, self._evidence.kept)
        for probe in trace.probes.touching(moved):
            if not probe.is_bit:
                verdict = self._word(trace, probe, rows)
            else:
                if number := self._lessons.number_holding(trace, probe):
                    numbers[number] = None
                verdict = self._bit(trace, probe, rows, is_timed=number is None)
            if verdict:
                found.append((probe, verdict))
        for number in numbers:
            found = self._with_number(trace, number, rows, found)
        if len(found) > 1:
            found.sort(key=lambda each: self._tie_break(trace, *each))
        return [verdict for _, verdict in found]

    def _with_number(
        self, trace: Trace, number: Probe, rows: range, found: list[tuple[Probe, Verdict]]
    ) -> list[tuple[Probe, Verdict]]:
        """A measurement that leaves its range is one suspect, and not several bits."""
        verdict = self._word(trace, number, rows)
        if verdict is None or not verdict.is_unusual:
            return found
        inside = [each for each in found if each[0].mask & number.mask]
        if len(inside) == 1 and inside[0][1].suspect.frame <= verdict.suspect.frame:
            return found
        return [*(each for each in found if each not in inside), (number, verdict)]

    def _tie_break(self, trace: Trace, probe: Probe, verdict: Verdict) -> tuple[int, bool, bool]:
        """Within one frame: what goes with every stop is rather a consequence, and an interlock
        is wired to fall."""
        mask = probe.mask
        stops = sum(bool(self._moved_around(trace, halt) & mask) for halt, _ in self._stops)
        return stops, not probe.is_bit, verdict.suspect.value != 0

    def _moved_around(self, trace: Trace, halt: Halt) -> int:
        span = Span(halt.time - self._evidence.before, halt.time + SETTLING)
        return self._lessons.moved_in(trace, span)

    def _bit(self, trace: Trace, probe: Probe, rows: range, is_timed: bool) -> Verdict | None:
        lessons, lesser = self._lessons, None
        if lessons.is_restless(trace, probe):
            return None
        changes = trace.changes(probe, rows)
        level = int(trace.value(probe, changes[0]) == 1)
        previous = trace.last_change(probe, changes[0])
        for place, row in enumerate(changes):
            edge = Edge(trace, probe, level ^ place & 1)
            verdict = self._judge_edge(
                edge, row, changes[place - 1] if place else previous, is_timed
            )
            if verdict is None or (lesser and not verdict.is_unusual):
                continue
            if lessons.is_carry(trace, probe, row) or self._is_echo(edge, row):
                continue
            if verdict.is_unusual:
                return verdict
            lesser = verdict
        return lesser

    def _judge_edge(
        self, edge: Edge, row: int, previous: int | None, is_timed: bool
    ) -> Verdict | None:
        trace, probe, to = edge
        harmless = self._lessons.counts(trace, probe)[to] + trace.past_changes(probe, to)
        if harmless >= 2 and is_timed:
            is_in_place = self._is_in_place(edge, row, previous)
            if is_in_place is None and self._is_glitch(edge, row):
                is_in_place = False
            if is_in_place is not None:
                why = wording.OUT_OF_CYCLE
                return None if is_in_place else _change(Oddity.OUT_OF_CYCLE, why, trace, probe, row)
        if self._odds.is_frequent(harmless):
            return None
        mask = probe.mask
        stops = len([1 for bits in self._edges_before(trace, to) if bits & mask]) if harmless else 0
        if rarity := self._odds.oddity(harmless, stops):
            return _change(*rarity, trace, probe, row)
        if is_timed and self._outlasts_blips(edge, row):
            return _change(Oddity.LONGER, wording.LONGER, trace, probe, row)
        return self._lesser(harmless, trace, probe, row)

    def _edges_before(self, trace: Trace, to: int) -> list[int]:
        """For each stop nearby, the bits that went that way before it."""
        if (trace, to) not in self._edges:
            moved_in = self._lessons.moved_in
            self._edges[trace, to] = [moved_in(trace, window, to) for _, window in self._stops]
        return self._edges[trace, to]

    def _is_in_place(self, edge: Edge, row: int, previous: int | None) -> bool | None:
        """None if it has no known place."""
        trace, probe, to = edge
        time, dwell = trace.times[row], self._lessons.dwells(trace, probe).get(1 - to)
        is_measured = previous is not None and trace.times[previous] > self._settled
        if dwell and dwell.count >= 2 and previous is not None and is_measured:
            held, blur = Span(trace.times[previous], time), trace.blur(previous)
            if not dwell.fits(held.end - held.start, max(blur, trace.blur(row))):
                # A lost pulse makes a long wait of two short ones.
                return held.end - held.start > dwell.least and any(trace.unheard(held))
        if dwell and dwell.is_regular and dwell.count >= HABIT:
            return True
        cues = self._lessons.cues(edge)
        return any(self._follows(cue, trace, row) for cue in cues) if cues else None

    def _follows(self, cue: Cue, trace: Trace, row: int) -> bool:
        (other, probe, to), time = cue.edge, trace.times[row] + cue.lead
        reach = Span(trace.since(row) - 2 * cue.delay.most - cue.lead, time + cue.lead)
        if time - cue.delay.most - cue.lead < max(self._settled, self._evidence.kept.start):
            return True
        if other.heard + other.interval < time or any(
            hole.end - hole.start > cue.lead / 2
            for hole in other.unheard(Span(time - cue.delay.most - cue.lead, time))
        ):
            return True
        return any(
            other.value(probe, at) == to
            and cue.delay.fits(time - other.times[at], trace.blur(row), may_be_late=False)
            for at in other.changes(probe, other.rows_in(reach))
        )

    def _is_glitch(self, edge: Edge, row: int) -> bool:
        """A pulse far shorter than the bit's own."""
        trace, probe, to = edge
        dwell, back = self._lessons.dwells(trace, probe).get(to), trace.next_change(probe, row)
        if dwell is None or back is None or dwell.count < HABIT:
            return False
        width = trace.times[back] - trace.times[row]
        return width <= min(_BLIP, dwell.least / 2) and not dwell.fits(width, trace.blur(row))

    def _outlasts_blips(self, edge: Edge, row: int) -> bool:
        """A contact that has only bounced so far, and now stays open."""
        trace, probe, to = edge
        dwell, back = self._lessons.dwells(trace, probe).get(to), trace.next_change(probe, row)
        if dwell is None or dwell.most > max(_BLIP, 1.5 * trace.pace):
            return False
        end = trace.heard if back is None else trace.since(back)
        return end - trace.times[row] > 1.5 * dwell.most + trace.pace / 2

    def _word(self, trace: Trace, probe: Probe, rows: range) -> Verdict | None:
        lessons, values = self._lessons, trace.column(probe, rows)
        holes = (hole.end - hole.start for hole in trace.unheard(self._window))
        stretch = max(1, max(holes, default=0) / max(1, trace.interval))
        glance = lessons.glance(trace, probe)
        if glance.changes >= 30 and not glance.departure(values, stretch):
            return None
        habit = lessons.habit(trace, probe)
        departure = habit.departure(values, stretch) if habit.changes else None
        if departure:
            row = rows[departure.at - 1]
            if not self._is_word_excused(trace, probe, row):
                why = wording.departure(departure.oddity, probe, habit)
                return _change(departure.oddity, why, trace, probe, row)
        harmless = habit.changes + trace.past_changes(probe)
        if habit.is_counter or self._odds.is_frequent(harmless):
            return None
        for row in trace.changes(probe, rows):
            old, new = values[row - rows.start : row - rows.start + 2]
            if habit.repeats_step(old, new) and abs(new - old) == 1:
                continue  # a slow counter
            if not self._is_word_excused(trace, probe, row):
                stops = sum(bool(trace.changes(probe, trace.rows_in(w))) for _, w in self._stops)
                if rarity := self._odds.oddity(harmless, 1 if habit.has_many_values else stops):
                    return _change(*rarity, trace, probe, row)
                return self._lesser(harmless, trace, probe, row)
        return None

    def _is_word_excused(self, trace: Trace, probe: Probe, row: int) -> bool:
        is_echo = self._is_echo(Edge(trace, probe, 0), row)
        return is_echo or self._lessons.runs_over(trace, probe, row)

    def _lesser(self, harmless: int, trace: Trace, probe: Probe, row: int) -> Verdict | None:
        if not self._odds.is_infrequent(harmless):
            return None
        suspect = _change(Oddity.RARE, wording.harmless(harmless), trace, probe, row).suspect
        return Verdict(suspect, is_unusual=False)

    def _is_echo(self, edge: Edge, row: int) -> bool:
        """Whether the change belongs to the stop before: a recovery, or a late consequence."""
        (trace, probe, _), earlier = edge, self._earlier
        time = trace.times[row]
        if earlier is None or time > max(earlier.end, earlier.time) + self._evidence.before:
            return False
        disturbance = span_holding(self._evidence.disturbed, earlier.time)
        usual = trace.row_at(disturbance.start if disturbance else earlier.time)
        value = trace.value(probe, row)
        if usual >= 0 and value == trace.value(probe, usual):
            left = trace.last_change(probe, row)
            if left is not None and trace.times[left] <= earlier.end + SETTLING:
                return True
        others = [halt for halt, _ in self._stops if halt is not earlier]
        return any(
            self._has_change(trace, probe, value, start + time - own, time - own)
            for halt in others
            for start, own in ((halt.time, earlier.time), (halt.end, earlier.end))
        )

    def _has_change(self, trace: Trace, probe: Probe, value: object, time: int, delay: int) -> bool:
        """About then, and not before a stop, which it may have caused."""
        blur = 2 * trace.pace + delay // 10
        return any(
            trace.value(probe, row) == value
            and not any(start < trace.times[row] <= end for _, (start, end) in self._stops)
            for row in trace.changes(probe, trace.rows_in(Span(time - blur, time + blur)))
        )

    def _stalls(self, trace: Trace, first: int) -> Iterator[tuple[int, Suspect]]:
        """Those that were overdue before `first`."""
        lessons, stop = self._lessons, self._halt.time
        if not trace.times or first <= self._window.start:
            return
        recent = trace.moved(trace.rows_in(Span(first - _LEAST_STALL, stop)))
        still = lessons.moving(trace) & trace.probes.wanted & ~recent
        for probe in trace.probes.touching(still):
            if probe.mask & recent or (probe.is_bit and lessons.number_holding(trace, probe)):
                continue
            row = trace.last_change(probe, trace.row_at(stop) + 1)
            if row is None or (time := trace.times[row]) <= self._settled:
                continue
            level = int(trace.value(probe, row) == 1) if probe.is_bit else None
            dwell = lessons.dwells(trace, probe).get(level)
            if dwell is None or dwell.count < (5 if dwell.is_regular else 12):
                continue
            due = time + max(dwell.overdue, _LEAST_STALL)
            unheard = sum(end - start for start, end in trace.unheard(Span(time, due)))
            if self._window.start < due < min(first, trace.heard) and unheard < dwell.least / 2:
                suspect = _change(Oddity.STALL, wording.stall(dwell), trace, probe, row).suspect
                yield due, suspect

    def _cautions(self) -> Iterator[Text]:
        evidence, window = self._evidence, self._window
        if window.start < evidence.kept.start:
            yield wording.cut_off(window.end - evidence.kept.start)
        if self._earlier and window.end - window.start < evidence.before:
            yield wording.soon_again(window.end - window.start)


def _change(oddity: Oddity, why: Text, trace: Trace, probe: Probe, row: int) -> Verdict:
    item, previous = probe.item, trace.value(probe, row - 1)
    back = trace.next_change(probe, row) if probe.is_bit else None
    suspect = Suspect(
        *(oddity, why, trace.network, trace.node, trace.frames[row], trace.times[row]),
        since_ns=trace.since(row),
        address=item.address,
        name=item.name if probe.is_tag else None,
        previous=previous,
        value=trace.value(probe, row),
        unit=item.unit,
        lasted_ns=None if back is None else trace.times[back] - trace.times[row],
    )
    return Verdict(suspect)
