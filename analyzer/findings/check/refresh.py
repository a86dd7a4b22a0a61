"""`--max-refresh`: whether every rotation or scan is short enough, as planned or as captured."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

from analyzer.findings.check.forecast import Forecast
from analyzer.findings.check.results import CheckReport, Refresh, in_a_row
from analyzer.findings.episodes import EpisodeKind
from analyzer.findings.finding import Finding
from analyzer.findings.results import Durations, Outcome, Status
from analyzer.model import Text, milliseconds

_WORST_FIRST = (Status.FAIL, Status.INCONCLUSIVE, Status.PASS)
_SPOILERS = ("capture.gap", "capture.drops", "capture.clock", "capture.stall")

_Analysis = TypeVar("_Analysis", bound=Outcome)


class Cycling(NamedTuple):
    """A ring's rotations, or a bus's scans."""

    network: str
    times: Durations
    tick_ms: float
    """Of the capture's clock."""


def as_planned(forecast: Forecast | None, limit: float) -> Refresh:
    if forecast is None:
        why = Text("The refresh time cannot be predicted from this file: give a capture too.")
        return Refresh(limit, Status.INCONCLUSIVE, None, why)
    rotation = forecast.rotation
    values = {"time": rotation.describe(), "limit": limit}
    if rotation.low > limit:
        words = Text("A rotation should take {time}, over the limit of {limit:g} ms.", **values)
        return Refresh(limit, Status.FAIL, rotation.high, words)
    if rotation.high > limit:
        words = Text("A rotation should take {time}, so it may pass {limit:g} ms.", **values)
        return Refresh(limit, Status.INCONCLUSIVE, rotation.high, words)
    words = Text("A rotation should take {time}, within the limit of {limit:g} ms.", **values)
    if forecast.with_one_dead.high > limit:
        words = in_a_row((words, Text("When a node dies, three rotations may be longer.")))
    return Refresh(limit, Status.PASS, rotation.high, words)


def as_captured(networks: Iterable[Cycling], findings: Sequence[Finding], limit: float) -> Refresh:
    """That of the worst network."""
    judged = [
        _judge(each, [f for f in findings if f.network in (None, each.network)], limit)
        for each in networks
    ]
    unseen = _judge(Cycling("", Durations(), 0), (), limit)
    return min(
        judged or [unseen], key=lambda it: (_WORST_FIRST.index(it.status), -(it.longest_ms or 0))
    )


def _judge(cycling: Cycling, findings: Sequence[Finding], limit: float) -> Refresh:
    network, times, tick = cycling
    if times.max_ms is None or times.mean_ms is None:
        why = Text("The capture holds no whole rotation or scan to time.")
        return Refresh(limit, Status.INCONCLUSIVE, None, why)
    # No cycle is timed across a silence, though nothing was refreshed in it.
    silences = [t for f in findings for t in f.tallies if t.kind is EpisodeKind.SILENCE]
    longest = max([times.max_ms, *(milliseconds(each.longest.seen_ns) for each in silences)])
    values = {"network": network, "time": longest, "limit": limit}
    if longest <= limit:
        words = Text(
            "The longest refresh on {network} took {time:,.1f} ms, within the limit of "
            "{limit:g} ms.",
            **values,
        )
        return Refresh(limit, Status.PASS, longest, words)
    words = Text(
        "The longest refresh on {network} took {time:,.1f} ms, over the limit of {limit:g} ms.",
        **values,
    )
    is_spoilt = any(each.rule in _SPOILERS or each.doubtful for each in findings)
    waits = (t.longest for f in findings for t in f.tallies if t.kind is EpisodeKind.MISSED_TURN)
    proven = [times.mean_ms, *(milliseconds(it.seen_ns) for it in waits if not it.doubtful)]
    if (max(proven) if is_spoilt else longest) - tick > limit:
        return Refresh(limit, Status.FAIL, longest, words)
    doubt = Text("The capture's clock or its losses may have made it look so.")
    return Refresh(limit, Status.INCONCLUSIVE, longest, in_a_row((words, doubt)))


def with_refresh(report: CheckReport[_Analysis], refresh: Refresh) -> CheckReport[_Analysis]:
    """The worse of the two leads."""
    if _WORST_FIRST.index(refresh.status) < _WORST_FIRST.index(report.verdict):
        remarks = (report.summary, *report.remarks)
        report = replace(report, verdict=refresh.status, summary=refresh.words, remarks=remarks)
        return replace(report, refresh=refresh)
    return replace(report, remarks=(refresh.words, *report.remarks), refresh=refresh)
