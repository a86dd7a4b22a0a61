"""Each bus as JSON. The keys are public: add to them, but rename nothing."""

from dataclasses import asdict

from analyzer.devicenet.model.results import BusNode, BusOutcome, BusReport
from analyzer.report.analysis_json import Json, rounded

_LEFT_OUT = ("scan_series", "usage", "last_frame", "data")


def buses_json(analysis: BusOutcome) -> list[Json]:
    return [
        _public(bus) | {"scan": rounded(asdict(bus.scan)), "nodes": list(map(_node, bus.nodes))}
        for bus in analysis.buses
    ]


def _node(node: BusNode) -> Json:
    return _public(node) | {"response": rounded(asdict(node.response))}


def _public(record: BusReport | BusNode) -> Json:
    return rounded({key: value for key, value in vars(record).items() if key not in _LEFT_OUT})
