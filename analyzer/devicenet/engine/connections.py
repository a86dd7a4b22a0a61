"""The I/O connections of a bus: which there are, and what their data is."""

from collections import defaultdict
from collections.abc import Callable, Iterator

from analyzer.devicenet.engine.links import Link
from analyzer.devicenet.engine.nodes import Node, Nodes
from analyzer.devicenet.engine.reporter import At, Reporter
from analyzer.devicenet.engine.scans import Scans, Slot
from analyzer.devicenet.engine.streams import IdleSenders, Stream
from analyzer.devicenet.model.events import Direction, IoData, IoKind
from analyzer.devicenet.rules.doubts import Reason
from analyzer.findings.timings import Histogram
from analyzer.model import MILLISECOND, Packet, Text
from analyzer.model.listeners import Tap
from dissectors.devicenet.identifiers import MAC_IDS

STROBE_BYTES = 8
EXPLICIT, _POLL, _STROBE, _MULTICAST, _COS_OR_CYCLIC, NO_ACKS = 0x01, 0x02, 0x04, 0x08, 0x30, 0x40
IO_CHOICES = _POLL | _STROBE | _MULTICAST | _COS_OR_CYCLIC
_CHOICES = {
    IoKind.POLL: _POLL,
    IoKind.COS: _COS_OR_CYCLIC,
    IoKind.STROBE: _STROBE,
    IoKind.MULTICAST: _MULTICAST,
}
_KINDS = tuple(IoKind)
_INSTANCES = {2: IoKind.POLL, 3: IoKind.STROBE, 4: IoKind.COS, 5: IoKind.MULTICAST}


