"""Ties findings that have one cause into a story, and ranks the stories."""

from analyzer.devicenet.model.results import BusNode, BusReport
from analyzer.devicenet.rules.catalogue import RULES
from analyzer.findings.episode_words import describe_length, with_duration, with_name
from analyzer.findings.finding import Finding, Severity, is_about_plan, tally_among
from analyzer.findings.results import Story
from analyzer.model import SECOND, Moment, Text, translatable

_TOGETHER = SECOND
_BACK = ("dnet.restarted", "dnet.replaced")
_UNANSWERED = ("dnet.missed", "dnet.no-response", "dnet.absent", "scanlist.missing")
# What a cause explains at its own node, in the order in which causes claim their effects.
_EFFECTS = {
    "dnet.master-silent": _BACK,
    "dnet.duplicate": ("dnet.timeout", "scanlist.mismatch", *_UNANSWERED, *_BACK),
    "dnet.fault": ("dnet.timeout", *_UNANSWERED, *_BACK),
    "dnet.rejected": ("dnet.timeout", "dnet.refused", "scanlist.mismatch", *_UNANSWERED, *_BACK),
    "dnet.timeout": (*_UNANSWERED, *_BACK),
    "dnet.absent": ("scanlist.missing",),
    "dnet.missed": _BACK,
}
# These can stop a line by themselves, so they come before other findings of any severity.
_DISRUPTIVE = frozenset({*_EFFECTS, "dnet.idle"}) - {"dnet.missed"}


def tell_stories(findings: tuple[Finding, ...], buses: tuple[BusReport, ...]) -> tuple[Story, ...]:
    """One story for each cause among the errors and warnings about the buses."""
    untold = {f.key: f for f in findings if not RULES[f.rule].about_capture}
    groups = []
    for rule in _EFFECTS:
        for cause in [f for f in untold.values() if f.rule == rule]:
            effects = [f for f in untold.values() if _explains(cause, f)]
            groups.append([cause, *sorted(effects, key=lambda f: f.first_frame)])
            for finding in groups[-1]:
                del untold[finding.key]
    groups += [[f] for f in untold.values() if f.severity is not Severity.NOTE]
    by_id = {bus.id: bus for bus in buses}
    stories = [
        Story(
            _with_duration(_headline(group, by_id.get(group[0].network or "")), group), tuple(group)
        )
        for group in _join_dropouts(groups)
    ]
    return tuple(sorted(stories, key=lambda story: _rank(story.cause)))


def _explains(cause: Finding, finding: Finding) -> bool:
    if finding.network != cause.network or finding.rule not in _EFFECTS[cause.rule]:
        return False
    if cause.doubtful and not finding.doubtful and finding.severity is not Severity.NOTE:
        return False
    if cause.rule == "dnet.master-silent":  # after a power cut, all start again
        return finding.last_frame > cause.first_frame
    return finding.node == cause.node


def _join_dropouts(groups: list[list[Finding]]) -> list[list[Finding]]:
    """Slaves that fail at one moment share a cause."""
    joined: list[list[Finding]] = []
    for group in groups:
        twin = next((each for each in joined if _is_together(each[0], group[0])), None)
        if twin is None:
            joined.append(group)
        else:
            twin += group
    return joined


def _is_together(first: Finding, second: Finding) -> bool:
    return (
        first.rule == second.rule == "dnet.timeout"
        and (first.network, first.doubtful) == (second.network, second.doubtful)
        and abs(first.first_time_ns - second.first_time_ns) <= _TOGETHER
    )


def _rank(cause: Finding) -> tuple[bool, bool, int, int]:
    is_disruptive = cause.rule in _DISRUPTIVE
    return cause.doubtful, not is_disruptive, -cause.severity.rank, cause.first_frame


