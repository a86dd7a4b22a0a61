"""The word that a tile says of its node."""

from typing import NamedTuple

from analyzer.findings.finding import Finding, Severity
from analyzer.findings.results import causes_of
from analyzer.flnet.model.results import NodeReport
from analyzer.flnet.rules.stories import CONTROLLER_STATES
from analyzer.model import Text
from analyzer.protocols.results import Analysis
from dissectors.language import in_context


class Condition(NamedTuple):
    word: Text
    mark: str
    style: str


_FAULT = Condition(Text("FAULT"), "X", "error-fill")
_DROPPED = Condition(Text("dropped"), "L", "error-fill")
_WAS_OUT = Condition(Text("was dropped"), "l", "warning-fill")
_OVERLAP = Condition(Text("overlap"), "O", "error-fill")
_WARNING = Condition(Text("warning"), "!", "warning-fill")
_UNSURE = Condition(Text("unsure"), "?", "note-fill")
_AFFECTED = Condition(Text("affected"), "~", "note-fill")
_ABSENT = Condition(Text("not in ring"), "-", "note-fill")
FINE = Condition(Text("ok"), " ", "good-fill")
_SILENT = Condition(Text("silent"), "_", "note-fill")
_SEEN = Condition(Text(in_context("tile", "seen")), ".", "note-fill")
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


class _Told(NamedTuple):
    finding: Finding
    is_cause: bool
    is_shared: bool
    """Other nodes are the cause of its story too."""


def conditions(analysis: Analysis, network: str) -> dict[int, tuple[Condition, Finding | None]]:
    """Of each node, with the finding behind it. An after-effect is no fault of its node."""
    told: dict[int | None, list[_Told]] = {}
    for story in analysis.diagnosis.stories:
        causes = {cause.key for cause in causes_of(story)}
        for finding in story.findings:
            if finding.network == network and finding.severity is not Severity.NOTE:
                each = _Told(finding, finding.key in causes, len(causes) > 1)
                # Of two nodes that overlap, either may have the wrong setting.
                for node in (finding.node, *(finding.others if _is_mutual(finding) else ())):
                    told.setdefault(node, []).append(each)
    ring = next(each for each in analysis.networks if each.id == network)
    calm = FINE if ring.rotation.count else _SEEN
    of_ring = (each.finding for each in told.get(None, ()))
    if any(f.rule == "ring.silence" and f.last_frame == ring.last_frame for f in of_ring):
        calm = _SILENT
    return {node.node: _condition(node, told.get(node.node, []), calm) for node in ring.nodes}


def _is_mutual(finding: Finding) -> bool:
    return finding.rule == "memory.overlap" and bool(finding.others)


def _condition(
    node: NodeReport, told: list[_Told], calm: Condition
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
        return _FAULT if errors else _WARNING, reason
    if any(each.is_shared and each.finding.rule == "node.left" for each in firm):
        return _WAS_OUT, reason
    if told:
        return _AFFECTED if firm else _UNSURE, reason
    return calm if node.in_ring else _ABSENT, None
