"""A bus as one side of a comparison."""

from collections import defaultdict
from collections.abc import Iterator
from math import gcd

from analyzer.devicenet.conformance.plan.presence import is_scanned
from analyzer.devicenet.model.events import Exchange, Poll, Scan
from analyzer.devicenet.model.results import BusNode, BusOutcome, BusReport
from analyzer.findings.compare.recording import MAX_SPANS, Recording, Steady
from analyzer.findings.compare.sides import Member, Side, Terms, Value, What, in_ms, plain
from analyzer.findings.timings import Cycles
from analyzer.model import END_OF_TIME, MICROSECOND, SECOND, Text, milliseconds, translatable
from analyzer.model.listeners import Listener

TERMS = Terms(
    "DeviceNet",
    Text("Scan time"),
    (translatable("1 scan"), translatable("{count:,} scans")),
    What.POLL_RESPONSE,
)
_FRAME_BITS = 130  # a response may have to wait for a frame or two
_SHORTEST_FRAME = 80 * MICROSECOND  # stamps that are closer come from one bunch
_SLOWEST_BITRATE = 125_000
_LOSSES = ("capture.gap", "capture.drops", "capture.clock", "capture.duplicate")
_EXPLICIT = translatable("explicit messages")


def _service(exchange: Exchange) -> str | None:
    """Calls to an absent slave follow from its absence, so only those answered count."""
    return None if exchange.response_time_ns is None else _EXPLICIT


class _Bus(Recording[Exchange]):
    def __init__(self) -> None:
        super().__init__(_service)
        self.pauses = Cycles(MAX_SPANS)
        self._scans = self._pause = self._answered_at = self._grid = 0
        self._is_whole = self._has_equal_stamps = False
        self._finest_step = END_OF_TIME

    @property
    def tick_ms(self) -> float:
        """An upper bound on the tick of the adapter's clock, or on the bunches that it stamps."""
        is_coarse = self._has_equal_stamps and self._finest_step < END_OF_TIME
        return milliseconds(self._finest_step if is_coarse else self._grid)

    def add_scan(self, scan: Scan) -> None:
        if self._is_whole and self._pause:
            self.pauses.add(self._pause, scan.frame, 0)
        self._scans, self._pause, self._is_whole = self._scans + 1, 0, self._answered_at > 0

    def add_poll(self, poll: Poll) -> None:
        """The master's pause is the longest time in a scan from an answer to the next poll."""
        if poll.answer_time_ns is None:
            self._is_whole = False
            return
        took, pause = poll.answer_time_ns - poll.time_ns, poll.time_ns - self._answered_at
        self.add_turn(poll.node, self._scans, poll.frame, took)
        self._pause, self._answered_at = max(self._pause, pause), poll.answer_time_ns
        self._grid = gcd(self._grid, took, pause)
        self._has_equal_stamps |= took < _SHORTEST_FRAME
        self._finest_step = min(
            self._finest_step,
            *(each for each in (took, pause, END_OF_TIME) if each >= _SHORTEST_FRAME),
        )


class BusRecorder:
    def __init__(self) -> None:
        self._buses: defaultdict[str, _Bus] = defaultdict(_Bus)
        self.listeners = (
            Listener(Scan, lambda scan: self._buses[scan.bus].add_scan(scan)),
            Listener(Poll, lambda poll: self._buses[poll.bus].add_poll(poll)),
            Listener(Exchange, lambda each: self._buses[each.network].add_request(each)),
        )

    def sides(self, analysis: BusOutcome) -> Iterator[Side]:
        return (self._side(bus, analysis) for bus in analysis.buses)

    def _side(self, bus: BusReport, analysis: BusOutcome) -> Side:
        recording, capture = self._buses[bus.id], analysis.capture
        findings = [each for each in analysis.findings if each.network in (bus.id, None)]
        # The master asks its questions before the first scan, and with each slave that comes.
        began = bus.scan_series[0].frame if bus.scan_series and _has_start(bus) else 0
        steady = recording.settle(bus.scan_series, began, recording.tick_ms)
        cycle = steady.of_spans(bus.scan_series)
        whole = ((capture.end_ns or 0) - (capture.start_ns or 0)) / SECOND
        scans = sum(span.count for span in bus.scan_series if span.frame >= steady.start)
        seconds = scans * cycle.mean_ms / 1000 if cycle else whole
        is_even = not steady.start and whole < 1.1 * seconds
        if not steady.start:
            whole = min(whole, seconds) if cycle else whole  # the clock may have been set
        # That no slave is scanned is the master's doing, and takes none of them off the bus.
        has_stopped = not any(map(is_scanned, bus.nodes))
        members = {
            node.node: _member(node, recording, steady)
            for node in bus.nodes
            if node.role != "slave" or is_scanned(node) or (has_stopped and node.state != "out")
        }
        is_even &= not any(each.rule in _LOSSES for each in findings)
        bitrate = bus.bitrate
        return Side(
            bus.id,
            TERMS,
            cycle,
            bus.scan,
            bus.scan_series,
            steady.start,
            seconds,
            whole,
            members,
            absent=frozenset(
                f.node
                for f in findings
                if f.rule in ("dnet.timeout", "dnet.absent", "dnet.rejected")
                and f.node is not None
                and not f.doubtful
            ),
            responses=steady.responses(recording.responses),
            blur_ms=max(recording.tick_ms, 1000 * _FRAME_BITS / (bitrate or _SLOWEST_BITRATE) / 2),
            stories=[s for s in analysis.diagnosis.stories if s.cause.network == bus.id],
            settings={
                What.MASTER: plain(bus.master),
                What.BITRATE: Value(bitrate, f"{bitrate // 1000} kbit/s") if bitrate else None,
            },
            master=bus.master,
            pause=steady.measure(recording.pauses),
            load=bus.bits_per_second if is_even else None,
        )


def _has_start(bus: BusReport) -> bool:
    return any(node.sizes_are_stated for node in bus.nodes)


def _member(node: BusNode, recording: _Bus, steady: Steady) -> Member:
    # A quiet change-of-state connection hides its share of the sizes.
    is_whole = node.sizes_are_stated or len(node.connections) == 1
    asked = [each for each in node.connections if each != "cos"]
    settings = {
        What.SERIAL: None if node.serial is None else Value(node.serial, f"0x{node.serial:08X}"),
        What.VENDOR: None
        if node.vendor_id is None
        else Value(node.vendor_id, node.vendor or str(node.vendor_id)),
        What.PRODUCT_CODE: plain(node.product_code),
        What.REVISION: plain(node.revision),
        What.NAME: plain(node.name),
        What.CONNECTIONS: Value(asked, "+".join(asked) or "cos") if node.connections else None,
        What.INPUT_SIZE: plain(node.input_size if is_whole else None),
        What.OUTPUT_SIZE: plain(node.output_size),
        What.EPR: in_ms(node.epr_ms),
    }
    return Member(
        node.name,
        settings,
        steady.measure(recording.times[node.node]),
        sent=steady.count(recording.sent[node.node]),
        frames_unasked=None if node.polls else max(1, node.frames),
    )
