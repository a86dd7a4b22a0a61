"""The head of an analysis as a page: the answer, and the findings."""

from collections.abc import Callable, Iterator

from analyzer.findings.finding import Finding, Severity
from analyzer.findings.results import Diagnosis, Outcome, Verdict
from analyzer.findings.rule import Catalogue
from analyzer.model.text import Text
from analyzer.report.finding_facts import finding_facts
from analyzer.report.findings_text import untold_findings
from analyzer.report.html.blocks import (
    Banner,
    Block,
    Card,
    Heading,
)

_VERDICTS = {
    Verdict.HEALTHY: ("good", Text("HEALTHY")),
    Verdict.WARNING: ("open", Text("WARNING")),
    Verdict.FAULT: ("bad", Text("FAULT")),
    Verdict.UNSURE: ("open", Text("CANNOT TELL")),
    Verdict.NO_FLNET: ("open", Text("NO FL-NET")),
}
_SEVERITIES = {
    Severity.ERROR: ("bad", Text("error")),
    Severity.WARNING: ("open", Text("warning")),
    Severity.NOTE: ("idle", Text("note")),
}


def banner(diagnosis: Diagnosis) -> Banner:
    return Banner(*_VERDICTS[diagnosis.verdict], diagnosis.summary, diagnosis.remarks)


def finding_cards(
    analysis: Outcome, rules: Catalogue, illustrate: Callable[[Card, Finding], Card]
) -> Iterator[Block]:
    """`illustrate` may add to the card of a story's cause."""
    stories = analysis.diagnosis.stories
    if stories:
        yield Heading(Text("Problems, the most likely cause first"))
    for number, story in enumerate(stories, 1):
        headline = story.headline
        if story.doubtful:
            headline = Text("Possibly: {story}", story=headline)
        yield Heading(Text("{number}. {headline}", number=number, headline=headline), 3)
        yield illustrate(_card(analysis, story.cause, rules), story.cause)
        yield from (_card(analysis, effect, rules) for effect in story.findings[1:])
    for title, findings in untold_findings(analysis, rules):
        yield Heading(title)
        yield from (_card(analysis, finding, rules) for finding in findings)


def _card(analysis: Outcome, finding: Finding, rules: Catalogue) -> Card:
    tone, badge = ("open", Text("doubtful")) if finding.doubtful else _SEVERITIES[finding.severity]
    rule = rules[finding.rule]
    facts = list(finding_facts(analysis, finding, rule))
    return Card(tone, badge, rule.headline(finding.node), rule.id, facts)
