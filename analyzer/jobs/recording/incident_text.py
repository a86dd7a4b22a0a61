"""The short report that lies beside an incident's capture."""

import io
from collections.abc import Mapping, Sequence
from pathlib import Path

from analyzer.findings.check.results import in_a_row
from analyzer.findings.episode_words import describe_episode
from analyzer.findings.results import dated_for
from analyzer.jobs.recording.inquest import Outcome
from analyzer.jobs.recording.plan import IncidentPlan
from analyzer.jobs.recording.triggers import Cause
from analyzer.model import Moment, Text, counted, to_datetime
from analyzer.protocols import RULES
from analyzer.report import first_out
from analyzer.report.analysis_text import write_head
from analyzer.report.episode_list import Events, answer
from analyzer.report.page import Page
from analyzer.signals.first_out.results import FirstOut, Stop

REPORT_ROOM = 32 * 1024
_LIST_LENGTHS = (12, 6, 3, 1)
"""The first with which the report fits is taken. Its counts are always those of the whole."""
_EVENTS_A_PROBLEM = 3

Causes = Mapping[Cause, tuple[int, int]]
"""The first time and the count of each."""


def incident_report(
    plan: IncidentPlan,
    path: Path,
    time_ns: int,
    causes: Causes,
    notes: Sequence[Text],
    outcome: Outcome | None,
) -> str:
    for most in _LIST_LENGTHS:
        text = io.StringIO()
        page = Page(text, dated_for(outcome.analysis.capture if outcome else None, plan.zone))
        _write_causes(page, time_ns, causes)
        for note in notes:
            page.blank()
            page.paragraph(note)
        if outcome is None:
            page.blank()
            page.paragraph(Text("The recording of this incident has not been completed."))
        else:
            _write_outcome(page, outcome, most)
        _write_commands(page, plan, path, causes)
        report = text.getvalue()
        if len(report.encode(errors="replace")) + report.count("\n") < REPORT_ROOM:  # with CR LF
            break
    return report


def summary_of(outcome: Outcome, plan: IncidentPlan) -> Text:
    """The report in a line."""
    diagnosis = outcome.analysis.diagnosis
    parts = [diagnosis.summary]
    if (more := len(diagnosis.stories) - 1) > 0:
        parts.append(counted(more, "It holds 1 more problem.", "It holds {count} more problems."))
    conditions = [each.text for each in plan.triggers.conditions]
    parts += [
        first_out.verdict(stop, found)
        for stop, found in _stops(outcome)
        if stop.suspects and found.condition in conditions
    ][:1]
    return in_a_row(parts)


def _stops(outcome: Outcome) -> list[tuple[Stop, FirstOut]]:
    stops = ((stop, found) for found in outcome.first_outs for stop in found.stops)
    return sorted(stops, key=lambda each: each[0].frame)


def _write_causes(page: Page, time_ns: int, causes: Causes) -> None:
    day = f"{to_datetime(time_ns, page.zone):%Y-%m-%d}"
    page.paragraph(Text("Incident on {day} at {time}", day=day, time=Moment(time_ns)))
    page.heading(Text("What set off the recorder (this is not yet a verdict)"))
    for cause, (first, count) in causes.items():
        what: Text | str = cause.name
        if cause.node is not None:
            what = Text("{rule}, node {node}", rule=what, node=cause.node)
        times = counted(count, "once", "{count:,} times")
        line = Text("{what}: {count}, from {time}", what=what, count=times, time=Moment(first))
        page.paragraph(line, label="-  ")


def _write_outcome(page: Page, outcome: Outcome, most: int) -> None:
    analysis = outcome.analysis
    page.blank()
    write_head(page, analysis, RULES, most)
    events, listed = Events.of(analysis, analysis.names), _EVENTS_A_PROBLEM * most
    page.heading(Text("Events"))
    page.paragraph(answer(events))
    for episode in events.episodes[:listed]:
        words = describe_episode(episode, events.names)
        if events.has_networks:
            words = Text("[{network}] {what}", network=episode.network, what=words)
        page.paragraph(words, label="-  ")
    page.omitted(events.count - len(events.episodes[:listed]))
    stops = _stops(outcome)[: -(-most // 3)]
    for stop, found in stops:
        cause, time = found.condition, Moment(stop.time_ns)
        page.heading(Text("First out before {cause} at {time}", cause=cause, time=time))
        first_out.write_stop(page, stop, found)
    page.omitted(sum(found.stop_count for found in outcome.first_outs) - len(stops))
    for remark in first_out.remarks(stops[0][1]) if stops else ():
        page.paragraph(remark)


def _write_commands(page: Page, plan: IncidentPlan, path: Path, causes: Causes) -> None:
    page.blank()
    arguments = f'"{path.name}"{plan.analyze_options}'
    page.line(Text("The full report: flnet analyze {arguments}", arguments=arguments))
    for each in plan.triggers.conditions:
        # Double quotes outside and single ones inside suit both sh and cmd.exe.
        is_quotable = not set(each.text) & set("$`%!\\") and not {"'", '"'} <= set(each.text)
        if Cause(each.text) in causes and is_quotable:
            condition = each.text.replace('"', "'")
            arguments = f'"{path.name}"{plan.signals_options} --first-out "{condition}"'
            page.line(Text("All suspects: flnet signals {arguments}", arguments=arguments))
