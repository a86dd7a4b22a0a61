"""Who has been silent for too long: a slave, or its master."""

from collections import defaultdict

from analyzer.devicenet.engine.connections import Connections
from analyzer.devicenet.engine.links import EPRS_TO_TIME_OUT, MISSES_TO_TIME_OUT, Link
from analyzer.devicenet.engine.nodes import Node, Nodes
from analyzer.devicenet.engine.reporter import Reporter
from analyzer.devicenet.engine.scans import Silence
from analyzer.devicenet.model.events import IoKind
from analyzer.devicenet.rules.doubts import Reason
from analyzer.findings.episodes import Episode
from analyzer.findings.finding import Mark
from analyzer.model import MILLISECOND, SECOND, Packet

_LONGEST_ANSWER = 200 * MILLISECOND
_TIME_TO_ALLOCATE = 250 * MILLISECOND
_TIME_TO_ACKNOWLEDGE = 20 * MILLISECOND
_TIME_TO_SHOW_COS = 3 * SECOND
_SCANS_TO_CONFIRM = 5
# Without the EPR.
_SHORTEST_SILENCE, _SCANS_IN_A_SILENCE = 300 * MILLISECOND, 10
_SLOWEST_SCAN = 2 * SECOND  # until the first one has been timed
_REGULAR_MESSAGES, _GAPS_IN_A_SILENCE = 8, 8


