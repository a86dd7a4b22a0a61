"""Finds the stretches in which the capture does not have a signal.

Cyclic data that pauses for longer than usual is only suspect: the whole rotation may have been
slow, and then nothing is missing. The engine's findings come a little later and settle it. Data
that is sent on a change may pause at will, so there only a finding makes a blank.
"""

from bisect import bisect_left, bisect_right
from collections import deque
from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

from analyzer.findings.finding import Occurrence
from analyzer.model import END_OF_TIME, LONGEST_SEAM, MILLISECOND, SECOND, Drops
from analyzer.signals.beats import JITTER, Beat, Beats, Rhythm, Thinned, is_odd
from analyzer.signals.changes import Blank, Lack, Refresh

WAIT = 2 * SECOND
"""For the findings that explain a pause. A blank is announced within twice this of its start."""
_RECENT_BEATS = 4096
_MOST_SIGNS = 4096
_MOST_PAUSES = 4096
_ODD_PAUSE = 100 * MILLISECOND


class _Sign(Enum):
    LOSS = auto()
    WAITING = auto()
    """The network waited for somebody."""
    SILENCE = auto()


_SIGNS = {
    **dict.fromkeys(("capture.gap", "capture.drops"), _Sign.LOSS),
    **dict.fromkeys(("token.timeout", "token.hold", "dnet.missed"), _Sign.WAITING),
    **dict.fromkeys(("dnet.timeout", "dnet.master-silent", "dnet.idle"), _Sign.SILENCE),
}


class _Noted(NamedTuple):
    sign: _Sign
    network: str | None
    node: int | None
    start_ns: int
    end_ns: int


class _Pulse:
    """One signal on one network."""

    def __init__(self, signal: str, network: str, first: Beats) -> None:
        self.signal, self.network = signal, network
        self.node, self.is_cyclic, self.last = first.node, first.is_cyclic, first[0]
        self.rhythm = Rhythm()
        self.period = self.cycles = 0
        self.all_steps = Thinned()
        self.recent_beats: deque[tuple[int, int]] = deque(maxlen=_RECENT_BEATS)
        """Time and frame, unless it is cyclic."""
        self.lasting: Blank | None = None
        self.known_from = 0
        """The end of its last blank."""


class _Pause(NamedTuple):
    pulse: _Pulse
    before: Beat
    after: Beat
    period: int
    skipped: int
    """The rotations or scans that went by without it."""
    announced: Blank | None


