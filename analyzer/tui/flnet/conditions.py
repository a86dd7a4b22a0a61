"""The word that a tile says of its node."""

from analyzer.findings.finding import Finding, Severity
from analyzer.flnet.model.results import NodeReport
from analyzer.flnet.rules.stories import CONTROLLER_STATES
from analyzer.model import Text
from analyzer.protocols.results import Analysis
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
    Told,
    told_of,
)

_DROPPED = Condition(Text("dropped"), "L", "error-fill")
_WAS_OUT = Condition(Text("was dropped"), "l", "warning-fill")
_OVERLAP = Condition(Text("overlap"), "O", "error-fill")
_ABSENT = Condition(Text("not in ring"), "-", "note-fill")
_CONTROLLER = {
    state: Condition(Text("{state}", state=state), state[0], style)
    for state, style in (
        ("ALARM", "error-fill"),
        ("WARNING", "warning-fill"),
        ("STOP", "warning-fill"),
    )
}
_FORMER = {
    rule: Condition(Text("was {state}", state=state), state[0].lower(), "warning-fill")
    for rule, state in CONTROLLER_STATES.items()
}


def conditions(analysis: Analysis, network: str) -> Conditions:
    """An after-effect is no fault of its node."""
    told: dict[int | None, list[Told]] = {}
    for each in told_of(analysis.diagnosis, network):
        finding = each.finding
        # Of two nodes that overlap, either may have the wrong setting.
        for node in (finding.node, *(finding.others if _is_mutual(finding) else ())):
            told.setdefault(node, []).append(each)
    ring = next(each for each in analysis.networks if each.id == network)
    calm = FINE if ring.rotation.count else SEEN
    of_ring = (each.finding for each in told.get(None, ()))
    if any(f.rule == "ring.silence" and f.last_frame == ring.last_frame for f in of_ring):
        calm = SILENT
    return {node.node: _condition(node, told.get(node.node, []), calm) for node in ring.nodes}


def _is_mutual(finding: Finding) -> bool:
    return finding.rule == "memory.overlap" and bool(finding.others)


def _condition(
    node: NodeReport, told: list[Told], calm: Condition
) -> tuple[Condition, Finding | None]:
    firm = [each for each in told if not each.finding.doubtful]
    causes = [each.finding for each in firm if each.is_cause and not each.is_shared]
    errors = [finding for finding in causes if finding.severity is Severity.ERROR]
    reason = next(iter(errors or causes or [each.finding for each in firm or told]), None)
    controller = _CONTROLLER.get(node.states[-1]) if node.states else None
    if not node.in_ring and any(each.finding.rule == "node.left" for each in firm):
        return _DROPPED, reason
    if controller and all(finding.rule == "node.alarm" for finding in errors):
        return controller, reason
    if reason and causes:
        if errors and all(map(_is_mutual, errors)):
            return _OVERLAP, reason
        if all(finding.rule in _FORMER for finding in errors or causes):
            return _FORMER[reason.rule], reason
        return FAULT if errors else WARNING, reason
    if any(each.is_shared and each.finding.rule == "node.left" for each in firm):
        return _WAS_OUT, reason
    if told:
        return AFFECTED if firm else UNSURE, reason
    return calm if node.in_ring else _ABSENT, None
