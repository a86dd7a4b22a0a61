"""Runs the engine on packets that are still arriving, and shows the result as it grows."""

import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import replace

from analyzer.devicenet.model.results import BusReport
from analyzer.findings.finding import Finding
from analyzer.flnet.model.results import NetworkReport
from analyzer.model import MILLISECOND, SECOND, Item, Text, Tick
from analyzer.model.networks import NetworkChoice
from analyzer.model.system import awake_ns
from analyzer.protocols import RULES, start_engine
from analyzer.protocols.options import Options
from analyzer.protocols.results import Analysis, diagnosed

Show = Callable[[Analysis], None]

_SECONDS_BETWEEN_SHOWS = 0.2
_WORK_PER_SHOW = 20
_WAITED_IF_SLOW = SECOND
_LIVE_CLOCK_ERROR = 60 * SECOND
_PIPE_DELAY = 2 * SECOND
_EPRS_TO_TIME_OUT = 4
_LONGEST_EPR_MS = 1500  # a JW-50DN's


class Watch:
    """For a source that never stays quiet for long: it ticks when it has no packets."""

    def __init__(self, options: Options, show: Show) -> None:
        self._engine = start_engine(options)
        self._show = show
        self._due = 0.0

    def run(self, items: Iterable[Item]) -> Analysis:
        for item in items:
            self._engine.feed(item)
            self._show_if_due()
        return self._engine.finish()

    def _snapshot(self) -> Analysis:
        return self._engine.snapshot()

    def _show_if_due(self) -> None:
        began = time.monotonic()
        if began >= self._due:
            analysis = self._snapshot()
            cost = time.monotonic() - began
            self._due = began + max(_SECONDS_BETWEEN_SHOWS, _WORK_PER_SHOW * cost)
            self._show(analysis)


class PipeWatch(Watch):
    """For a pipe, which may stall at any moment and says nothing when the wire is silent.

    Nothing is shown while a finished file pours through. If the packets bear the present time, a
    quiet pipe is probably a quiet wire. That is a guess, so it never reaches the engine.
    """

    def __init__(self, options: Options, show: Show, may_guess: bool = True) -> None:
        super().__init__(options, show)
        self._may_guess = may_guess
        self._is_live = False
        self._waiting_since: int | None = None
        self._waited = 0
        self._lock = threading.Lock()
        self._failure: Exception | None = None

    def run(self, items: Iterable[Item]) -> Analysis:
        done = threading.Event()
        timer = threading.Thread(target=self._show_while_waiting, args=[done])
        timer.start()
        try:
            for item in items:
                with self._lock:
                    self._feed(item)
        finally:
            done.set()
            timer.join()
        return self._with_guess(self._engine.finish())

    def _feed(self, item: Item) -> None:
        if self._failure:
            raise self._failure
        waited = self._quiet_for()
        self._engine.feed(item)
        if isinstance(item, list) and item:
            last = item[-1][1]
            self._is_live = abs(time.time_ns() - last) < _LIVE_CLOCK_ERROR
            if self._is_live:  # any later packet proves that the capture ran on
                self._engine.feed(Tick(last - _PIPE_DELAY))
            self._waited += waited
            self._waiting_since = None
            self._show_if_slow()
            self._waiting_since = awake_ns()

    def _show_while_waiting(self, done: threading.Event) -> None:
        try:
            while not done.wait(_SECONDS_BETWEEN_SHOWS):
                with self._lock:
                    self._show_if_slow()
        except Exception as error:  # such as a closed output
            self._failure = error

    def _show_if_slow(self) -> None:
        if self._is_live or self._waited + self._quiet_for() > _WAITED_IF_SLOW:
            self._show_if_due()

    def _quiet_for(self) -> int:
        return 0 if self._waiting_since is None else awake_ns() - self._waiting_since

    def _snapshot(self) -> Analysis:
        if self._is_live and self._quiet_for() > _PIPE_DELAY:
            self._engine.flush()
        return self._with_guess(self._engine.snapshot())

    def _with_guess(self, analysis: Analysis) -> Analysis:
        if not (self._is_live and self._may_guess):
            return analysis
        silent_for = self._quiet_for() - _PIPE_DELAY
        known = {finding.key for finding in analysis.all_findings}
        guesses = [
            _guess(analysis, "ring.silence", ring.id, None)
            for ring in analysis.networks
            if ring.rotation.count and silent_for > _all_watchdogs(ring)
        ] + [
            _guess(analysis, "dnet.master-silent", bus.id, bus.master)
            for bus in analysis.buses
            if bus.scan.count and silent_for > _first_timeout(bus)
        ]
        guesses = [guess for guess in guesses if guess.key not in known]
        if not guesses:
            return analysis
        findings = tuple(sorted([*analysis.findings, *guesses], key=lambda f: -f.severity.rank))
        return diagnosed(replace(analysis, findings=findings))


def describe_watch(analysis: Analysis, choice: NetworkChoice) -> Text:
    capture = analysis.capture
    rings = [ring for ring in analysis.networks if choice.matches(ring.id)]
    buses = [bus for bus in analysis.buses if choice.matches(bus.id)]
    counts = {
        "frames": capture.frames + capture.devicenet_frames,
        "nodes": sum(node.in_ring for ring in rings for node in ring.nodes),
        "online": sum(node.state != "out" for bus in buses for node in bus.nodes),
    }
    if rings and buses:
        return Text(
            "{frames:,} frames, {nodes} nodes in the ring and {online} on the bus. "
            "Ctrl-C ends with the report.",
            **counts,
        )
    if buses:
        return Text(
            "{frames:,} frames, {online} nodes on the bus. Ctrl-C ends with the report.", **counts
        )
    if rings:
        return Text(
            "{frames:,} frames, {nodes} nodes in the ring. Ctrl-C ends with the report.", **counts
        )
    return Text(
        "{count:,} packets, none of FL-net or DeviceNet yet. Ctrl-C ends with the report.",
        count=capture.packets,
    )


def _all_watchdogs(network: NetworkReport) -> int:
    return sum(node.tw_ms or 0 for node in network.nodes if node.in_ring) * MILLISECOND


def _first_timeout(bus: BusReport) -> float:
    """Never, if the master has released its slaves, or has set their EPR to 0."""
    eprs = [
        _LONGEST_EPR_MS if node.epr_ms is None else node.epr_ms
        for node in bus.nodes
        if node.polls and node.state in ("online", "idle")
    ]
    return _EPRS_TO_TIME_OUT * min(filter(None, eprs), default=float("inf")) * MILLISECOND


def _guess(analysis: Analysis, rule_id: str, network: str, node: int | None) -> Finding:
    frame, at = analysis.capture.last_frame, analysis.capture.last_time_ns or 0
    rule = RULES[rule_id]
    return Finding(
        *(rule.id, rule.severity, network, node, 1, frame, frame, at, at, (frame,)),
        evidence=Text("No packet has come through the pipe since frame {frame}.", frame=frame),
        doubt=Text(
            "The program that feeds the pipe may have stalled instead. With -i we can tell."
        ),
    )
