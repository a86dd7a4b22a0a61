"""The engine's verbs: `feed`, `advance`, `flush`, `snapshot` and `finish`."""

from functools import cached_property
from typing import TYPE_CHECKING

from analyzer.findings.finding import Finding, Mark, Occurrence
from analyzer.findings.ledger import Ledger
from analyzer.findings.quality import Quality
from analyzer.flnet.engine.foreign import Foreign
from analyzer.flnet.engine.frame_checks import is_garbled
from analyzer.flnet.engine.intake.fragments import Reassembler, Unit, is_fragment
from analyzer.flnet.engine.intake.history import History
from analyzer.flnet.engine.intake.ports import Survey, TimeOrder
from analyzer.flnet.engine.network import Network
from analyzer.flnet.engine.networks import MAX_NETWORKS, Networks
from analyzer.flnet.engine.node.node import BoundShape
from analyzer.flnet.engine.options import RingOptions
from analyzer.flnet.engine.summary import summarize, with_hindsight
from analyzer.flnet.model.memory import MemoryUpdate
from analyzer.flnet.model.results import RingAnalysis
from analyzer.flnet.model.shapes import MESSAGE_KINDS, ShapeCache
from analyzer.flnet.model.turns import FreshStart
from analyzer.flnet.rules.catalogue import RULES
from analyzer.flnet.rules.diagnosis import diagnose
from analyzer.flnet.rules.doubts import EXCUSES, Reason
from analyzer.model import (
    END_OF_TIME,
    LONGEST_SEAM,
    BulkItem,
    Damage,
    Drops,
    FileStart,
    Interface,
    Margin,
    Merged,
    Packet,
    Packets,
    Records,
    Seam,
    Text,
    Tick,
)
from dissectors.flnet.codes import SETUP_PORT, kind_of
from dissectors.flnet.frame import Frame, find_frame
from dissectors.flnet.header import HEADER_SIZE, MAGIC
from dissectors.inet import Envelope, ip_text, open_envelope
from dissectors.link import ETHERNET
from dissectors.traffic import plain_traffic_name

if TYPE_CHECKING:
    from analyzer.flnet.engine.bulk.feeder import Feeder

_MAX_SENDERS = 4096