class Blanks:
    def __init__(self) -> None:
        self._pulses: dict[tuple[str, str], _Pulse] = {}
        self._pauses: list[_Pause] = []
        self._signs: deque[_Noted] = deque(maxlen=_MOST_SIGNS)
        self._new_signs: list[_Noted] = []
        self._found: list[Blank] = []

    def seen(self) -> list[tuple[str, str]]:
        return list(self._pulses)

    def refreshes(self) -> dict[tuple[str, str], Refresh]:
        """By signal and network, for all that were seen."""
        return {
            key: Refresh(it.node, it.all_steps.median if it.is_cyclic else None)
            for key, it in self._pulses.items()
        }

    def note(self, occurrence: Occurrence) -> None:
        sign, time = _SIGNS.get(occurrence.rule), occurrence.time_ns
        if sign and occurrence.network:  # a file's counter comes by `note_drops`
            is_of_one = occurrence.rule in ("dnet.timeout", "dnet.idle")
            node = occurrence.node if is_of_one else None
            self._new_signs.append(_Noted(sign, occurrence.network, node, time, time))

    def note_drops(self, drops: Drops) -> None:
        """Unless the counter has no time, or is a whole file's."""
        start, end = drops.start_ns, drops.end_ns
        if drops.count and start is not None and end is not None:
            self._new_signs.append(_Noted(_Sign.LOSS, None, None, start, end))

    def hear(self, signal: str, network: str, beats: Beats, cut: Sequence[int] = ()) -> None:
        """`cut` has the frames that lacked the signal's bytes."""
        pulse = self._pulses.get((signal, network))
        if beats.frames:
            is_new = pulse is None
            pulse = pulse or self._pulses.setdefault(
                (signal, network), _Pulse(signal, network, beats)
            )
            self._follow(pulse, beats, is_new, cut)
        if pulse and cut and cut[-1] > pulse.last.frame and not pulse.lasting:
            pulse.lasting = self._add(pulse, Lack.CUT, pulse.last)

    def take(self, now: int, is_end: bool = False) -> list[Blank]:
        """The new ones. `now` is how far the engine has read."""
        signs, self._new_signs = self._new_signs, []
        self._signs.extend(signs)
        for pulse in self._pulses.values():
            if not pulse.is_cyclic:
                self._interrupt(pulse, signs)
            elif not pulse.lasting and (pulse.period or not is_end):
                limit = 2 * pulse.period + (JITTER if is_end else WAIT)
                if now - pulse.last.time > limit:
                    pulse.lasting = self._add(pulse, Lack.NOT_SENT, pulse.last)
        pauses, self._pauses = self._pauses, []
        is_all_due = is_end or len(pauses) > _MOST_PAUSES
        signs = sorted(self._signs, key=_end_of) if pauses else []
        for pause in pauses:
            if is_all_due or abs(now - pause.after.time) > WAIT:
                self._judge(pause, signs)
            else:
                self._pauses.append(pause)
        found, self._found = self._found, []
        return found

    def _follow(self, pulse: _Pulse, beats: Beats, is_new: bool, cut: Sequence[int]) -> None:
        before, first = pulse.last, beats[0]
        pulse.node, pulse.is_cyclic, pulse.last = beats.node, beats.is_cyclic, beats[-1]
        pulse.rhythm, usual, odd = beats.follow_on(pulse.rhythm, None if is_new else before)
        pulse.all_steps.extend([] if is_new else [first.time - before.time])
        pulse.all_steps.extend(beats.steps)
        if not beats.is_cyclic:
            pulse.recent_beats.extend(zip(beats.times, beats.frames, strict=True))
        for at, own in odd.items():
            pulse.period, pulse.cycles = own
            earlier, later = beats[at - 1] if at else before, beats[at]
            if pulse.lasting or is_odd(later.time - earlier.time, pulse.period, beats.is_cyclic):
                self._suspect(pulse, earlier, later, cut)
        pulse.period, pulse.cycles = usual

    def _suspect(self, pulse: _Pulse, before: Beat, after: Beat, cut: Sequence[int]) -> None:
        blank, pulse.lasting = pulse.lasting, None
        if blank:
            blank.last_frame, blank.end_ns, _ = after
            pulse.known_from = after.frame
        if after.time < before.time:
            self._add(pulse, Lack.CLOCK, before, after)
        elif not blank and bisect_left(cut, before.frame) < bisect_left(cut, after.frame):
            self._add(pulse, Lack.CUT, before, after)
        elif pulse.is_cyclic and not (blank and blank.lack is Lack.CUT):
            skipped = after.cycle - before.cycle - max(1, pulse.cycles)
            if not blank and after.time - before.time > WAIT + 2 * pulse.period:
                blank = self._add(pulse, Lack.NOT_SENT, before, after)
            self._pauses.append(_Pause(pulse, before, after, pulse.period, skipped, blank))

    def _judge(self, pause: _Pause, signs: list[_Noted]) -> None:
        pulse, before, after, period, skipped, blank = pause
        first = bisect_right(signs, before.time, key=_end_of)
        near = signs[first : bisect_right(signs, after.time + WAIT, key=_end_of)]
        during = {
            each.sign
            for each in near
            if each.start_ns <= after.time and each.network in (None, pulse.network)
        }
        length = after.time - before.time
        is_long = length > max(4 * period, period + _ODD_PAUSE) and during <= {_Sign.LOSS}
        # Where the capture has several rotations without the node, a loss is not the reason.
        lack = Lack.LOST if _Sign.LOSS in during and skipped <= 2 else Lack.NOT_SENT
        if blank:
            blank.lack = lack
        elif lack is Lack.LOST or skipped > 0 or is_long or length > LONGEST_SEAM + 2 * period:
            self._add(pulse, lack, before, after).period_ns = period

    def _interrupt(self, pulse: _Pulse, signs: list[_Noted]) -> None:
        """It is not known from a sign until it is next sent."""
        signs = [
            each
            for each in signs
            if each.sign is not _Sign.WAITING
            and each.network in (None, pulse.network)
            and each.node in (None, pulse.node)
        ]
        beats = list(pulse.recent_beats) if signs else []
        for sign, _, _, start, end in signs:
            before = bisect_right(beats, (start, END_OF_TIME)) - 1
            after = bisect_right(beats, (end, END_OF_TIME))
            if before < 0 or pulse.lasting or beats[before][1] < pulse.known_from:
                continue
            lack = Lack.LOST if sign is _Sign.LOSS else Lack.NOT_SENT
            begin = Beat(beats[before][1], max(beats[before][0], start - _ODD_PAUSE), 0)
            if after == len(beats):
                pulse.lasting = self._add(pulse, lack, begin)
            else:
                self._add(pulse, lack, begin, Beat(beats[after][1], beats[after][0], 0))

    def _add(self, pulse: _Pulse, lack: Lack, before: Beat, after: Beat | None = None) -> Blank:
        blank = Blank(pulse.signal, pulse.network, pulse.node, lack, before.frame, before.time)
        blank.period_ns = pulse.period if pulse.is_cyclic else 0
        if after:
            blank.last_frame, blank.end_ns, _ = after
            pulse.known_from = after.frame
        self._found.append(blank)
        return blank


def _end_of(sign: _Noted) -> int:
    return sign.end_ns