class Timeouts:
    def __init__(self, report: Reporter, nodes: Nodes, connections: Connections) -> None:
        self._report, self._nodes, self._connections = report, nodes, connections
        self._scans = connections.scans
        self._silences: dict[int | None, Silence] = {}
        self._confirmed: dict[int, Episode] = {}
        self._reconnections: dict[int, tuple[Packet, int]] = {}
        """By slave: the master's last allocate, and the scan in which it came."""
        self._acks: dict[int, Packet] = {}
        self._last_from_master = 0
        """The time of a frame that is no poll or strobe."""
        self._stale_frame = self._since = 0
        """The frames up to that one are on another clock, and count as having come then."""

    def take_ack(self, slave: int, packet: Packet) -> None:
        self._acks[slave], self._last_from_master = packet, packet[1]

    def name_master(self, master: int) -> None:
        if None in self._silences:
            self._silences[master] = self._silences.pop(None)

    def restart(self, now: int) -> None:
        self._since = self._last_from_master = self._scans.last_command = now
        self._stale_frame = self._report.last_break
        for link in self._connections.links:
            link.overdue_at = None

    def check(self, now: Mark, is_tick: bool) -> None:
        """Before the frame `now` is read."""
        for link in self._connections.links:
            if link.is_out:
                self._confirm(link)
            elif link.is_open and not link.silence:
                if link.asked or link.unanswered:
                    self._check_asked(link, now.time)
                elif link.kind is IoKind.COS:
                    self._check_unasked(link, now.time)
        for silence in self._silences.values():
            silence.goes_on(now.time, self._scans.usual, is_tick)
            if silence.awaits_epr:
                eprs = (link.epr for link in self._connections.links if link.is_scanned)
                if epr := min(filter(None, eprs), default=0):
                    silence.take_epr(epr)
        is_scanning = now.time - self._scans.last_command < 2 * self._scans.usual
        if len(self._nodes.masters) > 1 or not is_scanning:
            self._check_masters(now, is_tick)

    def _time_of(self, packet: Packet | Mark) -> int:
        return packet[1] if packet[0] > self._stale_frame else self._since

    def _check_asked(self, link: Link, now: int) -> None:
        first = link.unanswered[0] if link.unanswered else link.asked
        assert first is not None
        if not link.is_answer_due:
            is_late = now - self._time_of(first) > _TIME_TO_SHOW_COS
            if link.is_scanned and is_late and len(link.unanswered) == MISSES_TO_TIME_OUT:
                link.time_out()
        elif (
            link.asked
            and len(link.unanswered) == MISSES_TO_TIME_OUT - 1
            and now - self._time_of(link.asked) > _LONGEST_ANSWER  # the master polls no more
        ):
            link.give_up_waiting()
            link.time_out()
        elif link.unanswered:
            self._check_reconnection(link, now)
        is_waiting = link.epr and (link.unanswered or now - self._time_of(first) > link.epr)
        is_cut_short = link.output.is_unfinished and not link.unanswered
        if is_waiting and link.is_scanned and not link.is_out and not is_cut_short:
            self._check_silent(link, now)

    def _check_unasked(self, link: Link, now: int) -> None:
        if not self._has_lost_master(link):
            self._check_silent(link, now)
        elif link.last_input and now - self._time_of(link.last_input) > _TIME_TO_ACKNOWLEDGE:
            span = self._acks[link.slave.number][1], now + SECOND
            self._report.doubts.open(Reason.UNACKNOWLEDGED, [link.slave.number], span)

    def _check_silent(self, link: Link, now: int) -> None:
        """In two steps, so that a jump of the clock alone cannot make a silence."""
        last = link.last_input if link.first_input or link.kind is not IoKind.COS else link.opened
        if last is None or not link.epr or last[0] < link.forgotten_frame:
            return
        silent_for = now - self._time_of(last)
        if link.overdue_at is None:
            if silent_for > 2 * link.epr:
                link.overdue_at = now
                link.silent_since_scan = link.silent_since_scan or self._scans.number
            return
        # When the master is gone, its slaves fall silent too.
        master_heard = self._scans.last_command
        if not link.is_scanned:
            master_heard = max(master_heard, self._last_from_master)
        if silent_for > EPRS_TO_TIME_OUT * link.epr and master_heard - link.overdue_at > link.epr:
            link.time_out(silent_for)

    def _confirm(self, link: Link) -> None:
        """No capture loses one slave's frames for so long, and none of the master's."""
        slave, scans = link.slave, self._scans.number - link.silent_since_scan
        is_new = self._confirmed.get(slave.number) is not slave.outage
        if slave.outage and is_new and link.silent_since_scan and scans >= _SCANS_TO_CONFIRM:
            self._confirmed[slave.number] = slave.outage
            self._report.rule_out_loss("dnet.timeout", slave.number)

    def _check_masters(self, now: Mark, is_tick: bool) -> None:
        by_master: defaultdict[int | None, list[Link]] = defaultdict(list)
        for link in self._connections.links:
            if link.is_open and not link.is_out and not link.silence:
                by_master[self._nodes.master_of(link.slave)].append(link)
        for master, links in by_master.items():
            earlier = self._silences.get(master)
            if earlier and not earlier.resumed:
                continue
            if found := self._find_silence(links, now.time):
                if earlier:
                    earlier.finish()
                silence = self._silences[master] = Silence(
                    self._report, links[0].output.sender, *found, now
                )
                for link in links:
                    link.silence = silence
                silence.goes_on(now.time, self._scans.usual, is_tick)

    def _find_silence(self, links: list[Link], now: int) -> tuple[Packet, int | None] | None:
        """The master's last command, and the EPR that has run out since."""
        commands = [link.slot.command for link in links if link.is_scanned and link.slot.command]
        # A master stops polling a slave that fails it, so only a sound one is a witness.
        failing = {link.slave for link in self._connections.links if link.is_failing}
        witnesses = [
            link
            for link in links
            if link.is_scanned and link.is_sound and link.slave not in failing
        ]
        unacknowledged = list(filter(self._has_lost_master, links))
        if unacknowledged:
            commands += filter(None, (self._acks.get(link.slave.number) for link in links))
        witnesses += unacknowledged
        if not witnesses or not commands or all(link.epr == 0 for link in witnesses):
            return None
        last = max(commands)
        epr = min((link.epr for link in witnesses if link.epr), default=None)
        if epr is None and not witnesses[0].is_scanned:
            return None
        guess = max(_SHORTEST_SILENCE, _SCANS_IN_A_SILENCE * self._scans.usual or _SLOWEST_SCAN)
        limit = max(EPRS_TO_TIME_OUT * epr, 3 * self._scans.usual) if epr else guess
        return (last, epr) if now - self._time_of(last) > limit else None

    def _has_lost_master(self, link: Link) -> bool:
        """Its last COS data got no ack, so it may end the connection and fall silent."""
        ack = self._acks.get(link.slave.number)
        if link.kind is not IoKind.COS or ack is None or link.last_input is None:
            return False
        return link.last_input[0] > ack[0] > link.forgotten_frame

    def on_reconnection(self, master: int, slave: Node, packet: Packet) -> None:
        """A master asks for a connection. If it had one, it has given that up."""
        self._last_from_master = packet[1]
        links = self._connections.of(slave.number)
        if self._nodes.master_of(slave) not in (master, None):
            return
        if silence := next((link.silence for link in links if link.silence), None):
            if not any(link.unanswered for link in links):  # or else it is owed to the slave
                silence.note_reconnection()
            silence.resume(packet)
        is_ignored = self._ignores_master(slave)
        self._reconnections[slave.number] = packet, self._scans.number
        for link in links:
            if link.is_open and not link.silence:
                if len(link.unanswered) == MISSES_TO_TIME_OUT - 1:
                    link.give_up_waiting()
                if len(link.unanswered) == MISSES_TO_TIME_OUT and link.is_scanned:
                    link.time_out()
        if is_ignored:
            self._note_ignored(slave, links, packet)
        self._report_proof(slave)

    def on_opening(self, client: int, slave: Node, packet: Packet) -> None:
        """A UCMM open. It may be for a message, unless the slave has left polls unanswered."""
        links = self._connections.of(slave.number)
        if any(len(link.unanswered) > 1 and link.is_answer_due for link in links):
            self.on_reconnection(client, slave, packet)

    def _ignores_master(self, slave: Node) -> bool:
        asked, _ = self._reconnections.get(slave.number, (None, 0))
        inputs = (link.last_input for link in self._connections.of(slave.number))
        heard = max([slave.heard_frame, *(packet[0] for packet in inputs if packet)])
        return asked is not None and asked[0] > heard

    def _check_reconnection(self, link: Link, now: int) -> None:
        """The master has given the slave up before six polls, as for its COS data."""
        if self._ignores_master(link.slave):
            asked, scan = self._reconnections[link.slave.number]
            is_dropped = link.asked is None or link.asked[0] < asked[0]
            has_waited = now - self._time_of(asked) > _TIME_TO_ALLOCATE
            if is_dropped and has_waited and self._scans.number > scan + 1:
                link.time_out()

    def _note_ignored(self, slave: Node, links: list[Link], packet: Packet) -> None:
        """It answered the last allocate no more than the polls."""
        for link in links:
            if link.is_open and link.last_input and not link.is_out:
                if link.silence:
                    link.asked, link.silence = packet, None
                link.time_out()

    def _report_proof(self, slave: Node) -> None:
        if slave.outage:
            self._report.rule_out_loss("dnet.timeout", slave.number)

    def on_restart(self, node: Node, packet: Packet) -> None:
        links = self._connections.of(node.number)
        if all(link.forgotten_frame < packet[0] for link in links):
            self._connections.forget_all_sizes(node.number, packet)
        if silence := self._silences.get(node.number):
            if not silence.resumed:
                silence.confirm()
        elif node.number in self._nodes.masters:
            for link in self._connections.links:
                if self._nodes.master_of(link.slave) == node.number:
                    link.close()
        self._report_proof(node)

    def finish(self, now: int) -> None:
        for silence in self._silences.values():
            silence.finish(now)
        self._silences.clear()
        for link in self._connections.links:
            if link.is_open and not link.silence and self._was_cyclic(link, now):
                assert link.last_input is not None
                link.time_out(now - link.last_input[1], Reason.UNKNOWN_EPR)
            link.was_open_at_end = link.is_open
            link.close()

    def _was_cyclic(self, link: Link, now: int) -> bool:
        """It sent like clockwork, and then no more, while the master went on."""
        first, last, count = link.first_input, link.last_input, link.input.messages
        if link.epr is not None or not first or not last or count < _REGULAR_MESSAGES:
            return False
        is_regular = 0 < link.longest_gap < 1.5 * (last[1] - first[1]) / (count - 1)
        master_heard = min(now, max(self._last_from_master, self._scans.last_command))
        return is_regular and master_heard - last[1] > _GAPS_IN_A_SILENCE * link.longest_gap
