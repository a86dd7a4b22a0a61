"""The word that a tile says of its node."""

from analyzer.devicenet.model.results import BusNode, BusReport
from analyzer.devicenet.views.wording import STATE_WORDS
from analyzer.findings.finding import Finding, Severity
from analyzer.findings.results import Diagnosis
from analyzer.model import Text
from analyzer.tui.views.nodes import (
    AFFECTED,
    FAULT,
    FINE,
    SEEN,
    SILENT,
    UNSURE,
    WARNING,
    Condition,
    Conditions,
    Member,
    Told,
    told_of,
)
from dissectors.language import in_context

_OUT = Condition(STATE_WORDS["out"], "T", "error-fill")
_WAS_OUT = Condition(Text("was out"), "t", "warning-fill")
_ABSENT = Condition(Text(in_context("tile", "absent")), "A", "error-fill")
_CLASH = Condition(Text("duplicate"), "D", "error-fill")
_IDLE = Condition(STATE_WORDS["idle"], "I", "warning-fill")
_WAS_IDLE = Condition(Text("was idle"), "i", "warning-fill")
_NO_IO = Condition(STATE_WORDS["no-io"], "-", "note-fill")


def conditions(diagnosis: Diagnosis, bus: BusReport, members: list[Member]) -> Conditions:
    """An after-effect is no fault of its node."""
    told, reports = told_of(diagnosis, bus.id), {each.node: each for each in bus.nodes}
    is_running = bus.scan.count or any("cos" in each.connections for each in bus.nodes)
    calm = FINE if is_running else SEEN
    if any(each.node == bus.master and each.state == "out" for each in bus.nodes):
        calm = SILENT
    return {
        node: _condition(reports.get(node), [t for t in told if t.finding.node == node], calm)
        for node, _, _ in members
    }


def _condition(
    node: BusNode | None, told: list[Told], calm: Condition
) -> tuple[Condition, Finding | None]:
    firm = [each for each in told if not each.finding.doubtful]
    causes = [each.finding for each in firm if each.is_cause and not each.is_shared]
    errors = [finding for finding in causes if finding.severity is Severity.ERROR]
    reason = next(iter(errors or causes or [each.finding for each in firm or told]), None)
    rules = {finding.rule for finding in errors or causes}
    if told and not firm:
        return UNSURE, reason
    if node is None:
        return _ABSENT if any(each.is_cause for each in firm) else AFFECTED, reason
    if "dnet.duplicate" in rules:
        return _CLASH, reason
    if any(each.is_cause and each.finding.rule == "dnet.timeout" for each in firm):
        if node.state == "out":
            return _OUT, reason
        if rules <= {"dnet.timeout"} or not errors:
            return _WAS_OUT, reason
    if rules == {"dnet.idle"}:
        return _IDLE if node.state == "idle" else _WAS_IDLE, reason
    if causes:
        return FAULT if errors else WARNING, reason
    if told:
        return AFFECTED, reason
    return _NO_IO if node.state == "no-io" else calm, None
