"""Findings as text: the stories, then notes, then the quality of the capture."""

from collections.abc import Iterator

from analyzer.findings.finding import Finding, Severity
from analyzer.findings.results import Outcome
from analyzer.findings.rule import Catalogue, Rule
from analyzer.findings.wording import SEVERITY_NAMES, hedged
from analyzer.model import Text, counted
from analyzer.report.finding_facts import describe_spans, describe_when
from analyzer.report.page import SEVERITY_STYLES, Page
from analyzer.report.rules_text import describe_panel_codes

_INDENT = 3
_LISTED_FRAMES = 4
MAX_TOLD = 30


def write_findings(page: Page, analysis: Outcome, rules: Catalogue, most: int = MAX_TOLD) -> None:
    """Each list ends after `most`, and counts the rest."""
    stories = analysis.diagnosis.stories
    if stories:
        page.heading(Text("Problems, the most likely cause first"))
    for number, story in enumerate(stories[:most], 1):
        if number > 1:
            page.blank()
        label = f"{number}. "
        page.paragraph((hedged(story.headline, story.doubtful), "bold"), label=label)
        for finding in story.findings[:most]:
            _write_finding(page, analysis, finding, len(label))
        page.omitted(len(story.findings) - most)
        _write_advice(page, rules[story.cause.rule], len(label))
    page.omitted(len(stories) - most)
    for title, findings in untold_findings(analysis, rules):
        _write_list(page, analysis, title, findings, rules, most)


def untold_findings(analysis: Outcome, rules: Catalogue) -> Iterator[tuple[Text, list[Finding]]]:
    """Those that belong to no story, under their headings."""
    told = {finding.key for story in analysis.diagnosis.stories for finding in story.findings}
    rest = [finding for finding in analysis.findings if finding.key not in told]
    for title, about_capture in (
        (Text("Notes"), False),
        (Text("About the capture (these blame no device)"), True),
    ):
        if chosen := [each for each in rest if rules[each.rule].about_capture == about_capture]:
            yield title, chosen


def _write_list(
    page: Page, analysis: Outcome, title: Text, findings: list[Finding], rules: Catalogue, most: int
) -> None:
    page.heading(title)
    for finding in findings[:most]:
        headline = Text("{title}.", title=rules[finding.rule].headline(finding.node))
        page.paragraph(headline, label="-  ")
        _write_finding(page, analysis, finding, _INDENT)
        if finding.severity is not Severity.NOTE or finding.rule == "capture.no-unicast":
            _write_advice(page, rules[finding.rule], _INDENT)
    page.omitted(len(findings) - most)


def _write_advice(page: Page, rule: Rule, indent: int) -> None:
    page.paragraph((Text("What to do: "), "bold"), rule.advice, indent=indent)
    if codes := describe_panel_codes(rule):
        page.paragraph((Text("Devices may show: "), "bold"), codes, indent=indent)


def _write_finding(page: Page, analysis: Outcome, finding: Finding, indent: int) -> None:
    facts: list[Text | str] = []
    if finding.network and analysis.has_several_networks:
        facts.append(finding.network)
    if finding.node is not None:
        facts.append(Text("node {node}", node=finding.node))
    facts += [counted(finding.count, "once", "{count:,} times"), describe_when(finding)]
    facts.append(_where(analysis, finding))
    page.paragraph(
        (SEVERITY_NAMES[finding.severity], SEVERITY_STYLES[finding.severity]),
        Text(" {rule}: {facts}", rule=finding.rule, facts=tuple(facts)),
        indent=indent,
    )
    page.paragraph(finding.evidence, indent=indent + 2)
    for span in describe_spans(finding):
        page.paragraph(span, indent=indent + 2)
    if finding.doubt:
        page.paragraph(Text("Doubtful: {reason}", reason=finding.doubt), indent=indent + 2)


def _where(analysis: Outcome, finding: Finding) -> Text:
    frames: list[int | str] = list(finding.frames)
    if finding.first_frame == finding.last_frame:
        where = Text("frame {frame}", frame=finding.first_frame)
    else:
        if len(frames) > _LISTED_FRAMES or finding.last_frame not in frames:
            frames[_LISTED_FRAMES - 1 :] = ["...", finding.last_frame]
        where = Text("frames {frames}", frames=tuple(frames))
    if len(analysis.capture.files) > 1 and (place := finding.first_place):
        return Text(
            "{where} (from frame {frame} of {file})",
            where=where,
            frame=place.frame,
            file=place.file,
        )
    return where
