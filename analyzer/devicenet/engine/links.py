"""One I/O connection of a slave: its polls and their answers."""

from collections import Counter

from analyzer.devicenet.engine.nodes import Node, Nodes
from analyzer.devicenet.engine.reporter import At, Reporter, end
from analyzer.devicenet.engine.scans import Scans, Silence, Slot
from analyzer.devicenet.engine.streams import IdleSenders, Stream, is_echo
from analyzer.devicenet.model.events import Direction, IoKind, Poll
from analyzer.devicenet.rules.doubts import Reason
from analyzer.findings.episodes import EpisodeKind
from analyzer.findings.timings import Histogram
from analyzer.model import END_OF_TIME, MILLISECOND, Packet, Text, counted, milliseconds

MISSES_TO_TIME_OUT = 6
EPRS_TO_TIME_OUT = 4
_LAST_ANSWER = 100 * MILLISECOND


class Link:
    def __init__(
        self,
        report: Reporter,
        nodes: Nodes,
        scans: Scans,
        idle: IdleSenders,
        slave: Node,
        kind: IoKind,
    ) -> None:
        self._report, self._scans = report, scans
        self.slave, self.kind = slave, kind
        number = slave.number
        is_asked = kind in (IoKind.POLL, IoKind.STROBE)
        on_input = self._answer if is_asked else self._produce
        self.input = Stream(report, idle, number, Direction.INPUT, lambda: number, on_input)
        self.output = Stream(
            report, idle, number, Direction.OUTPUT, lambda: nodes.master_of(slave), self._poll
        )
        self.output.on_flaw = self._hold_flaw
        self._flaw: tuple[Text, Packet, int] | None = None
        self.epr: int | None = None
        self.is_scanned = is_asked
        """False where the poll's identifiers carry the master's COS data and its acks."""
        self.has_data = False
        """An answer to a poll was not empty."""
        self.is_open = False
        """Messages are due on it."""
        self.was_open_at_end = self.is_out = False
        self.silence: Silence | None = None
        """Its master fell silent, which has ended the connection unless the slave answers."""
        self.slot = Slot()
        self.asked: Packet | None = None
        self.unanswered: list[Packet] = []
        """The first few of those running."""
        self.first_input: Packet | None = None
        self.last_input: Packet | None = None
        self.opened: At | None = None
        self.forgotten_frame = 0
        """The frames before it belong to an earlier connection."""
        self.longest_gap = 0
        self.released_at = END_OF_TIME
        self.overdue_at: int | None = None
        self.polls = self.missed = 0
        self.response_times: list[int] = []
        self._folded = 0, 0
        self.silent_since_scan = 0
        self._waits = self._long_scans = 0
        """For how many of the `unanswered` the master held up its scan, having no answer either;
        and for how many it may have."""
        self._after_miss = 0
        """The count of the poll that may get two answers, its own and a late one."""

    @property
    def response_tally(self) -> tuple[int, int]:
        """How many were timed so far, and their sum."""
        count, total = self._folded
        return count + len(self.response_times), total + sum(self.response_times)

    def fold_times(self, histogram: Histogram) -> None:
        self._folded = self.response_tally
        for duration, count in Counter(self.response_times).items():
            if duration >= 0:
                histogram.add(duration, count)
        self.response_times.clear()

    def _hold_flaw(self, evidence: Text, packet: Packet) -> None:
        self._judge_flaw()
        self._flaw = evidence, packet, self.output.spoilt_frame

    def _judge_flaw(self) -> None:
        """A slave answers only a whole poll."""
        if self._flaw is None:
            return
        (evidence, packet, began), self._flaw = self._flaw, None
        if self.last_input and self.last_input[0] > began:
            evidence = Text(
                "Slave {node} answered a poll of which the capture lacks a fragment.",
                node=self.slave.number,
            )
            self._report.gap(evidence, packet)
        else:
            self.output.report_flaw(evidence, packet)

    def _poll(self, packet: Packet) -> None:
        if self._flaw:
            self._judge_flaw()
        if self.is_scanned:
            self._scans.step(self.slot, packet)
        else:
            self.slot.command = packet
        self.ask(packet)

    def ask(self, packet: Packet) -> None:
        if self.asked is not None or self.silence or not self.is_open:
            self._ask_again(packet)
        self.asked = packet
        self.polls += 1

    def _ask_again(self, packet: Packet) -> None:
        self.is_open = True
        if self.silence and self.silence.is_dismissed:
            self.silence = None
        if self.silence:
            resumed = self.silence.resumed
            if self.asked and resumed and self.asked[0] >= resumed[0] and not self.unanswered:
                self.silence.tell()  # it answered until then, so its connection has ended
            self.silence.resume(packet)
        elif self.asked:
            self.give_up_waiting()
            if len(self.unanswered) == MISSES_TO_TIME_OUT and self.is_answer_due:
                self.time_out()

    @property
    def is_answer_due(self) -> bool:
        """The master's COS data may need no ack, and a quiet slave may not yet show its COS."""
        return self.last_input is not None or (self.is_scanned and self.slave.choice is not None)

    @property
    def is_running(self) -> bool:
        return (self.is_open or self.was_open_at_end) and not (
            self.silence and not self.silence.resumed
        )

    @property
    def is_sound(self) -> bool:
        """Its last poll got a good answer."""
        last = self.last_input
        is_answered = self.asked is None and not self.unanswered and self.slot.command is not None
        return is_answered and last is not None and last[0] != self.input.spoilt_frame

    @property
    def is_failing(self) -> bool:
        """Its master has a reason to give the slave up."""
        if self.is_scanned:
            is_spoilt = self.last_input and self.last_input[0] == self.input.spoilt_frame
            return self.is_open and bool(self.unanswered or is_spoilt)
        return self.is_open and self.is_out

    def give_up_waiting(self) -> None:
        asked, self.asked = self.asked, None
        if asked is None:
            return
        self._after_miss = self.polls + 1
        if self._report.on_poll and self.is_scanned:
            self._report.on_poll(self._as_poll(asked, None))
        if asked[0] != self.output.spoilt_frame:  # a slave need not answer what it has to drop
            self.missed += self.is_scanned
            self._waits += self._scans.was_stretched
            self._long_scans += self._scans.was_long
            if not self.unanswered:
                self.silent_since_scan = self._scans.number
            if len(self.unanswered) < MISSES_TO_TIME_OUT:
                self.unanswered.append(asked)

    def _answer(self, packet: Packet) -> None:
        asked = self.asked
        if asked is None or self.unanswered or self.is_out or self.silence:
            self._answer_unusually(packet)
        if asked is not None:
            self.asked = None
            self.response_times.append(packet[1] - asked[1])
            if self._report.on_poll and self.is_scanned:
                self._report.on_poll(self._as_poll(asked, packet))
        self.last_input = packet

    def _answer_unusually(self, packet: Packet) -> None:
        last, command = self.last_input, self.slot.command
        if self.silence and self.silence.resumed:
            self.silence.answered()
            self.silence = None
        elif self.asked is None and self.is_scanned and self.is_open and command and last:
            is_copy = is_echo(last, packet)
            is_explained = self.polls == self._after_miss or last[0] == self.input.spoilt_frame
            if not (is_explained or is_copy) and command[0] > self._report.last_break:
                evidence = Text(
                    "Slave {node} answered a poll or strobe that is not in the capture.",
                    node=self.slave.number,
                )
                self._report.gap(evidence, packet)
        is_overdue = self.overdue_at and len(self.unanswered) > 1
        if is_overdue and last and self.epr and packet[1] - last[1] > EPRS_TO_TIME_OUT * self.epr:
            self.time_out(packet[1] - last[1])
        # A strobe reaches a slave that is being released too, and it may answer once more.
        self.is_open |= self.asked is not None or abs(packet[1] - self.released_at) > _LAST_ANSWER
        self._come_back(packet)

    def _produce(self, packet: Packet) -> None:
        if self.last_input and self.is_open:
            self.longest_gap = max(self.longest_gap, packet[1] - self.last_input[1])
        if self.silence and self.silence.resumed:
            self.silence = None
        self.first_input = self.first_input or packet
        self.last_input, self.is_open = packet, True
        self._come_back(packet)

    def _come_back(self, packet: Packet) -> None:
        self.tell_misses(packet)
        self.overdue_at, self.silent_since_scan = None, 0
        if self.is_out:
            self.is_out = False
            end(self.slave.outage, packet)
            self.slave.outage = None

    def tell_misses(self, answer: Packet | None = None) -> None:
        misses, self.unanswered = self.unanswered, []
        waits = self._long_scans if self._long_scans > 1 else self._waits
        self._waits = self._long_scans = 0
        if not misses or self.is_out or self.slave.outage or not self.is_scanned:
            return
        if len(misses) == MISSES_TO_TIME_OUT:
            self.unanswered = misses
            self.time_out()
            self.unanswered = []
            return
        evidence = counted(
            len(misses),
            "The master's next poll or strobe came without an answer to this one.",
            "{count} polls or strobes running went unanswered.",
        )
        report, number = self._report, self.slave.number
        reasons = report.absences.add_misses(number, evidence, misses, waits)
        for poll, until, reason in zip(misses, [*misses[1:], answer], reasons, strict=True):
            episode = report.begin(EpisodeKind.MISSED_TURN, number, poll, reason)
            episode.ended_unseen = until is None
            end(episode, until or poll)

    def time_out(self, silent_for: int | None = None, reason: Reason | None = None) -> None:
        self.is_out = True
        self.silent_since_scan = self.silent_since_scan or self._scans.number
        at = next(iter(self.unanswered), None) or self.asked or self.last_input
        if self.slave.outage or at is None:
            return
        if silent_for is not None:
            evidence = Text("It sent no I/O for {time:,.0f} ms.", time=milliseconds(silent_for))
            if self.epr:
                evidence = Text(
                    "{evidence} The master waits for {limit:,.0f} ms.",
                    evidence=evidence,
                    limit=milliseconds(EPRS_TO_TIME_OUT * self.epr),
                )
        elif len(self.unanswered) == MISSES_TO_TIME_OUT:
            evidence = Text("Six polls or strobes running went unanswered.")
        else:
            evidence = Text("Its I/O stopped, and it did not answer the master's reconnection.")
        self._report("dnet.timeout", self.slave.number, evidence, at, reason)
        self.slave.outage = self._report.begin(EpisodeKind.OUT, self.slave.number, at, reason)

    def close(self) -> None:
        """Nothing more is due on it. A poll that is still open is not judged."""
        self.asked = None
        self._judge_flaw()
        self.tell_misses()
        self.is_open, self.overdue_at, self.slot.command = False, None, None

    def forget(self, at: At) -> None:
        self.close()
        self.epr = self.silence = self.first_input = None
        self.longest_gap, self.forgotten_frame = 0, at[0]
        self.was_open_at_end = False
        self.forget_sizes(at)

    def forget_sizes(self, at: At) -> None:
        self.input.forget(at)
        self.output.forget(at)

    def _as_poll(self, asked: Packet, answer: Packet | None) -> Poll:
        frame, time = answer[:2] if answer else (None, None)
        return Poll(self._report.bus, self.slave.number, self.kind, *asked[:2], frame, time)
