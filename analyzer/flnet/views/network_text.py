"""One network as text: its nodes, its rotation times and its memory map."""

from analyzer.findings.finding import Finding
from analyzer.flnet.model.results import NetworkReport, NodeReport, RingAnalysis
from analyzer.flnet.views.memory_map import write_memory_map
from analyzer.flnet.views.message_totals import write_message_totals
from analyzer.model import Text, counted, translatable
from analyzer.report.cycle_chart import describe_cycles, write_cycle_chart
from analyzer.report.page import Page, Part
from dissectors.wrappers import UNKNOWN_WRAPPER

_MODES = {
    "attached": Text("token attached to the data (version 1)"),
    "separate": Text("separate token (version 2)"),
    "mixed": Text("mixed token modes"),
    None: Text("token mode not seen"),
}
_STATE_STYLES = {"RUN": "green", "STOP": "yellow", "WARNING": "yellow", "ALARM": "red"}
_NEAR_WATCHDOG = 0.8
_NAMED_PACERS = 8


def describe_wrappers(network: NetworkReport) -> Text:
    unknown = Text("a wrapper that we cannot name")
    names = tuple(unknown if name == UNKNOWN_WRAPPER else name for name in network.wrappers)
    return Text("Its frames were found inside {wrappers}.", wrappers=names)


def write_networks(page: Page, analysis: RingAnalysis) -> None:
    for network in analysis.networks:
        if network.nodes:
            _write_network(page, network, analysis.findings)


def _write_network(page: Page, network: NetworkReport, findings: tuple[Finding, ...]) -> None:
    name = network.id + (f" ({network.interface})" if network.interface else "")
    page.heading(Text("Network {name}", name=name))
    if network.also_on:
        page.paragraph(Text("This ring is also heard on {others}.", others=network.also_on))
    if network.wrappers:
        page.paragraph(describe_wrappers(network))
    members = sum(node.in_ring for node in network.nodes)
    page.paragraph(
        Text(
            "{members} in the ring; {mode}.",
            members=counted(members, "1 node", "{count} nodes"),
            mode=_MODES[network.token_mode],
        )
    )
    page.blank()
    dropped = {f.node for f in findings if (f.rule, f.network) == ("node.left", network.id)}
    _write_nodes(page, network, dropped)
    _write_devices(page, network)
    _write_rotation(page, network)
    write_message_totals(page, network)
    write_memory_map(page, network)


def _write_nodes(page: Page, network: NetworkReport, dropped: set[int | None]) -> None:
    headers = (
        *(Text("Node"), Text("State"), Text("Area 1"), Text("Area 2")),
        *(Text("TW ms"), Text("Max hold ms"), Text("of TW"), Text("Tokens")),
    )
    rows = [
        (
            str(node.node),
            _state(node, node.node in dropped),
            node.area1.label(1),
            node.area2.label(2),
            "-" if node.tw_ms is None else str(node.tw_ms),
            "-" if node.hold_max_ms is None else f"{node.hold_max_ms:.1f}",
            _share_of_watchdog(node),
            f"{node.tokens:,}",
        )
        for node in network.nodes
    ]
    page.table(headers, rows, right=(0, 4, 5, 6, 7))


def _write_devices(page: Page, network: NetworkReport) -> None:
    rows = [
        (str(node.node), node.name or "", node.vendor or "", node.model or "", node.mac or "")
        for node in network.nodes
        if node.name or node.vendor or node.model
    ]
    if rows:
        page.blank()
        headers = (Text("Node"), Text("Name"), Text("Vendor"), Text("Model"), Text("MAC address"))
        page.table(headers, rows, right=(0,))


def describe_states(node: NodeReport) -> Text | str:
    states = " ".join(node.states)
    return Text("{states}, invalid", states=states) if node.is_invalid else states


def _state(node: NodeReport, was_dropped: bool) -> Part:
    if not node.in_ring:
        return (Text("dropped") if was_dropped else Text("not in ring")), "red"
    if not node.states:
        return "-"
    worst = "WARNING" if node.is_invalid and node.states == ("RUN",) else node.states[-1]
    return describe_states(node), _STATE_STYLES[worst]


def _share_of_watchdog(node: NodeReport) -> Part:
    if node.hold_max_ms is None or not node.tw_ms:
        return "-"
    share = node.hold_max_ms / node.tw_ms
    return f"{share:.0%}", "bold yellow" if share > _NEAR_WATCHDOG else ""


def _write_rotation(page: Page, network: NetworkReport) -> None:
    rotation = network.rotation
    if not rotation.count:
        return
    page.heading(Text("Rotation time"))
    count = counted(rotation.count, "1 rotation", "{count:,} rotations")
    page.paragraph(describe_cycles(count, rotation))
    if pace := _describe_pace(network):
        page.paragraph(pace)
    write_cycle_chart(page, network.rotation_series)


def _describe_pace(network: NetworkReport) -> Text | None:
    interval, pacers = network.frame_interval_ms, network.paced_by
    if interval is None or not pacers:
        return None
    if len(pacers) == sum(node.in_ring for node in network.nodes):
        template = translatable(
            "All nodes ask for the same frame interval (MFT), {interval:.1f} ms."
        )
    elif len(pacers) == 1:
        template = translatable(
            "Node {nodes} paces the ring: its frame interval (MFT) is {interval:.1f} ms."
        )
    else:
        template = translatable(
            "Nodes {nodes} pace the ring: their frame interval (MFT) is {interval:.1f} ms."
        )
    named = (*pacers[:_NAMED_PACERS], "...") if len(pacers) > _NAMED_PACERS else pacers
    return Text(template, interval=interval, nodes=named)
