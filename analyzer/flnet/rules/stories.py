"""Ties findings that have one cause into a story, and ranks the stories."""

from collections.abc import Callable
from dataclasses import dataclass

from analyzer.findings.episode_words import Names, describe_length, with_duration, with_name
from analyzer.findings.episodes import EpisodeKind, Tally
from analyzer.findings.finding import Finding, Severity, tally_among
from analyzer.findings.results import Story
from analyzer.flnet.model.results import NetworkReport
from analyzer.flnet.rules.catalogue import RULES
from analyzer.flnet.rules.doubts import Reason
from analyzer.model import SECOND, Moment, Text, counted, translatable

CONTROLLER_STATES = {
    "node.stop": "STOP",
    "node.warning": "WARNING",
    "node.alarm": "ALARM",
    "node.invalid": "INVALID",
}
_TOGETHER = SECOND
_COLD_START = 3 * SECOND  # from the trigger until those who did not ask have been dropped
_COMING_AND_GOING = ("node.left", "node.joined", "node.restarted", "node.reconfigured")
_EARLY_SIGNS = ("token.margin", "node.errors")
_RESENDS = ("message.retransmit", "message.retries")
_UNDELIVERED = (*_RESENDS, "message.no-response")

# These can stop a line by themselves, so they come before other findings of any severity.
_DISRUPTIVE = frozenset(
    {
        *("token.timeout", "token.hold", "token.skip", "token.duplicate"),
        *("token.kept-member", "token.early-drop"),
        *("ring.silence", "ring.restart", "ring.mode-mix", "join.ignored", "join.address"),
        *("node.left", "node.duplicate", "node.alarm", "memory.overlap"),
    }
)


@dataclass(frozen=True)
class _Effects:
    """The rules that a cause can explain."""

    at_same_node: tuple[str, ...] = ()
    at_involved_nodes: tuple[str, ...] = ()
    """At the other nodes that the cause names."""
    towards_node: tuple[str, ...] = ()
    """At nodes whose finding names the cause's node as involved."""
    towards_involved_nodes: tuple[str, ...] = ()
    doubted_as: Reason | None = None
    """Whatever is doubtful for this reason, at any node."""
    at_once: bool = False
    """Only what began together with the cause."""

    def may_explain(self, finding: Finding) -> bool:
        rules = (*self.at_same_node, *self.at_involved_nodes, *self.towards_node)
        return finding.rule in (*rules, *self.towards_involved_nodes) or self.doubts(finding)

    def doubts(self, finding: Finding) -> bool:
        return self.doubted_as is not None and finding.reason is self.doubted_as


# In the order in which causes claim their effects.
_CAUSES = {
    "node.duplicate": _Effects(
        ("token.duplicate", "token.out-of-turn", "cyclic.order", "memory.overlap", "join.overlap"),
        doubted_as=Reason.TWIN,
    ),
    "token.kept-member": _Effects(doubted_as=Reason.KEPT_MEMBER),
    "token.hold": _Effects(("token.timeout", *_COMING_AND_GOING)),
    "token.timeout": _Effects(
        (
            *_COMING_AND_GOING,
            *_EARLY_SIGNS,
            "node.unheard",
            "cyclic.incomplete",
            "message.no-response",
        ),
        (),
        _UNDELIVERED,
    ),
    "token.skip": _Effects((), (*_COMING_AND_GOING, "join.ignored"), (), _RESENDS),
    "token.early-drop": _Effects((), _COMING_AND_GOING, (), _RESENDS),
    "memory.overlap": _Effects(("join.overlap", "node.joined", "node.reconfigured")),
    "node.left": _Effects((*_COMING_AND_GOING, "message.no-response"), (), _UNDELIVERED),
    "message.ack-error": _Effects((), (), _RESENDS),
    "message.seq-order": _Effects(_RESENDS),
    "message.no-response": _Effects((), (), _RESENDS),
    "message.retries": _Effects(("message.retransmit",)),
    "ring.drift": _Effects((), ("token.margin", "node.reconfigured")),
    "node.alarm": _Effects(("node.invalid",), at_once=True),
    "node.stop": _Effects(("node.invalid",), at_once=True),
}


