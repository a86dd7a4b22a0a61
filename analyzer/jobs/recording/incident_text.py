"""The short report that lies beside an incident's capture."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import tzinfo
from typing import TextIO

from analyzer.jobs.recording.triggers import Cause
from analyzer.jobs.reports import write_text
from analyzer.model import Moment, Text, counted, to_datetime
from analyzer.protocols.results import Analysis
from analyzer.report.page import Page

_MOST_STORIES = 3
_MOST_FINDINGS = 6


def write_incident(
    out: TextIO,
    zone: tzinfo | None,
    arguments: str,
    time_ns: int,
    causes: Mapping[Cause, tuple[int, int]],
    notes: Sequence[Text],
    analysis: Analysis | None,
) -> None:
    """`causes` gives the first time and the count of each. `analysis` is that of the file."""
    page = Page(out, zone)
    day = f"{to_datetime(time_ns, zone):%Y-%m-%d}"
    page.paragraph(Text("Incident on {day} at {time}", day=day, time=Moment(time_ns)))
    page.heading(Text("What set off the recorder (this is not yet a verdict)"))
    for cause, (first, count) in causes.items():
        what: Text | str = cause.name
        if cause.node is not None:
            what = Text("{rule}, node {node}", rule=what, node=cause.node)
        times = counted(count, "once", "{count:,} times")
        line = Text("{what}: {count}, from {time}", what=what, count=times, time=Moment(first))
        page.paragraph(line, label="-  ")
    for note in notes:
        page.blank()
        page.paragraph(note)
    page.blank()
    if analysis is None:
        page.paragraph(Text("The recording of this incident has not been completed."))
    else:
        write_text(_shortened(analysis), out, zone)
    page.blank()
    page.line(Text("The full report: flnet analyze {arguments}", arguments=arguments))


def _shortened(analysis: Analysis) -> Analysis:
    stories = analysis.diagnosis.stories
    told = {finding.key for story in stories for finding in story.findings}
    rest = [finding for finding in analysis.findings if finding.key not in told]
    kept = tuple(
        replace(story, findings=story.findings[:_MOST_FINDINGS])
        for story in stories[:_MOST_STORIES]
    )
    return replace(
        analysis,
        networks=tuple(replace(network, nodes=()) for network in analysis.networks),
        buses=tuple(replace(bus, nodes=()) for bus in analysis.buses),
        findings=tuple(rest[:_MOST_FINDINGS]),
        diagnosis=replace(analysis.diagnosis, stories=kept),
    )
