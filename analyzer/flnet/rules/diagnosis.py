"""The answer to the user's question: is the ring healthy, and if not, what is the likely cause?"""

from collections.abc import Iterator

from analyzer.findings.diagnosis import judge_stories, limits_of
from analyzer.findings.episode_words import Names
from analyzer.findings.finding import Finding
from analyzer.findings.quality import name_traffic
from analyzer.findings.results import CaptureReport, Diagnosis, Verdict
from analyzer.flnet.model.results import NetworkReport
from analyzer.flnet.rules.stories import CONTROLLER_STATES, tell_stories
from analyzer.model import Text, counted, translatable

_FINE_CLOCK_MS = 2


def diagnose(
    capture: CaptureReport,
    networks: tuple[NetworkReport, ...],
    findings: tuple[Finding, ...],
    names: Names | None = None,
) -> Diagnosis:
    stories = tell_stories(findings, networks, names or {})
    rules = {finding.rule for finding in findings}
    remarks = [*limits_of(capture, rules), *_coarse_clock(networks)]
    if stories:
        verdict, summary = judge_stories(stories)
        remarks += dict.fromkeys(each.unjudged for each in networks if each.unjudged)
        if all(story.cause.rule in CONTROLLER_STATES for story in stories):
            remarks.insert(0, Text("The network itself shows no fault."))
    elif not capture.frames:
        verdict, summary = _explain_absence(capture, rules)
        remarks += _likely_reasons(capture, rules)
    else:
        verdict, summary = _judge_quiet_networks(networks)
    return Diagnosis(verdict, summary, stories, tuple(remarks))


def _coarse_clock(networks: tuple[NetworkReport, ...]) -> Iterator[Text]:
    ticks = (each.clock_resolution_ms or 0 for each in networks if each.rotation.count)
    if (tick := max(ticks, default=0)) > _FINE_CLOCK_MS:
        yield Text(
            "The capture's clock is coarse, so a single hold or rotation may be off by "
            "{tick:.3g} ms.",
            tick=tick,
        )


def _judge_quiet_networks(networks: tuple[NetworkReport, ...]) -> tuple[Verdict, Text]:
    for network in networks:
        if network.unjudged:
            return Verdict.UNSURE, network.unjudged
        if not network.rotation.count:
            return Verdict.UNSURE, _explain_no_rotation(network)
    nodes = sum(node.in_ring for network in networks for node in network.nodes)
    rotations = sum(network.rotation.count for network in networks)
    values = {
        "nodes": counted(nodes, "1 node", "{count} nodes"),
        "rotations": counted(rotations, "1 rotation", "{count:,} rotations"),
    }
    if len(networks) > 1:
        template = translatable("No fault in {rotations} of {nodes} on {rings} networks.")
    else:
        template = translatable("No fault in {rotations} of {nodes}.")
    return Verdict.HEALTHY, Text(template, rings=len(networks), **values)


def _explain_no_rotation(network: NetworkReport) -> Text:
    if any(node.tokens for node in network.nodes):
        template = translatable(
            "The capture holds no whole rotation of {network}, too little to judge the ring."
        )
    elif network.messages.frames:
        template = translatable(
            "The capture holds messages of {network} but no token, so it cannot judge the ring."
        )
    elif len(network.nodes) == 1:
        template = translatable(
            "Only node {node} is heard on {network}, and no token goes round. A node that is alone "
            "keeps asking to start a ring: check the other nodes and the hub."
        )
    else:
        template = translatable(
            "Nodes are heard on {network}, but no token goes round before the capture ends."
        )
    return Text(template, network=network.id, node=network.nodes[0].node if network.nodes else 0)


def _explain_absence(capture: CaptureReport, rules: set[str]) -> tuple[Verdict, Text]:
    if "capture.snaplen" in rules:
        return Verdict.UNSURE, Text("There is FL-net, but the capture cut off its headers.")
    if not capture.packets:
        return Verdict.NO_FLNET, Text("The capture holds no packets.")
    summary = Text("The capture holds only {traffic}.", traffic=name_traffic(capture.other_traffic))
    return Verdict.NO_FLNET, summary


def _likely_reasons(capture: CaptureReport, rules: set[str]) -> Iterator[Text]:
    if "capture.snaplen" in rules:
        yield Text("Capture again without a snap length limit (tcpdump -s 0).")
    elif not capture.packets:
        yield Text("Check the adapter that was chosen, its link LED, and the capture filter.")
    elif all(name.startswith("link type") for name, _ in capture.other_traffic):
        yield Text("We cannot read this kind of link. Capture on a wired Ethernet adapter.")
    else:
        yield Text(
            "A running ring's broadcasts reach every port of its hub or switch. So the capture was "
            "probably made on another adapter, network or VLAN, or with a filter that hides UDP "
            "ports 55000-55003. Otherwise, no node was powered."
        )
