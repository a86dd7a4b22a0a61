"""The rows of a plan that describes a captured ring, as the baseline for later captures."""

from analyzer.flnet.model.memory import Area
from analyzer.flnet.model.results import RingAnalysis
from analyzer.model import InputError, Text

COLUMNS = ("node", "name", "area1", "area2", "tw (ms)", "mft (ms)", "vendor", "mac")


def baseline_rows(analysis: RingAnalysis) -> list[dict[str, object]]:
    rings = [network for network in analysis.networks if network.rotation.count]
    if not rings:
        raise InputError(Text("no plan was written: the capture holds no whole rotation of a ring"))
    if len(rings) > 1:
        raise InputError(
            Text(
                "a plan describes one ring: pick one of {ids} with --network",
                ids=tuple(f"'{ring.id}'" for ring in rings),
            )
        )
    rows = [
        (
            *(node.node, node.name, _cell(node.area1, 1), _cell(node.area2, 2)),
            *(node.tw_ms, node.mft_ms, node.vendor, node.mac),
        )
        for node in rings[0].nodes
        if node.in_ring
    ]
    return [dict(zip(COLUMNS, row, strict=True)) for row in rows]


def _cell(area: Area, number: int) -> str:
    return area.label(number) if area.size else ""  # a dash would start a formula
