"""Turns the trackers' state into result records. It changes nothing, so it can run at any time."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace

from analyzer.findings.finding import Finding
from analyzer.flnet.engine.network import Network
from analyzer.flnet.engine.node.node import Node
from analyzer.flnet.model.results import MessageCounts, NetworkReport, NodeReport
from analyzer.flnet.model.turns import Activity
from analyzer.model import END_OF_TIME, milliseconds
from dissectors.flnet.codes import SERVICE_NAMES
from dissectors.flnet.status import uls_states
from dissectors.inet import ip_text
from dissectors.link import mac_text


def summarize(network: Network) -> NetworkReport:
    key, members = network.key, network.members
    heard = [node for _, node in sorted(network.nodes.items()) if node.frames]
    resolution = network.clock.resolution
    use = network.messages.use
    times = use.response_times()
    standard = [service for service in times if service.tcd in SERVICE_NAMES]
    interface = network.interface.name
    if interface is None and key.wire.interface:
        interface = str(key.wire.interface)
    return NetworkReport(
        id=key.id,
        subnet=key.subnet,
        vlans=key.wire.vlans,
        interface=interface,
        frames=sum(node.frames for node in heard),
        token_mode=_token_mode(members.nodes) or _token_mode(heard),
        rotation=network.rotations.times.statistics(),
        rotation_series=network.rotations.times.series(),
        rct_ms=network.rotations.rct or None,
        frame_interval_ms=milliseconds(members.frame_interval) if members.nodes else None,
        clock_resolution_ms=milliseconds(resolution) if resolution < END_OF_TIME else None,
        paced_by=tuple(node.number for node in members.pacers()),
        messages=MessageCounts(
            sum(service.requests for service in standard),
            sum(service.answered for service in standard),
            network.messages.frames,
        ),
        response_times=times,
        controls=use.controls(),
        log_rises=use.log_rises(),
        nodes=tuple(_summarize_node(node, network) for node in heard),
        memory=network.memory.contents(heard),
        last_frame=network.clock.frame,
        wrappers=tuple(sorted(network.wrappers)),
        also_on=tuple(each.id for each in network.also_on),
        unjudged=network.intake.laptops.unreadable or network.intake.timing.unreadable,
    )


def with_hindsight(findings: list[Finding], networks: Iterable[Network]) -> Iterator[Finding]:
    """A drift is told as far as it went, and an overrun says more than a near one."""
    drifts = {network.report.network: network.drift for network in networks}
    overran = {(f.network, f.node) for f in findings if f.rule == "token.hold" and not f.doubtful}
    for finding in findings:
        if finding.rule == "ring.drift" and (drift := drifts.get(finding.network or "")):
            evidence, nodes = drift.describe(drift.worst) if drift.worst else (finding.evidence, ())
            yield replace(finding, evidence=evidence, others=tuple(sorted(nodes)))
        elif finding.rule != "token.margin" or (finding.network, finding.node) not in overran:
            yield finding


def _token_mode(nodes: list[Node]) -> str | None:
    modes = {node.blocks.mode for node in nodes if node.blocks.mode}
    return "mixed" if len(modes) > 1 else next(iter(modes), None)


def _summarize_node(node: Node, network: Network) -> NodeReport:
    own, times, header = node.settings, node.times, node.settings.header
    # The capture may end in the middle of a node's first turn.
    is_taking_turn = node is network.ring.sender and bool(node.turn.shapes)
    activities = Counter(
        {Activity.TIMED_TURN: times.holds, Activity.DATA_TURN: 0, Activity.SPLIT_TURN: 0}
    )
    activities.update(node.activities)
    node.blocks.count_turns(times.tokens, activities)
    waits = times.shortest_waits(network.members.frame_interval)
    tightest = min(waits, key=lambda due: waits[due] - due, default=None)
    return NodeReport(
        node=node.number,
        in_ring=node.membership.is_member or is_taking_turn,
        tokens=times.tokens,
        frames=node.frames,
        ip=ip_text(own.ip) if own.ip else None,
        mac=mac_text(own.mac) if own.mac else None,
        name=own.names.name or None,
        vendor=own.names.vendor or None,
        model=own.names.model or None,
        maker=own.maker,
        area1=own.areas[0],
        area2=own.areas[1],
        token_mode=node.blocks.mode,
        states=() if own.uls is None else uls_states(own.uls),
        uls=own.uls,
        lks=header.lks if header else None,
        tw_ms=header.tw if header else None,
        mft_ms=header.mft / 10 if header else None,
        hold_mean_ms=milliseconds(times.hold_total / times.holds) if times.holds else None,
        hold_max_ms=milliseconds(times.longest_hold) if times.holds else None,
        wait_mean_ms=milliseconds(times.wait_total / times.waits) if times.waits else None,
        wait_min_ms=milliseconds(min(waits.values())) if waits else None,
        deeds={deed: count for deed, count in activities.items() if count},
        tightest_wait_ms=None
        if tightest is None
        else (milliseconds(waits[tightest]), milliseconds(tightest)),
        is_invalid=network.inspection.validity.is_invalid(node),
    )
