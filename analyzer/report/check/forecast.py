"""A plan's forecast, as a section of the report and as JSON."""

from analyzer.findings.check.forecast import Forecast
from analyzer.model import Text
from analyzer.report.check.view import Section

_HEADERS = (
    *(Text("Node"), Text("Name"), Text("Words"), Text("Turn")),
    *(Text("TW ms"), Text("Least safe TW ms")),
)
_BASIS = Text(
    "These rest on Sharp's table (JW-50FL manual, 8-4) and Hitachi's formulas (S10mini LQE000 "
    "manual, 6.4.7). Other devices may be quicker or slower."
)


def forecast_section(forecast: Forecast) -> Section:
    rows = [
        (
            *(str(each.node), each.name or "", f"{each.words:,}", each.turn.describe()),
            *(str(each.tw_ms or "-"), str(each.safe_tw_ms)),
        )
        for each in forecast.turns
    ]
    dead = forecast.costliest
    remarks = [
        Text(
            "If node {node} dies, three rotations take {time} each, since the ring waits {tw} ms "
            "for it.",
            node=dead.node,
            time=forecast.with_one_dead.describe(),
            tw=dead.wait_ms,
        )
    ] * (len(rows) > 1)
    return Section(Text("Expected times"), _HEADERS, rows, [*remarks, _BASIS], (0, 2, 3, 4, 5))


def forecast_json(forecast: Forecast) -> dict[str, object]:
    def in_ms(low: float, high: float) -> dict[str, float]:
        return {"min_ms": round(low, 2), "max_ms": round(high, 2)}

    return {
        "rotation": in_ms(*forecast.rotation),
        "one_node_dead": {"node": forecast.costliest.node, **in_ms(*forecast.with_one_dead)},
        "nodes": [
            {
                "node": each.node,
                "words": each.words,
                "turn": in_ms(*each.turn),
                "tw_ms": each.tw_ms,
                "least_safe_tw_ms": each.safe_tw_ms,
            }
            for each in forecast.turns
        ],
    }