def _headline(group: list[Finding], bus: BusReport | None) -> Text:
    cause, rules = group[0], [finding.rule for finding in group]
    nodes = {node.node: node for node in bus.nodes} if bus else {}
    node = nodes.get(-1 if cause.node is None else cause.node)
    name = _named(cause.node, node)
    values = {"node": name, "time": Moment(cause.first_time_ns)}
    if cause.rule == "dnet.timeout" and rules.count(cause.rule) > 1:
        return _dropouts([f for f in group if f.rule == cause.rule], nodes)
    if cause.rule == "dnet.timeout":
        return Text(_outage(cause, rules, node), count=cause.count, **values)
    if cause.rule == "dnet.missed" and len(group) > 1:
        return Text("Slave {node} left polls unanswered from {time}, and restarted.", **values)
    if cause.rule == "dnet.rejected":
        return _rejection(group, name)
    if cause.rule == "dnet.master-silent" and len({f.node for f in group[1:]}) > 1:
        return Text(
            "The bus fell silent at {time}, and several nodes restarted: the network power "
            "probably failed.",
            time=values["time"],
        )
    title = Text(RULES[cause.rule].title.template, node=name)
    if cause.rule == "dnet.drift" and cause.others:
        slow = tuple(_named(each, nodes.get(each)) for each in cause.others)
        title = Text("The scan has become slower because of slave {nodes}", nodes=slow)
    if is_about_plan(cause.rule) or cause.rule == "dnet.absent":
        return Text("{title}.", title=title)
    if cause.count == 1:
        return Text("{title}, at {time}.", title=title, time=values["time"])
    return Text(
        "{title}, {count:,} times from {time}.", title=title, count=cause.count, time=values["time"]
    )


def _with_duration(headline: Text, group: list[Finding]) -> Text:
    cause, tally = group[0], tally_among(group[:1])
    if cause.rule == "dnet.missed" or sum(each.rule == cause.rule for each in group) > 1:
        return headline
    if cause.rule == "dnet.timeout" and tally and (tally.is_whole or tally.count > 1):
        return Text("{before} It was out for {time}.", before=headline, time=describe_length(tally))
    return headline if cause.rule == "dnet.timeout" else with_duration(headline, tally)


def _rejection(group: list[Finding], name: Text | int | str) -> Text:
    found = {finding.rule: finding for finding in group}
    headline = Text("{title}.", title=Text(RULES["dnet.rejected"].title.template, node=name))
    if "dnet.replaced" in found:
        headline = Text("Slave {node} was replaced, and the master does not accept it.", node=name)
    if (difference := found.get("scanlist.mismatch")) and not difference.doubtful:
        return Text("{first} {second}", first=headline, second=difference.evidence)
    return headline


def _named(number: int | None, node: BusNode | None) -> Text | int | str:
    return with_name(number, (node.name or node.vendor) if node else None)


def _outage(cause: Finding, rules: list[str], node: BusNode | None) -> str:
    is_out = node is None or node.state == "out"
    if cause.count > 1 and is_out:
        return translatable(
            "Slave {node} stopped answering {count:,} times from {time}, and is still out."
        )
    if cause.count > 1:
        return translatable(
            "Slave {node} stopped answering {count:,} times from {time}, and came back each time."
        )
    if is_out:
        return translatable("Slave {node} stopped answering at {time}, and has not come back.")
    if "dnet.replaced" in rules:
        return translatable("Slave {node} stopped answering at {time}, and was replaced.")
    if "dnet.restarted" in rules:
        return translatable("Slave {node} stopped answering at {time}, and restarted.")
    return translatable("Slave {node} stopped answering at {time}, and came back.")


def _dropouts(timeouts: list[Finding], nodes: dict[int, BusNode]) -> Text:
    numbers = tuple(sorted(finding.node or 0 for finding in timeouts))
    time = Moment(min(finding.first_time_ns for finding in timeouts))
    if {number for number, node in nodes.items() if node.connections} <= set(numbers):
        return Text(
            "All slaves ({nodes}) stopped answering at {time}: look at the trunk near the master, "
            "and at the network power.",
            nodes=numbers,
            time=time,
        )
    return Text(
        "Slaves {nodes} stopped answering together at {time}: look at the trunk, tap or power "
        "supply that they share.",
        nodes=numbers,
        time=time,
    )
