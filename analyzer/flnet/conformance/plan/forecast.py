"""How long the turns of a planned ring will take, by two makers' figures."""

from bisect import bisect_left
from collections.abc import Iterator
from math import ceil
from typing import NamedTuple

from analyzer.findings.check.comparison import Point
from analyzer.findings.check.forecast import Forecast, Range, TurnForecast
from analyzer.flnet.conformance.plan.sheet import Plan, PlannedNode
from analyzer.flnet.model.turns import HOLD_SHARE
from analyzer.model import Text
from dissectors.flnet.dialects import Maker, maker_of

_BLOCK_WORDS = 512
_MS_A_BYTE, _FRAME_OVERHEAD = 0.0008, 130  # at 10 Mbit/s, with all headers
_MESSAGE_MS = 2.0  # a full one; our estimate from the time for a block
_LATENESS = 1.05  # a node waits at least the interval, so a little more
_LONGEST_TW = 255


class _Measured(NamedTuple):
    words: int
    low: float
    high: float


# Sharp JW-50FL manual, 8-4: a station's time in ms, by the words of both its areas.
_SHARP = tuple(
    _Measured(*row)
    for row in (
        *((2, 1.2, 1.7), (4, 1.3, 1.7), (68, 1.5, 1.9), (136, 1.7, 2.3), (272, 2.2, 3.0)),
        *((496, 3.0, 4.2), (544, 3.6, 4.3), (1024, 4.2, 6.1), (1088, 5.0, 6.7), (1536, 5.1, 8.1)),
        *((1632, 6.5, 9.0), (2048, 6.8, 10.1), (2176, 8.0, 10.6), (2720, 8.6, 13.3)),
        (4352, 13.9, 18.4),
    )
)


def sharp_turn(words: int) -> Range:
    """Between two rows of the table, or beyond its last two."""
    at = min(max(1, bisect_left(_SHARP, (words,))), len(_SHARP) - 1)
    one, two = _SHARP[at - 1 : at + 1]
    share = max(0, (words - one.words) / (two.words - one.words))
    return Range(one.low + share * (two.low - one.low), one.high + share * (two.high - one.high))


def hitachi_turn(area1: int, area2: int) -> float:
    """Hitachi S10mini LQE000 manual, 6.4.7."""
    words = area1 + area2
    if words <= _BLOCK_WORDS:
        return 1.51 + 0.00371 * words
    in_last_block = words % _BLOCK_WORDS or _BLOCK_WORDS
    return 1.51 + 0.01164 * area1 + 0.01006 * area2 - 0.01055 * in_last_block


def forecast_of(plan: Plan) -> Forecast | None:
    """None unless the plan gives each node an area."""
    rows = sorted(plan.nodes.values(), key=lambda row: row.node)
    if any(row.areas == (None, None) for row in rows):
        return None
    interval = max((row.mft or 0 for row in rows), default=0) / 10
    return Forecast(tuple(_turn(row, interval) for row in rows))


def _turn(row: PlannedNode, interval: float) -> TurnForecast:
    area1, area2 = (area.size if area else 0 for area in row.areas)
    words, maker = area1 + area2, maker_of(row.vendor or "")
    times = [*sharp_turn(words)] * (maker is not Maker.HITACHI)
    times += [hitachi_turn(area1, area2)] * (maker is not Maker.SHARP)
    # Every frame waits for the ring's interval. The token may be a frame of its own.
    blocks = max(1, ceil(words / _BLOCK_WORDS))
    on_wire = _MS_A_BYTE * (2 * words + (blocks + 1) * _FRAME_OVERHEAD)
    turn = Range(
        max(min(times), blocks * interval),
        max(*times, (blocks + 1) * interval * _LATENESS + on_wire),
    )
    safe = min(_LONGEST_TW, ceil((turn.high + max(_MESSAGE_MS, interval + 1)) / HOLD_SHARE))
    return TurnForecast(row.node, row.name, words, turn, safe, row.tw)


def watchdog_points(forecast: Forecast) -> Iterator[Point]:
    for each in forecast.turns:
        if each.tw_ms is None:
            continue
        observed = Text(
            "With {words:,} words, its turn should take {turn}, and its TW is {tw} ms.",
            words=each.words,
            turn=each.turn.describe(),
            tw=each.tw_ms,
        )
        expected = Text("A TW of {tw} ms or more is safe.", tw=each.safe_tw_ms)
        doubt = None
        if each.turn.low <= each.tw_ms:
            doubt = Text("That is enough for a quick device, but not for a slow one.")
        advice = Text("Raise its TW, or look up the time of a turn in its own manual.")
        fits = each.tw_ms >= each.turn.high
        yield Point("plan.watchdog", each.node, expected, observed, fits, doubt, advice=advice)
