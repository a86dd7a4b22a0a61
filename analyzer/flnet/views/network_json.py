"""One network as JSON. The keys are public: add to them, but rename nothing."""

from dataclasses import asdict

from analyzer.flnet.model.results import Control, LogRise, NetworkReport, NodeReport, RingAnalysis
from analyzer.model import epoch_text
from analyzer.report.analysis_json import Json, rounded


def networks_json(analysis: RingAnalysis) -> list[Json]:
    return [_network(network) for network in analysis.networks]


def _network(network: NetworkReport) -> Json:
    return {
        "id": network.id,
        "subnet": network.subnet,
        "vlan": network.vlan,
        "vlans": network.vlans,
        "interface": network.interface,
        "also_on": network.also_on,
        "wrappers": network.wrappers,
        "frames": network.frames,
        "token_mode": network.token_mode,
        "rotation": rounded(asdict(network.rotation)),
        "rct_ms": network.rct_ms,
        "frame_interval_ms": network.frame_interval_ms,
        "paced_by": network.paced_by,
        "messages": asdict(network.messages),
        "response_times": [rounded(asdict(times)) for times in network.response_times],
        "controls": [_control(control) for control in network.controls],
        "log_rises": [_log_rise(rise) for rise in network.log_rises],
        "nodes": [_node(node) for node in network.nodes],
    }


def _control(control: Control) -> Json:
    values = asdict(control)
    for end in ("first", "last"):
        values[f"{end}_time"] = epoch_text(values.pop(f"{end}_time_ns"))
    return values


def _log_rise(rise: LogRise) -> Json:
    counters = [{**asdict(counter), "name": counter.name} for counter in rise.counters]
    return {**asdict(rise), "counters": counters}


def _node(node: NodeReport) -> Json:
    return rounded({**asdict(node), "area1": node.area1._asdict(), "area2": node.area2._asdict()})
