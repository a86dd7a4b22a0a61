"""One CAN bus: recognises it, keeps its clock, and hands each frame to its tracker."""

from collections import deque
from collections.abc import Callable
from operator import length_hint

from analyzer.devicenet.engine import survey
from analyzer.devicenet.engine.reporter import Reporter, can_id_in
from analyzer.devicenet.engine.routes import KEY_BYTES, Routes
from analyzer.findings.finding import Mark
from analyzer.model import LONGEST_SEAM, MILLISECOND, SECOND, Packet, Text, milliseconds
from dissectors import can
from dissectors.can_protocols import guess_protocol
from dissectors.devicenet.identifiers import Kind

LOOK_AHEAD = 2048
"""Frames, or else the time below."""
LOOK_AHEAD_TIME = 2 * SECOND
_RECOGNITION_FRAMES = 512
_TIMER_PERIOD = 50 * MILLISECOND
_JITTER = 5 * MILLISECOND  # a logger may stamp the frames that it sends apart from the others


class Bus:
    def __init__(
        self, report: Reporter, count_foreign: Callable[[Packet, str | None], None]
    ) -> None:
        """`count_foreign` may be given a name for the traffic."""
        self.report = report
        self.routes = Routes(report, self._pass_over)
        self.is_devicenet = False
        self.held: list[Packet] = []
        self.frames = self.last_frame = 0
        self.now = 0
        self._count_foreign = count_foreign
        self._early_errors: deque[Packet] = deque(maxlen=LOOK_AHEAD)
        self._passed_over = 0
        self._due = 0
        self._span: Mark | None = None
        """Where the current second of the load began."""

    @property
    def devicenet_frames(self) -> int:
        return self.frames - self._passed_over - self.routes.error_packets

    @property
    def bitrate(self) -> int | None:
        return self.report.options.bitrate or self.routes.services.bitrate

    def feed(self, packets: list[Packet], is_all: bool = False) -> None:
        packets, self.held = self.held + packets if self.held else packets, []
        while packets and not self.is_devicenet:
            packets = self._recognise(packets, is_all)
        if packets:
            self._read(packets, is_all)

    def flush(self) -> None:
        self.feed([], is_all=True)

    def advance(self, time: int, is_tick: bool = True) -> None:
        """The capture has gone on until then."""
        if self.held and abs(time - self.held[0][1]) > LOOK_AHEAD_TIME:
            self.flush()
        if self.frames and not self.held and time > self.now:
            self._run_timers(Mark(self.last_frame, time), is_tick)

    def open_frames(self) -> list[int]:
        """Those that await a look-ahead or a judgement."""
        routes = self.routes
        packets = [
            *self.held[:1],
            *(each.packet for each in routes.address_checks.unsettled.values()),
        ]
        for link in routes.connections.links:
            if not link.is_out:
                packets += filter(None, (*link.unanswered[:1], link.asked))
        waiting = (each.exchange for each in routes.services.exchanges.waiting[:1])
        return [*(each[0] for each in packets), *(each.first_message.frame for each in waiting)]

    def note_loss(self) -> None:
        if not self.held:
            self.report.last_break = self.last_frame

    def start_file(self, first_time: int) -> None:
        """Frames may be missing at the seam. After a long pause, all may have changed."""
        self.flush()
        self.report.last_break = self.last_frame
        routes = self.routes
        routes.services.exchanges.finish()
        for link in routes.connections.links:
            link.asked = link.overdue_at = None
            link.input.interrupt()
            link.output.interrupt()
        if abs(first_time - self.now) > LONGEST_SEAM:
            self.finish()
            self.report.ledger.episodes.break_off(self.report.bus, Mark(self.last_frame, self.now))
            for node in routes.nodes.values():
                routes.connections.forget(node, Mark(self.last_frame, self.now))
                node.is_online = False
            routes.services.admission.forget()
        self._span, self.now, self._due = None, first_time, 0
        routes.timeouts.restart(first_time)

    def finish(self) -> None:
        self.flush()
        if self.frames:
            routes = self.routes
            self._end_span(Mark(self.last_frame, self.now))
            self._span = None
            routes.drift.finish()
            routes.address_checks.check(None)
            routes.timeouts.finish(self.now)
            routes.services.admission.check(None)
            routes.services.exchanges.finish()

    def _recognise(self, packets: list[Packet], is_all: bool) -> list[Packet]:
        """Returns those that are still to be read."""
        sample = packets[:_RECOGNITION_FRAMES]
        is_all = is_all or len(sample) == _RECOGNITION_FRAMES or _lasts_long(sample)
        if survey.is_devicenet(sample, is_all):
            self.is_devicenet = True
            for packet in sample:  # the polls before it belong to its sender too
                identifier = survey.identifier_of(packet)
                if identifier and identifier.kind is Kind.STROBE_COMMAND:
                    self.routes.nodes.note_master(identifier.mac_id or 0)
            for packet in self._early_errors:
                self.routes.wire.take_error(can_id_in(packet), packet)
            return packets
        if not is_all:
            self.held = packets
            return []
        protocol = guess_protocol(
            frame for p in sample if (frame := can.find_can(can.SOCKETCAN, p[3]))
        )
        for packet in sample:
            self._count_foreign(packet, protocol)
            if can_id_in(packet) & can.ERROR:
                self._early_errors.append(packet)
        return packets[len(sample) :]

    def _pass_over(self, packet: Packet) -> None:
        self._passed_over += 1
        self._count_foreign(packet, None)

    def _read(self, packets: list[Packet], is_all: bool) -> None:
        remaining = iter(packets)

        def position() -> int:
            return len(packets) - length_hint(remaining) - 1

        def ahead() -> tuple[list[Packet], bool]:
            window = packets[position() : position() + LOOK_AHEAD]
            return window, is_all or len(window) == LOOK_AHEAD or _lasts_long(window)

        routes, now, due = self.routes.known, self.now, self._due
        for packet in remaining:
            if not now <= (time := packet[1]) < due:
                self.now = now
                self._pass_time(packet)
                due = self._due
            now = time
            route = routes.get(packet[3][:KEY_BYTES]) or self.routes.find(packet, ahead)
            if route is None:
                self.held = packets[position() :]
                break
            route.count += 1
            route.take(packet)
        if read := len(packets) - len(self.held):
            self.frames += read
            self.last_frame = packets[read - 1][0]
        self.now = now

    def _pass_time(self, packet: Packet) -> None:
        here, step = Mark(packet[0], packet[1]), packet[1] - self.now
        if step < -_JITTER:
            evidence = Text("Its time runs back by {time:,.1f} ms.", time=milliseconds(-step))
            self.report("capture.clock", None, evidence, here)
            self.report.last_break = here.frame - 1
            self.report.ledger.episodes.set_clock_back(self.report.bus, -step)
            self._end_span(Mark(here.frame, self.now))
            self._span, self._due = None, 0
            self.routes.timeouts.restart(here.time)
            self.routes.services.exchanges.step_clock(step)
        elif step > SECOND and self.routes.connections.links:
            self.routes.services.exchanges.note_pause(here.time)
        self._span = self._span or here
        if here.time - self._span.time >= SECOND:
            self._end_span(here)
        if here.time >= self._due:
            self._run_timers(here, False)

    def _run_timers(self, now: Mark, is_tick: bool) -> None:
        routes = self.routes
        self._due = now.time + _TIMER_PERIOD
        routes.address_checks.check(now.time)
        routes.timeouts.check(now, is_tick)
        routes.services.exchanges.expire(now.time)
        routes.services.admission.check(now.time)

    def _end_span(self, here: Mark) -> None:
        routes = self.routes
        routes.count_up()
        routes.connections.fold_times()
        routes.drift.check_members()
        if self._span:
            routes.wire.add_span(routes.bits, self._span, here, self.bitrate)
        self._span, routes.bits = here, 0


def _lasts_long(packets: list[Packet]) -> bool:
    return abs(packets[-1][1] - packets[0][1]) > LOOK_AHEAD_TIME
