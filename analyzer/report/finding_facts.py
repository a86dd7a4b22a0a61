"""One finding of an analysis as labelled facts, for HTML and JUnit."""

from collections.abc import Iterator
from heapq import nlargest

from analyzer.findings.episode_words import describe_own
from analyzer.findings.episodes import INSTANTS, in_order
from analyzer.findings.finding import Finding, Severity, is_about_plan
from analyzer.findings.results import Outcome
from analyzer.findings.rule import Rule
from analyzer.model import Moment, Text, counted
from analyzer.report.rules_text import describe_panel_codes

_LISTED_SPANS = 4


def finding_facts(analysis: Outcome, finding: Finding, rule: Rule) -> Iterator[tuple[Text, Text]]:
    if finding.network and analysis.has_several_networks:
        yield Text("Network"), Text("{network}", network=finding.network)
    yield Text("Observed"), finding.evidence
    if not is_about_plan(finding.rule):
        yield Text("When"), describe_when(finding)
        for number, span in enumerate(describe_spans(finding)):
            yield Text("{parts}", parts=()) if number else Text("Events"), span
        yield Text("Frames"), describe_frames(finding, len(analysis.capture.files) > 1)
    if finding.doubt:
        yield Text("Doubtful"), finding.doubt
    if finding.severity is not Severity.NOTE:
        yield Text("Rests on"), rule.basis
        yield Text("What to do"), rule.advice
    if codes := describe_panel_codes(rule):
        yield Text("Devices may show"), codes


def describe_when(finding: Finding) -> Text:
    """Of what lasts, the last occurrence is a start, and would read as the end."""
    first, last = Moment(finding.first_time_ns), Moment(finding.last_time_ns)
    if finding.first_frame == finding.last_frame:
        return Text("{time}", time=first)
    if any(each.kind not in INSTANTS for each in finding.tallies):
        return Text("first at {time}", time=first)
    return Text("{first} to {last}", first=first, last=last)


def describe_spans(finding: Finding) -> Iterator[Text]:
    """Its longest episodes, in their order."""
    lasting = [each for each in finding.episodes if each.kind not in INSTANTS]
    longest = nlargest(_LISTED_SPANS, lasting, key=lambda each: each.seen_ns)
    yield from map(describe_own, in_order(longest))
    count = sum(each.count for each in finding.tallies if each.kind not in INSTANTS)
    if longest and count > len(longest):
        yield Text("... and {count:,} more; 'flnet events' lists them.", count=count - len(longest))


def describe_frames(finding: Finding, has_several_files: bool) -> Text:
    frames: list[int | str] = list(finding.frames)
    if finding.last_frame not in frames:
        frames += ["...", finding.last_frame]
    times = counted(finding.count, "once", "{count:,} times")
    if has_several_files and (place := finding.first_place):
        return Text(
            "{frames} ({times}; the first is frame {frame} of {file})",
            frames=tuple(frames),
            times=times,
            frame=place.frame,
            file=place.file,
        )
    return Text("{frames} ({times})", frames=tuple(frames), times=times)
