"""A check's results in words and rows, for the text, HTML and JUnit reports alike."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from analyzer.findings.results import Status
from analyzer.flnet.conformance.criteria import CRITERIA
from analyzer.flnet.conformance.results import (
    CheckReport,
    Device,
    Outcome,
    Result,
    Role,
    ServiceCoverage,
)
from analyzer.flnet.conformance.verdict import name_nodes
from analyzer.flnet.rules.catalogue import RULES
from analyzer.model import Text, counted
from analyzer.report.finding_facts import describe_frames

VERDICT_WORDS = {
    Status.FAIL: Text("FAIL"),
    Status.INCONCLUSIVE: Text("INCONCLUSIVE"),
    Status.PASS: Text("PASS"),
}
STATUS_WORDS = {
    Status.FAIL: Text("fail"),
    Status.INCONCLUSIVE: Text("inconclusive"),
    Status.PASS: Text("pass"),
    Status.NOT_EXERCISED: Text("not exercised"),
}
TOTALS_HINT = Text(
    "Each line is about all these nodes, or those that it names. --node N shows one device."
)
SERVICE_HEADERS = (Text("Service"), Text("As server"), Text("As client"))
MARGIN_HEADERS = (
    *(Text("Node"), Text("Max hold"), Text("TW"), Text("Spare")),
    *(Text("Min wait"), Text("Ring MFT"), Text("Spare")),
)
_PLAN_MATCHES = {
    "plan.overlap": Text("No words are given twice."),
    "plan.range": Text("All areas lie within common memory."),
    "plan.missing": Text("In the ring, as planned."),
    "plan.unexpected": Text("Listed in the plan."),
    "plan.areas": Text("The areas are as planned."),
    "plan.tw": Text("TW is as planned."),
    "plan.mft": Text("MFT is as planned."),
    "plan.mac": Text("The MAC address is as planned."),
    "plan.vendor": Text("The vendor is as planned."),
}


class Line(NamedTuple):
    """A rule or a behaviour, with the nodes that share one status in it."""

    subject: Text | str
    status: Status
    nodes: Text | None
    """None stands for all."""
    detail: Text


def by_network(report: CheckReport) -> Iterator[tuple[str | None, list[Device]]]:
    """Leaves out a network on which no rule was put to the test."""
    for network in dict.fromkeys(device.network for device in report.devices):
        devices = [device for device in report.devices if device.network == network]
        if any(r.status is not Status.NOT_EXERCISED for device in devices for r in device.results):
            yield network, devices


def rules_title(network: str | None, devices: Sequence[Device]) -> Text:
    nodes = name_nodes(device.node for device in devices)
    return Text("Rules at {nodes} on {network}", nodes=nodes, network=network)


def needing_attention(report: CheckReport, status: Status) -> list[Result]:
    return [result for result in report.results if result.status is status]


def headline(report: CheckReport, result: Result) -> Text:
    """A note on an unconfirmed fact leaves other rules open, so it may not be the result's own."""
    title = RULES[result.finding.rule if result.finding else result.rule].headline(result.node)
    place = result.network, result.node
    if name := next((d.name for d in report.devices if (d.network, d.node) == place), None):
        title = Text("{title} ({name})", title=title, name=name)
    if report.analysis and len(report.analysis.networks) > 1 and result.network:
        title = Text("{title}, on {network}", title=title, network=result.network)
    return title


def facts(report: CheckReport, result: Result) -> Iterator[tuple[Text, Text]]:
    """Of a failure or an open result: labels with their texts."""
    finding = result.finding
    yield Text("Expected"), result.expected
    yield Text("Observed"), result.observed
    if finding and result.frames and report.analysis:
        yield Text("Frames"), describe_frames(finding, len(report.analysis.capture.files) > 1)
    if result.reason:
        yield Text("Why it is open"), result.reason
    yield Text("Rests on"), RULES[finding.rule if finding else result.rule].basis
    if result.advice:
        yield Text("What to do"), result.advice


def _unless_all(nodes: set[int], everyone: set[int]) -> Text | None:
    return None if nodes == everyone else name_nodes(nodes)