class Connections:
    def __init__(self, report: Reporter, nodes: Nodes, on_change: Callable[[], None]) -> None:
        """`on_change` is told when frames may have to be read in another way."""
        self._report, self._nodes, self._on_change = report, nodes, on_change
        self.scans = Scans(report)
        self.idle = IdleSenders(report)
        self.links: list[Link] = []
        self.response_times: defaultdict[int, Histogram] = defaultdict(Histogram)
        self._by_slave: defaultdict[int, dict[IoKind, Link]] = defaultdict(dict)
        self._strobed: list[Link] = []
        self._strobes: defaultdict[int, Slot] = defaultdict(Slot)
        self._strobe_bits: dict[int, Packet] = {}
        self._has_idle_strobe = False
        self._tap_for = report.options.tap_io
        self._is_heard = bool(report.on_data or self._tap_for)

    def of(self, slave: int) -> list[Link]:
        own = self._by_slave.get(slave, {})
        return [own[kind] for kind in _KINDS if kind in own]

    def link(self, slave: int, kind: IoKind) -> Link:
        own = self._by_slave[slave]
        if kind not in own:
            node = self._nodes[slave]
            link = own[kind] = Link(self._report, self._nodes, self.scans, self.idle, node, kind)
            self.links.append(link)
            if kind is IoKind.STROBE:
                self._strobed.append(link)
            if self._is_heard:
                for stream in (link.input, link.output):
                    stream.on_whole = self._announcer(link, stream)
            self.sort_out_cos(node)
        return own[kind]

    def sort_out_cos(self, slave: Node) -> None:
        """The master's COS data and its acks use the identifiers of a poll."""
        own = self._by_slave[slave.number]
        if poll := own.get(IoKind.POLL):
            if slave.choice is None:
                poll.is_scanned = IoKind.COS not in own or poll.has_data or bool(poll.input.size)
            else:
                poll.is_scanned = bool(slave.choice & _POLL or not slave.choice & _COS_OR_CYCLIC)
            if not poll.is_scanned:
                poll.input.size, poll.input.is_stated = 0, False
                if (
                    poll.missed and not poll.has_data and slave.choice is None and len(own) == 2
                ):  # they were no polls
                    self._report.ledger.withdraw("dnet.missed", self._report.bus, slave.number)
                    self._report.absences.withdraw_misses(slave.number)
                    poll.missed = 0

    def note_poll_data(self, slave: int) -> None:
        """An ack is empty, so this slave is polled."""
        link = self.link(slave, IoKind.POLL)
        link.has_data = True
        self.sort_out_cos(link.slave)

    def take_strobe(self, master: int, packet: Packet) -> None:
        slot = self._strobes[master]
        self.scans.step(slot, packet)
        if packet[3][4] == STROBE_BYTES:
            self._strobe_bits[master] = packet
            if self._has_idle_strobe:
                self.idle.discard(slot, packet)
        elif not packet[3][4]:
            self._has_idle_strobe = True
            evidence = Text("Its strobe is empty. That this means idle is unconfirmed.")
            self.idle.add(slot, master, evidence, packet)
        for link in self._strobed:
            if link.is_open and link.slave.master in (master, None):
                link.slot.command = packet
                link.ask(packet)
                if 0 < packet[3][4] < STROBE_BYTES:
                    link.output.spoilt_frame = packet[0]
                elif self._is_heard and packet[3][4]:
                    self._announce_strobe(link, packet)

    def allocate(self, slave: Node, master: int, choice: int, at: At) -> None:
        slave.master, slave.choice = master, (slave.choice or 0) | choice
        for kind, bits in _CHOICES.items():
            if choice & bits:
                self.link(slave.number, kind)
        for link in self._chosen(slave, choice):
            link.forget(at)
            link.is_out = slave.outage is not None
        self.sort_out_cos(slave)
        self._on_change()

    def release(self, slave: Node, choice: int, at: At) -> None:
        running = [link for link in self.of(slave.number) if link.is_open and link.last_input]
        if running and choice & IO_CHOICES and not any(link.is_failing for link in running):
            others = set(MAC_IDS) - {slave.number}
            self._report.doubts.open(Reason.RELEASING, others, (at[1], at[1]))
        for link in self._chosen(slave, choice):
            link.close()
            link.released_at = at[1]
        if slave.choice is not None:
            slave.choice &= ~choice

    def forget(self, slave: Node, at: At) -> None:
        slave.choice = None
        for link in self.of(slave.number):
            link.forget(at)
            link.is_out = slave.outage is not None
        self._on_change()

    def _chosen(self, slave: Node, choice: int) -> Iterator[Link]:
        for link in self.of(slave.number):
            is_for_cos = link.kind is IoKind.POLL and not link.is_scanned
            if choice & (_CHOICES[link.kind] | _COS_OR_CYCLIC * is_for_cos):
                yield link

    def learn_size(self, slave: int, instance: int, direction: Direction, size: int) -> None:
        kind = _INSTANCES.get(instance)
        if direction is Direction.OUTPUT and kind is IoKind.COS and size:
            if not (output := self.link(slave, IoKind.POLL).output).is_stated:
                output.state_size(size)
        elif direction is Direction.OUTPUT and kind is IoKind.POLL:
            self.link(slave, kind).output.state_size(size)
        elif direction is Direction.INPUT and kind:
            self.link(slave, kind).input.state_size(size)
            self.sort_out_cos(self._nodes[slave])

    def forget_sizes(self, slave: int, instance: int, at: At) -> None:
        if kind := _INSTANCES.get(instance):
            self.link(slave, kind).forget_sizes(at)
            self._on_change()

    def forget_all_sizes(self, slave: int, at: At) -> None:
        for link in self.of(slave):
            link.forget_sizes(at)
        self._on_change()

    def learn_epr(self, slave: int, instance: int, epr_ms: int, at: At, was_set: bool) -> None:
        if kind := _INSTANCES.get(instance):
            link = self.link(slave, kind)
            link.epr = epr_ms * MILLISECOND
            if was_set and kind in (IoKind.STROBE, IoKind.COS) and not link.is_open:
                link.is_open, link.opened = True, at  # setting the EPR is what starts it

    def fold_times(self) -> None:
        for link in self.links:
            if link.is_scanned and self.scans.last_command:
                link.fold_times(self.response_times[link.slave.number])
            link.response_times.clear()

    def data_of(self, slave: int) -> Iterator[IoData]:
        for link in self.of(slave):
            yield from (self._data(link, s) for s in (link.input, link.output) if s.last and s.size)
            if link.kind is IoKind.STROBE and (bit := self._strobe_bit(link)):
                yield bit

    def _announcer(self, link: Link, stream: Stream) -> Callable[[Stream], None]:
        """A closure, as it runs for every message."""
        on_data, tap_for, scans = self._report.on_data, self._tap_for, self.scans
        sharing = self._by_slave[stream.slave] if stream is link.input else {}
        tap: Tap | None = None
        tapped_offset = 0
        tapped_size: int | None = None
        was_scanned = False

        def announce(stream: Stream) -> None:
            nonlocal tap, tapped_offset, tapped_size, was_scanned
            if on_data and stream.size:
                on_data(self._data(link, stream))
            offset = self._offset(link, stream) if len(sharing) > 1 else 0
            size, is_scanned = stream.size, link.is_scanned
            if size != tapped_size or is_scanned is not was_scanned or offset != tapped_offset:
                tapped_offset, tapped_size, was_scanned = offset, size, is_scanned
                place = self._report.bus, stream.slave, stream.direction, offset
                tap = tap_for(*place, size, is_scanned) if tap_for and size else None
            if tap:
                last = stream.last
                if isinstance(last, tuple):
                    frame = last[3]
                    data = frame[8 : 8 + frame[4]]
                else:
                    data, last = stream.data()
                tap((last[0], last[1], scans.number, data))

        return announce

    def _announce_strobe(self, link: Link, strobe: Packet) -> None:
        slave = link.slave.number
        if self._report.on_data and (bit := self._strobe_bit(link)):
            self._report.on_data(bit)
        if self._tap_for and len(self._by_slave[slave]) == 1:
            tap = self._tap_for(self._report.bus, slave, Direction.OUTPUT, 0, 1, True)
            if tap:
                tap((strobe[0], strobe[1], self.scans.number, _bit_for(slave, strobe)))

    def _offset(self, link: Link, stream: Stream) -> int:
        offset = 0
        if stream is link.input:
            own = self._by_slave[stream.slave]
            for kind in _KINDS:
                if (each := own.get(kind)) is link:
                    break
                offset += (each and each.input.size) or 0
        return offset

    def _data(self, link: Link, stream: Stream) -> IoData:
        offset = self._offset(link, stream)
        data, last = stream.data()
        bus, master = self._report.bus, self._nodes.master_of(link.slave)
        return IoData(bus, stream.slave, stream.direction, offset, data, *last[:2], master)

    def _strobe_bit(self, link: Link) -> IoData | None:
        slave, master = link.slave.number, self._nodes.master_of(link.slave)
        strobe = None if master is None else self._strobe_bits.get(master)
        if strobe is None or len(self._by_slave[slave]) > 1:
            return None
        bit = _bit_for(slave, strobe)
        return IoData(self._report.bus, slave, Direction.OUTPUT, 0, bit, *strobe[:2], master)


def _bit_for(slave: int, strobe: Packet) -> bytes:
    return b"\1" if strobe[3][8 + slave // 8] >> slave % 8 & 1 else b"\0"