def tell_stories(
    findings: tuple[Finding, ...], networks: tuple[NetworkReport, ...], names: Names
) -> tuple[Story, ...]:
    """One story for each cause among the errors and warnings about the network."""
    untold = {f.key: f for f in findings if not RULES[f.rule].about_capture}
    groups = [_silence_story(f, untold) for f in findings if f.rule == "ring.silence"]
    for rule, effects in _CAUSES.items():
        causes = [f for f in untold.values() if f.rule == rule]
        candidates = list(filter(effects.may_explain, untold.values())) if causes else []
        for cause in causes:
            if cause.key in untold:
                explained = [
                    f for f in candidates if f.key in untold and _explains(cause, effects, f)
                ]
                groups.append([cause, *sorted(explained, key=lambda f: f.first_frame)])
                for finding in groups[-1]:
                    del untold[finding.key]
    groups += [[f] for f in untold.values() if f.severity is not Severity.NOTE]
    stories = [
        Story(_with_outcome(_headline(group, names), group, networks), tuple(group))
        for group in _join_dropouts(groups)
    ]
    suspects = {(f.network, f.node) for f in findings if f.rule in ("token.timeout", "node.left")}
    return tuple(sorted(stories, key=lambda story: _rank(story.cause, suspects, networks)))


def _silence_story(silence: Finding, untold: dict[str, Finding]) -> list[Finding]:
    """Takes the silence and its aftermath out of `untold`."""
    later = {
        (f.rule, f.node): f
        for f in untold.values()
        if f.network == silence.network and f.last_frame > silence.first_frame
    }
    restart = later.get(("ring.restart", None))

    def missed_the_start(left: Finding) -> bool:
        """After a power cut, healthy devices take different times to start."""
        return (
            restart is not None
            and restart.first_frame < left.first_frame
            and ("token.timeout", left.node) not in later
            and left.last_time_ns - restart.last_time_ns < _COLD_START
        )

    aftermath = (
        f
        for f in later.values()
        if f is restart
        or f.reason is Reason.AFTER_SILENCE
        or (f.rule == "node.left" and missed_the_start(f))
        if f.doubtful or not silence.doubtful
    )
    group = [silence, *sorted(aftermath, key=lambda f: f.first_frame)]
    for finding in group:
        del untold[finding.key]
    return group


def _explains(cause: Finding, effects: _Effects, finding: Finding) -> bool:
    if finding is cause or finding.network != cause.network:
        return False
    if cause.doubtful and not (finding.doubtful or finding.severity is Severity.NOTE):
        return False
    if finding.last_time_ns < cause.first_time_ns - _TOGETHER:
        return False
    if effects.at_once and abs(finding.first_time_ns - cause.first_time_ns) > _TOGETHER:
        return False
    if effects.doubts(finding):
        return True
    if finding.node == cause.node:
        is_earlier_note = (
            finding.severity is Severity.NOTE and finding.last_frame < cause.first_frame
        )
        return finding.rule in effects.at_same_node and not is_earlier_note
    peer = finding.others[0] if len(finding.others) == 1 else None
    return (
        (finding.rule in effects.at_involved_nodes and finding.node in cause.others)
        or (finding.rule in effects.towards_node and peer == cause.node)
        or (finding.rule in effects.towards_involved_nodes and peer in cause.others)
    )


def _join_dropouts(groups: list[list[Finding]]) -> list[list[Finding]]:
    """Nodes that fall silent at the same moment probably share a switch, a cable or a supply."""
    joined: list[list[Finding]] = []
    dropouts: list[list[Finding]] = []
    for group in sorted(groups, key=lambda group: group[0].first_frame):
        if group[0].rule != "token.timeout":
            joined.append(group)
        elif earlier := next((each for each in dropouts if _coincide(each, group)), None):
            earlier += group
        else:
            dropouts.append(group)
            joined.append(group)
    return joined