def result_lines(results: Sequence[Result]) -> list[Line]:
    groups: defaultdict[tuple[str, Status], list[Result]] = defaultdict(list)
    for result in results:
        groups[result.rule, result.status].append(result)
    rules, statuses = list(RULES), list(Status)
    everyone = {result.node for result in results}
    return [
        Line(rule, status, _unless_all({each.node for each in group}, everyone), _detail(group))
        for (rule, status), group in sorted(
            groups.items(), key=lambda item: (rules.index(item[0][0]), statuses.index(item[0][1]))
        )
    ]


def _detail(group: list[Result]) -> Text:
    first = group[0]
    if first.status is Status.NOT_EXERCISED:
        return first.advice or first.observed
    if first.status is not Status.PASS:
        return Text("See above.")
    if first.is_about_plan:
        return _PLAN_MATCHES.get(first.rule, first.observed)
    return CRITERIA[first.rule].evidence(sum(result.amount for result in group))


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


def service_rows(devices: Sequence[Device]) -> list[tuple[Text | str, ...]]:
    """Each service, and how it went as server and as client. Empty if there were no messages."""
    uses: defaultdict[tuple[str, Role], dict[int, ServiceCoverage]] = defaultdict(dict)
    for device in devices:
        for use in device.services:
            uses[use.service, use.role][device.node] = use
    if not any(use.outcomes for nodes in uses.values() for use in nodes.values()):
        return []
    return [
        (name, *(_use(uses[name, role], role) for role in Role))
        for name in dict.fromkeys(name for name, _ in uses)
    ]


def service_remarks(devices: Sequence[Device]) -> Iterator[Text]:
    uses = [use for device in devices for use in device.services]
    if not any(use.outcomes for use in uses):
        yield Text("Never asked: the capture holds no message of any service.")
    if not all(use.is_exercised for use in uses):
        yield Text(
            "Service checks need a second node to send the requests, and a capture point that sees "
            "1:1 messages. A device may leave services out."
        )


def _use(nodes: dict[int, ServiceCoverage], role: Role) -> Text:
    total = sum((use.outcomes for use in nodes.values()), Counter())
    if not total:
        return Text("never asked") if role is Role.SERVER else Text("never sent")
    outcomes = tuple(_outcome(each, total[each]) for each in Outcome if total[each])
    if len(nodes) == 1:
        return Text("{outcomes}", outcomes=outcomes)
    involved = name_nodes(node for node, use in nodes.items() if use.outcomes)
    return Text("{nodes}: {outcomes}", nodes=involved, outcomes=outcomes)


def _outcome(outcome: Outcome, count: int) -> Text:
    return {
        Outcome.ANSWERED: Text("{count:,} answered", count=count),
        Outcome.REFUSED: Text("{count:,} refused", count=count),
        Outcome.UNSUPPORTED: Text("{count:,} unsupported", count=count),
        Outcome.UNANSWERED: Text("{count:,} with no answer seen", count=count),
        Outcome.ONE_WAY: Text("{count:,} one-way", count=count),
    }[outcome]


def margin_rows(devices: Sequence[Device]) -> list[tuple[str, ...]]:
    def shown(value: float | None, form: str = ".2f") -> str:
        return "-" if value is None else format(value, form)

    return [
        (
            str(device.node),
            *(shown(m.hold_max), shown(m.tw, "d"), shown(m.hold_spare, "+.2f")),
            *(shown(m.wait_min), shown(m.frame_interval, ".1f"), shown(m.wait_spare, "+.2f")),
        )
        for device in devices
        if (m := device.margins).hold_max is not None or m.wait_min is not None
    ]


def margin_remarks(report: CheckReport, devices: Sequence[Device]) -> Iterator[Text]:
    yield Text("Times are in ms, as seen at the capture point. A negative spare is over the limit.")
    networks = report.analysis.networks if report.analysis else ()
    tick = next((n.clock_resolution_ms for n in networks if n.id == devices[0].network), None)
    if tick is not None and tick >= 0.1:
        yield Text("The capture's clock may be as coarse as {tick:.2f} ms.", tick=tick)
    if any(device.margins.limits_changed for device in devices):
        yield Text("A TW or an MFT changed during the capture; the limits shown are the last ones.")
