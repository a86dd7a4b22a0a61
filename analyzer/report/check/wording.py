"""A check's results in words and rows, for the text, HTML and JUnit reports alike."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from analyzer.findings.check.results import CheckReport, Device, Result, in_a_row
from analyzer.findings.check.verdict import name_nodes
from analyzer.findings.results import Outcome, Status
from analyzer.findings.rule import Rule
from analyzer.model import Text, counted
from analyzer.report.check.view import CheckView
from analyzer.report.finding_facts import describe_frames

Report = CheckReport[Outcome]

STATUS_WORDS = {
    Status.FAIL: Text("fail"),
    Status.INCONCLUSIVE: Text("inconclusive"),
    Status.PASS: Text("pass"),
    Status.NOT_EXERCISED: Text("not exercised"),
}
_NOT_APPLICABLE = Text("does not apply")
TOTALS_HINT = Text(
    "Each line is about all these nodes, or those that it names. --node N shows one device."
)


class Line(NamedTuple):
    """A rule or a behaviour, with the nodes that share one status in it."""

    subject: Text | str
    status: Status
    nodes: Text | None
    """None stands for all."""
    detail: Text
    applies: bool = True


def status_word(of: Result | Line) -> Text:
    return STATUS_WORDS[of.status] if of.applies else _NOT_APPLICABLE


def by_network(report: Report) -> Iterator[tuple[str | None, list[Device]]]:
    """Leaves out a network on which no rule was put to the test."""
    for network in dict.fromkeys(device.network for device in report.devices):
        devices = [device for device in report.devices if device.network == network]
        if any(r.status is not Status.NOT_EXERCISED for device in devices for r in device.results):
            yield network, devices


def rules_title(network: str | None, devices: Sequence[Device]) -> Text:
    nodes = name_nodes(device.node for device in devices)
    return Text("Rules at {nodes} on {network}", nodes=nodes, network=network)


def needing_attention(report: Report, status: Status) -> list[Result]:
    return [result for result in report.results if result.status is status]


def notice(views: Sequence[CheckView]) -> Text:
    return in_a_row(view.notice for view in views)


def _rule_behind(report: Report, result: Result) -> Rule:
    """A note on an unconfirmed fact leaves other rules open, so it may not be the result's own."""
    return report.rules[result.finding.rule if result.finding else result.rule]


def basis(report: Report, result: Result) -> Text:
    return result.basis or _rule_behind(report, result).basis


def headline(report: Report, result: Result) -> Text:
    if result.title is None:
        title = _rule_behind(report, result).headline(result.node)
    else:
        title = Text("{title}, at node {node}", title=result.title, node=result.node)
    place = result.network, result.node
    if name := next((d.name for d in report.devices if (d.network, d.node) == place), None):
        title = Text("{title} ({name})", title=title, name=name)
    if report.analysis and report.analysis.has_several_networks and result.network:
        title = Text("{title}, on {network}", title=title, network=result.network)
    return title


def facts(report: Report, result: Result) -> Iterator[tuple[Text, Text]]:
    """Of a failure or an open result: labels with their texts."""
    finding = result.finding
    yield Text("Expected"), result.expected
    yield Text("Observed"), result.observed
    if finding and result.frames and report.analysis:
        yield Text("Frames"), describe_frames(finding, len(report.analysis.capture.files) > 1)
    elif result.frames:
        yield Text("Frames"), Text("{frames}", frames=result.frames)
    if result.reason:
        yield Text("Why it is open"), result.reason
    yield Text("Rests on"), basis(report, result)
    if result.advice:
        yield Text("What to do"), result.advice


def _unless_all(nodes: set[int], everyone: set[int]) -> Text | None:
    return None if nodes == everyone else name_nodes(nodes)


def result_lines(report: Report, results: Sequence[Result]) -> list[Line]:
    groups: defaultdict[tuple[str, Status, bool], list[Result]] = defaultdict(list)
    for result in results:
        groups[result.rule, result.status, result.applies].append(result)
    rules, statuses = list(report.rules), list(Status)
    everyone = {result.node for result in results}
    return [
        Line(
            rule,
            status,
            _unless_all({each.node for each in group}, everyone),
            _detail(group),
            applies,
        )
        for (rule, status, applies), group in sorted(
            groups.items(), key=lambda item: (rules.index(item[0][0]), statuses.index(item[0][1]))
        )
    ]


def _detail(group: list[Result]) -> Text:
    first = group[0]
    if first.status is Status.NOT_EXERCISED:
        return first.advice or first.observed
    if first.describe_total is None:
        return Text("See above.")
    return first.describe_total(sum(result.amount for result in group))


def titled_lines(report: Report) -> Iterator[tuple[Text, list[Line]]]:
    """The steps and the declared services, each under a heading and in their own order."""
    for title, results in (
        (Text("Steps"), report.step_results),
        (Text("Declaration"), report.claims),
    ):
        everyone = {result.node for result in results}
        lines = [
            Line(
                each.title or each.rule,
                each.status,
                _unless_all({each.node}, everyone),
                describe_titled(each),
                each.applies,
            )
            for each in results
        ]
        if lines:
            yield title, lines


def describe_titled(result: Result) -> Text:
    parts = [result.observed]
    if result.status is Status.NOT_EXERCISED:
        parts += filter(None, (result.reason, result.advice))
    if result.frames:
        parts.append(Text("Frames: {frames}.", frames=result.frames))
    return in_a_row(parts)


def behaviour_lines(devices: Sequence[Device]) -> Iterator[Line]:
    """A behaviour that was seen has the status `PASS`, though it is not judged."""
    everyone = {device.node for device in devices}
    for behaviour in devices[0].behaviours:
        counts = {device.node: device.behaviours[behaviour] for device in devices}
        if seen := {node for node, count in counts.items() if count}:
            times = counted(sum(counts.values()), "Seen once.", "Seen {count:,} times.")
            yield Line(behaviour.title, Status.PASS, _unless_all(seen, everyone), times)
        if unseen := everyone - seen:
            nodes = _unless_all(unseen, everyone)
            yield Line(behaviour.title, Status.NOT_EXERCISED, nodes, behaviour.how)