def _coincide(one: list[Finding], other: list[Finding]) -> bool:
    first, second = one[0], other[0]
    if (first.network, first.doubtful) != (second.network, second.doubtful):
        return False
    drops = [_find(group, "node.left") for group in (one, other)]
    if all(drops):
        return abs(first.first_time_ns - second.first_time_ns) < _TOGETHER
    return not any(drops) and first.frames == second.frames


def _rank(
    cause: Finding,
    suspects: set[tuple[str | None, int | None]],
    networks: tuple[NetworkReport, ...],
) -> tuple[object, ...]:
    # A resend is certain, but comes after even a doubtful absence of its receiver.
    is_symptom = cause.rule in _RESENDS and any(
        (cause.network, peer) in suspects for peer in cause.others
    )
    is_minor, has_ended = cause.rule not in _DISRUPTIVE, _has_recovered(cause, networks)
    is_weak = cause.doubtful or is_symptom
    return is_weak, is_minor, has_ended, -cause.severity.rank, cause.first_frame


def _find(group: list[Finding], rule: str) -> Finding | None:
    return next((finding for finding in group if finding.rule == rule), None)


def _headline(group: list[Finding], names: Names) -> Text:
    def named(node: int | None) -> Text | int | str:
        return with_name(node, names.get((cause.network, node)))

    cause = group[0]
    at = Moment(cause.first_time_ns)
    if cause.rule == "token.timeout":
        return _silent_node_headline(group, named)
    if cause.rule == "ring.silence":
        template = translatable(
            "The whole ring went silent at {at}, and started again from cold."
            if _find(group, "ring.restart")
            else "The whole ring went silent at {at}, or the capture paused."
        )
        return Text(template, at=at)
    title = RULES[cause.rule].headline(named(cause.node))
    if cause.rule == "node.stop" and cause.count == 1 and cause.others:
        title = Text(
            "Node {client} stopped the controller at node {node}",
            client=named(cause.others[0]),
            node=named(cause.node),
        )
    if cause.rule == "message.retransmit" and len(cause.others) == 1:
        title = Text(
            "Node {node} had to send a message to node {peer} again",
            node=named(cause.node),
            peer=named(cause.others[0]),
        )
    if cause.rule == "ring.drift" and cause.others:
        template = translatable(
            "The ring has become slower because of node {nodes}"
            if len(cause.others) == 1
            else "The ring has become slower because of nodes {nodes}"
        )
        title = Text(template, nodes=tuple(map(named, cause.others)))
    if cause.rule == "memory.overlap" and cause.node and cause.others:  # either may be wrong
        nodes = tuple(map(named, sorted((cause.node, *cause.others))))
        title = Text("The memory areas of nodes {nodes} overlap", nodes=nodes)
    if cause.rule.startswith("plan."):  # a difference has no moment
        headline = Text("{title}.", title=title)
    elif cause.count == 1:
        headline = Text("{title} (at {at}).", title=title, at=at)
    else:
        headline = Text(
            "{title} ({count:,} times from {at}).", title=title, count=cause.count, at=at
        )
    if cause.rule != "node.left" and (left := _find(group, "node.left")):
        headline = Text("{cause} Node {node} was then dropped.", cause=headline, node=left.node)
    return _with_return(headline, group)


