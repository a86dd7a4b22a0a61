"""Whether each listed slave is in the scan, and whether each node on the bus is listed."""

from collections.abc import Iterable
from dataclasses import replace

from analyzer.devicenet.model.results import BusNode, BusReport
from analyzer.devicenet.scan_list.entries import PlannedSlave, ScanList
from analyzer.findings.check.comparison import Point
from analyzer.findings.check.results import in_a_row
from analyzer.findings.finding import Finding
from analyzer.findings.results import CaptureReport
from analyzer.model import SECOND, Moment, Text, counted

SCANS_TO_KNOW_SLAVES = 3
_SECONDS_TO_START = 1
_SECONDS_TO_START_AFTER_SILENCE = 3  # a master waits out a UCMM open before it allocates
_LONGEST_QUIET_SECONDS = 66  # the largest EPR

_MISSING, _UNEXPECTED = "scanlist.missing", "scanlist.unexpected"
_TOO_SHORT = Text("The capture holds too few scans to show every slave.")
_STARTING = Text("The master may still have been starting its slaves when the capture ended.")
_FROM_THE_START = Text("Start the capture, then restart the master, and wait 10 s.")


class Presence:
    def __init__(self, bus: BusReport, findings: Iterable[Finding], capture: CaptureReport) -> None:
        self._bus = bus
        self._findings = {(f.rule, f.node): f for f in findings if f.network == bus.id}
        self._scanned = [node for node in bus.nodes if is_scanned(node)]
        self._seconds = ((capture.end_ns or 0) - (capture.start_ns or 0)) / SECOND

    def of_row(self, row: PlannedSlave, node: BusNode | None) -> Point:
        if row.name:
            expected = Text(
                "Line {line} of the scan list has it as '{name}'.", line=row.line, name=row.name
            )
        else:
            expected = Text("Line {line} of the scan list has it.", line=row.line)
        if node is None:
            return self._unheard(row, expected)
        if is_scanned(node):
            return Point(_MISSING, row.node, expected, Text("It is in the scan."), True)
        timeout = self._findings.get(("dnet.timeout", row.node))
        if node.state == "out" and timeout and ("dnet.rejected", row.node) not in self._findings:
            time = Moment(timeout.last_time_ns)
            observed = Text("It stopped answering at {time}, and has not come back.", time=time)
            hints = (Text("A JW-50DN would show D9, and status 72."),)
            return Point(_MISSING, row.node, expected, observed, False, timeout.doubt, hints=hints)
        return self._without_io(node, expected)

    def of_node(self, node: BusNode, plan: ScanList, alike: list[int]) -> Point:
        """`alike` are the missing slaves whose rows it fits."""
        expected = Text("Only the master and the nodes of the scan list send.")
        if node.node in plan.nodes:
            return Point(_UNEXPECTED, node.node, expected, Text("The list has it."), True)
        frames = counted(node.frames, "1 frame", "{count:,} frames")
        observed = [Text("It sent {frames}.", frames=frames)]
        if identity := tuple(filter(None, (node.name, node.vendor))):
            observed.append(Text("It calls itself {identity}.", identity=identity))
        if len(alike) == 1:
            observed.append(
                Text(
                    "It fits the row of the missing node {node}: check its address.", node=alike[0]
                )
            )
        doubt = advice = None
        if node.role != "slave":
            doubt = Text("It exchanges no I/O, so it may be a configuration tool.")
            advice = Text("If it belongs on the bus, list it with sizes of 0.")
        elif sum(each.role == "master" for each in self._bus.nodes) > 1:
            doubt = Text("The bus has several masters, and it may be another's slave.")
            advice = Text("List the slaves of all masters in one sheet.")
        return Point(
            _UNEXPECTED, node.node, expected, in_a_row(observed), False, doubt, advice=advice
        )

    def _without_io(self, node: BusNode, expected: Text) -> Point:
        if rejected := self._findings.get(("dnet.rejected", node.node)):
            observed = Text(
                "It answers, but the master starts no I/O. The capture shows no difference from "
                "this file, so the master's own list may be another."
            )
            return Point(_MISSING, node.node, expected, observed, False, rejected.doubt)
        if not self._scanned:  # which is no slave's fault
            observed = Text("It was heard, but the master scans no slave at the end.")
            matches = True if node.io_messages else None
            return Point(_MISSING, node.node, expected, observed, matches, advice=_FROM_THE_START)
        observed = Text("It was heard, but exchanges no I/O at the end of the capture.")
        doubt = self._too_early(_SECONDS_TO_START_AFTER_SILENCE)
        if not doubt and (node.address_checks or node.sizes_are_stated) and not node.io_messages:
            doubt = Text("It may still have been starting when the capture ended.")
        return Point(_MISSING, node.node, expected, observed, False, doubt)

    def _unheard(self, row: PlannedSlave, expected: Text) -> Point:
        was_asked = row.node in self._bus.unanswered
        if was_asked:
            seen = Text("The master called it, and it never answered.")
        else:
            seen = Text("It sent nothing.")
        hints = (Text("With this list, a JW-50DN would show D5, and status 78."),)
        doubt = self._why_unheard(row, was_asked)
        point = Point(_MISSING, row.node, expected, seen, False, doubt, advice=_FROM_THE_START)
        return point if doubt else replace(point, hints=hints)

    def _why_unheard(self, row: PlannedSlave, was_asked: bool) -> Text | None:
        """How a sound slave could be missing from the capture."""
        for rule in ("dnet.absent", "dnet.timeout"):
            if (finding := self._findings.get((rule, row.node))) and not finding.doubtful:
                return None
        wait = _SECONDS_TO_START_AFTER_SILENCE if self._bus.unanswered else _SECONDS_TO_START
        wait = wait if self._bus.requests else 0  # a master that is starting asks questions
        if doubt := self._too_early(wait):
            return doubt
        saw_start = all(node.sizes_are_stated for node in self._scanned)
        if was_asked or row.connection or saw_start or self._seconds >= _LONGEST_QUIET_SECONDS:
            return None
        return Text(
            "A change-of-state or cyclic slave can be quiet for longer than the capture's "
            "{seconds:.1f} s.",
            seconds=self._seconds,
        )

    def _too_early(self, seconds_to_start: float) -> Text | None:
        if not self._scanned:
            return Text("The master scans no slave at the end of the capture.")
        scan = self._bus.scan
        # Slaves that only report changes make no scans to count.
        rounds = scan.count or max(node.io_messages for node in self._scanned)
        if rounds < SCANS_TO_KNOW_SLAVES:
            return _TOO_SHORT
        seconds = scan.count * scan.mean_ms / 1000 if scan.mean_ms else self._seconds
        return _STARTING if seconds < seconds_to_start else None


def is_scanned(node: BusNode) -> bool:
    return node.role == "slave" and node.state in ("online", "idle")
