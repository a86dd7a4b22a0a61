"""The head of an analysis as a page: the answer, and the findings."""

from collections.abc import Callable, Iterator

from analyzer.findings.finding import Finding, Severity
from analyzer.findings.results import Diagnosis, Outcome, Verdict
from analyzer.findings.rule import Catalogue
from analyzer.findings.wording import SEVERITY_NAMES, VERDICT_WORDS, hedged
from analyzer.model import Text
from analyzer.report.finding_facts import finding_facts
from analyzer.report.findings_text import untold_findings
from analyzer.report.html.blocks import Banner, Block, Card, Heading

_VERDICT_TONES = {Verdict.HEALTHY: "good", Verdict.FAULT: "bad"}
_SEVERITY_TONES = {Severity.ERROR: "bad", Severity.WARNING: "open", Severity.NOTE: "idle"}


def banner(diagnosis: Diagnosis) -> Banner:
    tone = _VERDICT_TONES.get(diagnosis.verdict, "open")
    return Banner(tone, VERDICT_WORDS[diagnosis.verdict], diagnosis.summary, diagnosis.remarks)


def finding_cards(
    analysis: Outcome, rules: Catalogue, illustrate: Callable[[Card, Finding], Card]
) -> Iterator[Block]:
    """`illustrate` may add to the card of a story's cause."""
    stories = analysis.diagnosis.stories
    if stories:
        yield Heading(Text("Problems, the most likely cause first"))
    for number, story in enumerate(stories, 1):
        headline = hedged(story.headline, story.doubtful)
        yield Heading(Text("{number}. {headline}", number=number, headline=headline), 3)
        yield illustrate(_card(analysis, story.cause, rules), story.cause)
        yield from (_card(analysis, effect, rules) for effect in story.findings[1:])
    for title, findings in untold_findings(analysis, rules):
        yield Heading(title)
        yield from (_card(analysis, finding, rules) for finding in findings)


def _card(analysis: Outcome, finding: Finding, rules: Catalogue) -> Card:
    tone, badge = _SEVERITY_TONES[finding.severity], SEVERITY_NAMES[finding.severity]
    if finding.doubtful:
        tone, badge = "open", Text("doubtful")
    rule = rules[finding.rule]
    facts = list(finding_facts(analysis, finding, rule))
    return Card(tone, badge, rule.headline(finding.node), rule.id, facts)