def _silent_node_headline(group: list[Finding], named: Callable[[int | None], object]) -> Text:
    cause, left = group[0], _find(group, "node.left")
    out, missed = (tally_among(group, it) for it in (EpisodeKind.OUT, EpisodeKind.MISSED_TURN))
    told = out or missed
    at = Moment(told.first.start_ns if told else cause.first_time_ns)
    nodes = sorted(f.node or 0 for f in group if f.rule == "token.timeout")
    if len(nodes) > 1:
        template = translatable(
            "Nodes {nodes} fell silent together at {at}, and were dropped. Look first at what they "
            "share: a hub, a cable or a power supply."
            if left
            else "Nodes {nodes} missed turns together at {at}. Look first at what they share: a "
            "hub, a cable or a power supply."
        )
        return Text(template, nodes=tuple(map(named, nodes)), at=at)
    count = cause.count
    if _find(group, "node.unheard"):
        template = translatable(
            "Node {node} sent frames that never arrived (first at {at}), which cost the ring "
            "{timeouts}. Suspect its cable or switch port."
        )
        at, missed = Moment(min(cause.first_time_ns, at.time_ns)), None
    elif not (left or out):
        template = translatable(
            "Node {node} missed one turn at {at}, which cost the ring a timeout."
            if count == 1
            else "Node {node} missed turns from {at} on, which cost the ring {timeouts}."
        )
        missed = None
    else:
        template = translatable(
            "Node {node} keeps falling silent: from {at} on it cost the ring {timeouts}, and was "
            "dropped {drops:,} times."
            if left and left.count > 1
            else "Node {node} fell silent at {at}, cost the ring {timeouts}, and was dropped."
        )
        missed = missed if out else None
        count = max(1, count - (missed.count if missed else 0))
    timeouts, drops = counted(count, "1 timeout", "{count:,} timeouts"), left.count if left else 0
    headline = Text(template, node=named(cause.node), at=at, timeouts=timeouts, drops=drops)
    return _with_blips(_with_return(headline, group), missed)


def _with_blips(headline: Text, missed: Tally | None) -> Text:
    if missed is None:
        return headline
    template = translatable(
        "{before} Apart from that, it missed one turn at {at}."
        if missed.count == 1
        else "{before} Apart from that, it missed {count:,} turns, the first at {at}."
    )
    return Text(template, before=headline, count=missed.count, at=Moment(missed.first.start_ns))


def _has_recovered(cause: Finding, networks: tuple[NetworkReport, ...]) -> bool:
    """Whether it is a controller's state that no longer holds."""
    state = CONTROLLER_STATES.get(cause.rule)
    nodes = (node for each in networks if state and each.id == cause.network for node in each.nodes)
    node = next((node for node in nodes if node.node == cause.node), None)
    if node and cause.rule == "node.invalid":
        return not node.is_invalid
    # ALARM hides WARNING, so its absence proves nothing then.
    return not (
        node is None or state in node.states or (state == "WARNING" and "ALARM" in node.states)
    )


def _with_outcome(
    headline: Text, group: list[Finding], networks: tuple[NetworkReport, ...]
) -> Text:
    cause = group[0]
    if cause.rule in (*CONTROLLER_STATES, "memory.overlap", "ring.silence"):
        headline = with_duration(headline, tally_among([cause]))
    if cause.rule != "ring.silence":
        return headline
    left = {finding.node for finding in group if finding.rule == "node.left"}
    nodes = (node for each in networks if each.id == cause.network for node in each.nodes)
    absent = tuple(node.node for node in nodes if node.node in left and not node.in_ring)
    if not absent:
        return headline
    template = translatable(
        "{before} Node {nodes} had not joined again when the capture ended."
        if len(absent) == 1
        else "{before} Nodes {nodes} had not joined again when the capture ended."
    )
    return Text(template, before=headline, nodes=absent)


def _with_return(headline: Text, group: list[Finding]) -> Text:
    out = tally_among(group, EpisodeKind.OUT)
    if out is None or sum(finding.rule == "node.left" for finding in group) > 1:
        return headline
    if out.count > 1 or out.last.end_ns is None or out.last.ended_unseen:
        return with_duration(headline, out)
    template = translatable(
        "{before} It came back at {at}, after {time}, restarted or replaced."
        if _find(group, "node.restarted")
        else "{before} It came back at {at}, after {time}."
    )
    return Text(template, before=headline, at=Moment(out.last.end_ns), time=describe_length(out))