class Engine:
    def __init__(self, options: RingOptions | None = None) -> None:
        options = options or RingOptions()
        self._ledger = Ledger(RULES, EXCUSES, options.listener_for(Occurrence), options)
        self._past = History()
        self._networks = Networks(self._ledger, options, self._past)
        self._survey: Survey[Network] | None = None
        self._time_order: TimeOrder | None = None
        """Once there are several interfaces."""
        self.quality = Quality(self._ledger)
        self._on_fresh_start = options.listener_for(FreshStart)
        self._shapes: ShapeCache[BoundShape] = ShapeCache()
        self._foreign = Foreign(self.quality, self._networks)
        self._at_file_start = False
        self._listened_until = END_OF_TIME
        self._last_tick = 0
        self._scout: Engine | None = None
        """Reads the margin of a time span, and tells our ledger of the losses in it."""
        self._fragments = Reassembler()
        self._senders: dict[tuple[int, bytes], Network] = {}
        """By interface and IP address, of a node or of a tunnel: whose fragments matter."""

    def feed(self, item: BulkItem, own: list[Packet] | None = None) -> None:
        """Take a batch of packets, or a notice about the capture.

        Where another protocol has taken some of the packets, `own` are the rest.
        """
        if isinstance(item, FileStart):
            self.quality.start_file(item)
            self._at_file_start = True
            self._end_scouting()
        elif isinstance(item, Merged):
            self.quality.places.add(item)
            self._networks.note_merged_files()
        elif isinstance(item, Margin):
            self._look_for_losses(item.packets)
        elif isinstance(item, Drops):
            self.quality.add_drops(item)
        elif isinstance(item, Damage):
            self.quality.add_damage(item)
        elif isinstance(item, Seam):
            self._start_afresh()
        elif isinstance(item, Tick):
            self._keep_listening(item.time_ns, item.time_ns)
            self.advance(item.time_ns)
        elif item:
            self._take_packets(item, item if own is None else own)

    def advance(self, time_ns: int) -> None:
        """No packet has arrived up to this capture time: let the timers run."""
        self._last_tick = time_ns
        if self._time_order:
            self._feed_in_order(self._time_order.advance(time_ns))
        self._feed_units(self._fragments.advance(time_ns))
        if self._survey:
            self._survey.advance(time_ns)
            self._end_survey()
        if self._held_frames():
            return  # those packets have arrived
        for network in self._networks:
            network.advance(time_ns)
        self._networks.check_strays(time_ns)

    def flush(self) -> None:
        """Judge the frames that wait for a look-ahead, since none may come. No timer runs."""
        while self._held_frames():
            if self._time_order:
                self._feed_in_order(self._time_order.flush())
            self._feed_units(self._fragments.finish())
            if self._survey:
                self._survey.end()
                self._end_survey()
        for network in self._networks:
            network.flush()

    def unread_frames(self) -> list[int]:
        waiting = (network.intake.oldest for network in self._networks)
        return [*self._held_frames(), *(each.packet[0] for each in waiting if each)]

    def common_memory(self) -> dict[str, tuple[MemoryUpdate, ...]]:
        return {each.key.id: each.memory.contents(each.nodes.values()) for each in self._networks}

    def snapshot(self) -> RingAnalysis:
        """The result so far. Judgements on frames after `capture.settled_frame` may still come."""
        networks = tuple(summarize(network) for network in self._networks)
        frames = sum(network.frames for network in networks) + self.quality.unfollowed.count
        unsettled = [frame - 1 for network in self._networks for frame in network.open_frames()]
        unsettled += [frame - 1 for frame in self._held_frames()]
        capture = self.quality.report(frames, min(unsettled, default=self.quality.last_frame))
        findings = self._findings(max(capture.last_time_ns or 0, self._last_tick))
        return RingAnalysis(capture, networks, findings, diagnose(capture, networks, findings))

    def finish(self) -> RingAnalysis:
        self._end_scouting()
        self._end_capture()
        for network in self._networks:
            network.finish()
        return self.snapshot()

    def _take_packets(self, packets: Packets, own: Packets) -> None:
        self._end_scouting()
        if own:
            self._keep_listening(own[0][1], own[-1][1])
        self.quality.add_packets(packets)
        if isinstance(own, Records):
            self._feeder.feed(own)
        elif own:
            self._past.add(own)
            self._feed_batch(own)

    def _feed_batch(self, packets: list[Packet]) -> None:
        if self._time_order is None and packets[0][2].has_siblings:
            self._time_order = TimeOrder()
        self._feed_in_order(self._time_order.feed(packets) if self._time_order else packets)

    @cached_property
    def _feeder(self) -> "Feeder":
        from analyzer.flnet.engine.bulk.feeder import Feeder  # NumPy is slow to import
        from analyzer.flnet.engine.bulk.stretch import Stretches

        stretches = Stretches(self._networks, self._shapes, self._foresee_message, self._foreign)
        return Feeder(stretches, self._past, self._feed_batch, self._is_holding)

    def _is_holding(self) -> bool:
        return bool(self._time_order or self._survey or self._fragments.is_waiting)

    def _look_for_losses(self, packets: list[Packet]) -> None:
        if self._scout is None:
            self._scout = Engine()
            self._scout._ledger.share_losses(self._ledger)
        self._scout.feed(packets)

    def _end_scouting(self) -> None:
        scout, self._scout = self._scout, None
        if scout is not None:
            scout.finish()

    def _held_frames(self) -> list[int]:
        held = (
            *self._fragments.open_frames(),
            self._survey and self._survey.held[0][0],
            self._time_order and self._time_order.oldest_frame,
        )
        return [frame for frame in held if frame]

    def _feed_in_order(self, packets: list[Packet]) -> None:
        if self._fragments.is_waiting:
            self._feed_units(self._fragments.feed(packets))
        else:
            self._feed_packets(packets)

    def _end_survey(self) -> None:
        survey = self._survey
        if survey is None or not survey.is_over:
            return
        self._survey, packets = None, survey.held
        if survey.ring:
            self._networks.join(survey.key, survey.ring)
            self._shapes.clear()
            if self._time_order is None and self._networks.spans_interfaces:
                self._time_order = TimeOrder()
                packets = self._time_order.feed(packets)
        self._feed_packets(packets)

    def _feed_packets(self, packets: list[Packet], cuts_are_known: bool = False) -> None:
        if self._survey:
            self._survey.add(packets)
            self._end_survey()
        else:
            self._route(packets, cuts_are_known)

    def _route(self, packets: list[Packet], cuts_are_known: bool) -> None:
        interface: Interface | None = None
        size, read_key, read_counters = self._shapes.reader[:3]
        for packet in packets:
            length = len(data := packet[3])
            if packet[2] is not interface:
                interface, known = packet[2], self._shapes.of(packet[2])
            if length < size or (shape := known.get(read_key(data))) is None:
                if interface.link_type == ETHERNET and (
                    name := plain_traffic_name(data, MAGIC, SETUP_PORT)
                ):
                    self._foreign.count(name, packet)
                    continue
                envelope = open_envelope(interface.link_type, data)
                if is_fragment(envelope):  # never cached, so whole packets pay nothing for this
                    self._feed_units(self._fragments.feed(packets[packets.index(packet) :]))
                    return
                shape = self._dissect(packet, envelope)
                if self._survey:
                    self._feed_packets(packets[packets.index(packet) :])
                    return
                if shape is None:
                    continue
                size, read_key, read_counters = self._shapes.reader[:3]
            if length < shape.end and not cuts_are_known:
                self.quality.add_cut(packet)
            receive = shape.receive
            receive(shape, packet, read_counters(data), False)

    def _feed_units(self, units: list[Unit]) -> None:
        for unit in units:
            if not unit.parts:
                self._feed_packets([unit.packet])
            elif unit.speaks:
                self._feed_datagram(unit)

    def _feed_datagram(self, unit: Unit) -> None:
        packet = unit.joined or unit.packet
        envelope = open_envelope(packet[2].link_type, packet[3])
        is_frame = unit.joined is not None and find_frame(envelope, packet[3]) is not None
        if is_frame:
            self._feed_packets([packet], cuts_are_known=not unit.is_whole)
        may_be_frame = is_frame or unit.joined is None
        is_gap = may_be_frame and unit.is_lost and self._report_lost_fragment(unit)
        if not (is_frame or is_gap):
            for part in unit.parts:
                self._foreign.add(envelope, part)

    def _report_lost_fragment(self, unit: Unit) -> bool:
        """Whether the nodes lost it too, we cannot tell. So it casts doubt and blames nobody."""
        number, time, interface, data, _, _ = unit.packet
        ip = open_envelope(interface.link_type, data).ip
        network = self._senders.get((interface.index, ip.src)) if ip else None
        if ip and network:
            evidence = Text(
                "An IP fragment from {address} is missing. A capture filter on UDP ports drops "
                "every fragment but the first.",
                address=ip_text(ip.src),
            )
            network.report.gap(evidence, Mark(number, time))
        return network is not None

    def _dissect(self, packet: Packet, envelope: Envelope) -> BoundShape | None:
        frame = find_frame(envelope, packet[3])
        if frame is None:
            self._foreign.add(envelope, packet)
            return None
        if frame.header is None or is_garbled(frame, frame.header):
            self._add_headless(frame, packet)
            return None
        if known := self._shapes.recall(packet, frame):
            return known
        self._survey = self._networks.survey(frame, packet)
        if self._survey:
            return None
        network = self._networks.of(frame, packet)
        if network is None:
            self.quality.unfollowed.add(packet[0], packet[1])
            return None
        self._note_senders(frame, network, packet[2].index)
        shape = BoundShape(frame, frame.header, network.node, network.receive)
        return self._shapes.remember(packet, shape, is_passing=shape.is_message)

    def _foresee_message(self, packet: Packet) -> BoundShape | None:
        """Its shape, if it is a message and dissecting it ahead of its time changes nothing."""
        envelope = open_envelope(packet[2].link_type, packet[3])
        frame = None if is_fragment(envelope) else find_frame(envelope, packet[3])
        if frame is None or frame.header is None or is_garbled(frame, frame.header):
            return None
        network = self._networks.settled_for(frame, frame.header, packet)
        sources = frame.ip.src, (frame.link.tunnel or frame.ip).src
        is_known = all(self._senders.get((packet[2].index, each)) is network for each in sources)
        if network is None or not is_known or kind_of(frame.header.tcd) not in MESSAGE_KINDS:
            return None
        return self._dissect(packet, envelope)

    def _note_senders(self, frame: Frame, network: Network, interface: int) -> None:
        if len(self._senders) >= _MAX_SENDERS:
            self._senders.clear()
        self._senders[interface, frame.ip.src] = network
        if frame.link.tunnel:
            self._senders[interface, frame.link.tunnel.src] = network
            network.wrappers.add(frame.link.tunnel.name)

    def _add_headless(self, frame: Frame, packet: Packet) -> None:
        if frame.header is None and frame.udp.payload_size >= HEADER_SIZE:
            self.quality.add_cut(packet)
            for ring in self._networks:  # a tag or a tunnel may cut the headers of one node only
                if ring.key.prefix == frame.ip.src[:3]:
                    ring.report.doubts.open(Reason.CUT_HEADERS, [frame.sender(packet[3])])
        elif network := self._networks.of(frame, packet):
            network.receive_unreadable(frame, packet)
        else:
            self.quality.unfollowed.add(packet[0], packet[1])

    def _keep_listening(self, first: int, last: int) -> None:
        if self._at_file_start and first - self._listened_until > LONGEST_SEAM:
            self._start_afresh()
        self._at_file_start, self._listened_until = False, last

    def _start_afresh(self) -> None:
        if self._on_fresh_start is not None:
            self._on_fresh_start(FreshStart(self.quality.last_frame + 1))
        self._end_capture()
        self._past.clear()
        for network in self._networks:
            network.start_afresh()

    def _end_capture(self) -> None:
        self.flush()
        for network in self._networks:
            if (ran_until := self._ran_until(network)) > network.clock.now:
                network.advance(ran_until)
        self._foreign.last_times.clear()
        self._networks.check_strays(None)

    def _ran_until(self, network: Network) -> int:
        """How long its interface is known to have been listened to."""
        interface = network.key.wire.interface
        # Rings that were merged into one file seldom end at the same moment.
        later_rings = (
            other.clock.now
            for other in self._networks
            if other.key.wire.interface == interface
            and other.clock.now - network.clock.now > LONGEST_SEAM
        )
        return max([self._foreign.last_times.get(interface, 0), *later_rings])

    def _findings(self, now: int) -> tuple[Finding, ...]:
        findings = [
            *with_hindsight(self._ledger.findings(now), self._networks),
            *self.quality.findings(RULES, MAX_NETWORKS),
        ]
        for network in self._networks:
            if evidence := network.intake.describe_copies():
                copies = network.intake.copies.tally
                findings.append(
                    copies.finding(RULES["capture.duplicate"], network.key.id, evidence)
                )
        findings.sort(key=lambda f: (-f.severity.rank, f.doubtful, f.first_frame, f.key))
        return tuple(map(self.quality.places.locate, findings))
