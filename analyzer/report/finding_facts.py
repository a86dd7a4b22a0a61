"""One finding of an analysis as labelled facts, for HTML and JUnit."""

from collections.abc import Iterator

from analyzer.findings.finding import Finding, Severity
from analyzer.flnet.model.results import Analysis
from analyzer.flnet.rules.catalogue import RULES
from analyzer.flnet.views.check.wording import describe_frames
from analyzer.model.text import Moment, Text
from analyzer.report.rules_text import describe_panel_codes


def finding_facts(analysis: Analysis, finding: Finding) -> Iterator[tuple[Text, Text]]:
    rule = RULES[finding.rule]
    if finding.network and len(analysis.networks) > 1:
        yield Text("Network"), Text("{network}", network=finding.network)
    yield Text("Observed"), finding.evidence
    if not finding.rule.startswith("plan."):
        yield Text("When"), _when(finding)
        yield Text("Frames"), describe_frames(finding, len(analysis.capture.files) > 1)
    if finding.doubt:
        yield Text("Doubtful"), finding.doubt
    if finding.severity is not Severity.NOTE:
        yield Text("Rests on"), rule.basis
        yield Text("What to do"), rule.advice
    if codes := describe_panel_codes(finding.rule):
        yield Text("Devices may show"), codes


def _when(finding: Finding) -> Text:
    first, last = Moment(finding.first_time_ns), Moment(finding.last_time_ns)
    if first == last:
        return Text("{time}", time=first)
    return Text("{first} to {last}", first=first, last=last)
