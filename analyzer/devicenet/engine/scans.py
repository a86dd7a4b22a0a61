"""Scan times, and a master that stops scanning."""

from collections.abc import Callable
from dataclasses import dataclass

from analyzer.devicenet.engine.reporter import Reporter, end
from analyzer.devicenet.model.events import Scan
from analyzer.devicenet.rules.doubts import Reason
from analyzer.findings.episodes import Episode, EpisodeKind
from analyzer.findings.finding import Mark
from analyzer.findings.timings import Cycles
from analyzer.model import END_OF_TIME, MILLISECOND, SECOND, Packet, Text, milliseconds

LONGEST_TIMEOUT = 6 * SECOND
"""Four times the longest EPR that a JW-50DN sets."""
_STRETCHES_TO_BE_USUAL = 6
_SCANS_TO_SETTLE = 3
_ROOM_FOR_MESSAGES = 4 * MILLISECOND  # a heartbeat or a request may add that much
_SHORTEST_WAIT = 50 * MILLISECOND


@dataclass(slots=True, eq=False)
class Slot:
    """What a master sends once a scan: a slave's poll, or the strobe."""

    scan: int = -1
    command: Packet | None = None


class Scans:
    """A scan begins with a command that the current one has had, or after the master's rest."""

    def __init__(self, report: Reporter) -> None:
        self._report = report
        self.times = Cycles()
        self.on_time: Callable[[int], None] = lambda _: None
        self.number = 0
        self.usual = 0
        """A moving mean of the scan time; 0 until one is measured."""
        self.last_command = 0
        """Its time."""
        self.last_frame = 0
        self.was_long = self.was_stretched = False
        """The last scan was clearly long; and not as if the capture had lost whole scans."""
        self._jitter = self._stretches = self._settled = 0
        self._rest = END_OF_TIME

    def step(self, slot: Slot, packet: Packet) -> None:
        if slot.scan == self.number or not self.number:
            self._begin(packet)
            self.was_long = self.was_stretched = False
            if slot.command and slot.command[0] > self._report.last_break:
                self._measure(slot.command, packet[1] - slot.command[1])
        elif packet[1] - self.last_command > self._rest:
            self._begin(packet)
        if slot.command is None:  # while slaves are being added, each scan has another length
            self._settled = self.number + _SCANS_TO_SETTLE
        slot.scan, slot.command = self.number, packet
        self.last_frame, self.last_command = packet[:2]

    def _begin(self, packet: Packet) -> None:
        self.number += 1
        if self._report.on_scan:
            self._report.on_scan(Scan(self._report.bus, packet[0], packet[1]))

    def _measure(self, previous: Packet, duration: int) -> None:
        if previous[1]:  # some logs have no times
            self.times.add(max(0, duration), previous[0], previous[1])
            self._compare(duration)
            self.on_time(duration)
            self._rest = max(duration, self.usual, MILLISECOND) * 6 // 10

    def _compare(self, duration: int) -> None:
        usual, excess = self.usual, duration - self.usual
        if usual > 0 and excess > max(3 * self._jitter, usual // 8) and self._jitter:
            scans, self.was_long = round(duration / usual), True
            is_odd = abs(duration - scans * usual) > scans * self._jitter + usual // 32
            self.was_stretched = (
                is_odd and excess > _ROOM_FOR_MESSAGES and self._settled < self.number
            )
        if not self.was_long or self._stretches >= _STRETCHES_TO_BE_USUAL:
            self._jitter = max(abs(excess), self._jitter * 15 // 16, 1) if usual else 0
            self.usual += excess // 8 if usual else duration
        self._stretches = self._stretches + 1 if self.was_long else 0


class Silence:
    """A master has sent no command for too long. Was that on the wire, or only in the capture?

    It was if other frames came meanwhile, if the master starts afresh, or if the slaves'
    connections have ended.
    """

    def __init__(
        self,
        report: Reporter,
        master: Callable[[], int | None],
        last: Packet,
        epr: int | None,
        now: Mark,
    ) -> None:
        self._report, self._master, self._last, self._epr = report, master, last, epr
        self._noticed = self._latest = now.time
        self._episode: Episode | None = None
        self.resumed: Packet | None = None
        self.is_told = self.is_dismissed = self.awaits_epr = False
        report.last_break = max(report.last_break, last[0])

    def goes_on(self, now: int, usual_scan: int, is_tick: bool) -> None:
        """A frame or a tick has come, and so has one before it in this silence."""
        if self.resumed is None:
            self._latest = now
            is_witnessed = is_tick or now - self._noticed > max(2 * usual_scan, _SHORTEST_WAIT)
            if is_witnessed and (self._epr or now - self._last[1] > LONGEST_TIMEOUT):
                self.tell()

    def resume(self, packet: Packet) -> None:
        if self.resumed is None:
            self.resumed, self._latest = packet, packet[1]
            end(self._episode, packet)

    def answered(self) -> None:
        """A slave's connection has outlived it."""
        if self.resumed and not self.is_told:
            self.is_dismissed = True
            self.tell(Reason.NO_REACTION if self._epr else Reason.UNKNOWN_EPR)

    def confirm(self) -> None:
        """Somebody reacted, which no loss of the capture's can feign."""
        if not self.is_dismissed:
            self.tell()
            self._report.rule_out_loss("dnet.master-silent", self._master())

    def note_reconnection(self) -> None:
        """Without the EPR it may follow a lost release, so wait for the one that is set now."""
        if self._epr or self.is_told:
            self.confirm()
        else:
            self.awaits_epr = True

    def take_epr(self, epr: int) -> None:
        self.awaits_epr = False
        if self._latest - self._last[1] > 4 * epr:
            self._epr = epr
            self.confirm()
        else:
            self.tell(Reason.UNKNOWN_EPR)

    def finish(self, now: int | None = None) -> None:
        """`now` is the end of the capture. Just after a jump of its clock, no poll is due yet."""
        if self.awaits_epr:
            self.confirm()
        if now is not None and not self.resumed and 0 < now - self._noticed < _SHORTEST_WAIT:
            self.tell(Reason.CUT_OFF)
        self.tell(None if self._epr and not self.resumed else Reason.UNKNOWN_EPR)

    def tell(self, reason: Reason | None = None) -> None:
        if self.is_told:
            return
        self.is_told = True
        evidence = Text(
            "No poll or strobe came for {time:,.0f} ms or more.",
            time=milliseconds(self._latest - self._last[1]),
        )
        if self._epr:
            evidence = Text(
                "{evidence} The slaves wait for {limit:,.0f} ms.",
                evidence=evidence,
                limit=milliseconds(4 * self._epr),
            )
        self._report("dnet.master-silent", self._master(), evidence, self._last, reason)
        self._episode = self._report.begin(EpisodeKind.SILENCE, self._master(), self._last, reason)
        if self.resumed:
            end(self._episode, self.resumed)
