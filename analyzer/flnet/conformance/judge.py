"""One node's result under each of FL-net's rules."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import ceil

from analyzer.findings.check.judging import ASK_TEST_HOUSE, TWINS, Open, Trial, why_open
from analyzer.findings.check.results import Result
from analyzer.findings.finding import Finding
from analyzer.flnet.conformance.criteria import CRITERIA, Subject
from analyzer.flnet.model.turns import Activity
from analyzer.flnet.rules.catalogue import RULES
from analyzer.model import Text

_CAPTURE_AGAIN = Text(
    "Capture it again for longer, at a hub or a tap, on a wired port of an otherwise idle "
    "computer. A real fault will show again."
)
_TOO_CLOSE = Text("The difference is within the error of the capture's clock.")
_MAY_BE_MISPLACED = Open(
    Text("A mirror port can deliver messages that late, and its IP ids do not show the order."),
    Text("Set one node's MFT to 3 ms or more, and capture again at a hub or a tap."),
)
_HABIT = 3
_ONLY_WARNINGS = {
    "frame.source-port": Text("The manuals fix the port, but none says that receivers check it."),
    "token.early-drop": Text("It may have missed earlier tokens of that node, which we did hear."),
    "message.retries": Text(
        "One manual gives the limit, and new messages with a stuck SEQ can look the same."
    ),
}
"""Why these fail nobody, though a manual sets a limit."""
_TO_SETTLE_DOUBT = {
    "consistency.parameters": ASK_TEST_HOUSE,
    "consistency.profile": ASK_TEST_HOUSE,
    "consistency.write": CRITERIA["consistency.write"].how,
    "join.overlap": CRITERIA["join.overlap"].how,
}


def judge_node(
    network: str | None,
    node: int,
    subject: Subject | None,
    findings: Mapping[str, Finding],
    sees_unicast: bool,
) -> Iterator[Result]:
    """`findings` are the node's own, by rule. Without a `subject`, it was never heard."""
    for rule, criterion in CRITERIA.items():
        trial = Trial(rule, network, node, criterion)
        notes = (findings[note] for note in criterion.unconfirmed_notes if note in findings)
        how = criterion.how
        if finding := findings.get(rule) or next(notes, None):
            if why := _why_open(finding, subject, findings):
                result = trial.left_open(finding.evidence, why, finding)
            else:
                result = trial.broken(finding, RULES[finding.rule].advice)
            overlap = findings.get("memory.overlap") if rule == "join.overlap" else None
            yield replace(result, causes=(overlap.key,)) if overlap else result
        elif rule == "message.order" and (unplaced := _unplaced_messages(subject)):
            yield trial.left_open(unplaced, _MAY_BE_MISPLACED)
        elif not (subject and (amount := criterion.amount(subject))):
            if criterion.needs_unicast and not sees_unicast:
                how = Text("{how} Capture at a hub, a mirror port or a tap.", how=how)
            yield trial.not_exercised(how)
        elif rule == "token.hold" and (over := _hold_within_error(subject)):
            yield trial.left_open(over, Open(_TOO_CLOSE, how))
        else:
            yield trial.passed(amount)


def _why_open(
    finding: Finding, subject: Subject | None, findings: Mapping[str, Finding]
) -> Open | None:
    if "node.duplicate" in findings:
        return TWINS
    if finding.doubt is None and (reason := _ONLY_WARNINGS.get(finding.rule)):
        return Open(reason, RULES[finding.rule].advice)
    to_settle = _TO_SETTLE_DOUBT.get(finding.rule, _CAPTURE_AGAIN)
    if why := why_open(finding, RULES[finding.rule], to_settle):
        return why
    if finding.rule == "token.hold" and subject and _is_held_up_by_others(subject):
        reason = Text("Without another node's frame interval (MFT), it may have kept its TW.")
        return Open(reason, Text("Raise its TW or lower the other node's MFT, and capture again."))
    return None


def _is_held_up_by_others(subject: Subject) -> bool:
    node, interval = subject.node, subject.network.frame_interval_ms or 0
    frames_a_turn = ceil(node.frames / max(1, node.tokens))
    imposed = frames_a_turn * (interval - (node.mft_ms or 0))
    return imposed > 0 and (node.hold_max_ms or 0) - imposed <= (node.tw_ms or 0)


def _hold_within_error(subject: Subject) -> Text | None:
    hold, tw = subject.node.hold_max_ms or 0, subject.node.tw_ms or 0
    if hold <= tw:
        return None
    return Text("Its longest hold measures {hold:.2f} ms; its TW is {tw} ms.", hold=hold, tw=tw)


def _unplaced_messages(subject: Subject | None) -> Text | None:
    """A capture misplaces a message now and then. If it is the rule, the node may be the cause."""
    deeds = subject.node.deeds if subject else {}
    count = deeds.get(Activity.MESSAGE_UNPLACED, 0)
    if count < max(_HABIT, deeds.get(Activity.MESSAGE_FIRST, 0)):
        return None
    return Text("{count:,} of its messages stand just behind a cyclic block.", count=count)
