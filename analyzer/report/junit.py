"""A check or an analysis as JUnit XML, for a CI server. What cannot be decided is skipped."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import tzinfo
from typing import TextIO
from xml.etree import ElementTree

from analyzer.findings.finding import Finding, Severity
from analyzer.findings.results import Outcome, Status, Verdict
from analyzer.findings.rule import Catalogue, Rule
from analyzer.model import Text, printable
from analyzer.report.finding_facts import finding_facts
from analyzer.version import __version__

_ELEMENTS = {
    Status.FAIL: "failure",
    Status.INCONCLUSIVE: "skipped",
    Status.NOT_EXERCISED: "skipped",
}
_NOT_IN_XML = {0xFFFE: "\\ufffe", 0xFFFF: "\\uffff"}  # the rest is spelt out by `printable`
_ANALYSIS_STATUS = {
    Verdict.HEALTHY: Status.PASS,
    Verdict.WARNING: Status.FAIL,
    Verdict.FAULT: Status.FAIL,
}


@dataclass(frozen=True)
class Case:
    name: str
    status: Status
    message: Text
    lines: Sequence[Text] = ()


def analysis_suites(
    analysis: Outcome,
    rules: Catalogue,
    nodes: Iterable[tuple[str, int]],
    ignored: Iterable[Finding] = (),
) -> tuple[Case, dict[str, list[Case]]]:
    """The verdict, and the findings by node. `nodes` are all that were heard."""
    suites: dict[str, list[Case]] = {suite_name(*each): [] for each in nodes}
    for finding in analysis.findings:
        rule = rules[finding.rule]
        lines = labelled(finding_facts(analysis, finding, rule))
        case = Case(rule.id, _status_of(finding, rule), rule.headline(finding.node), lines)
        suites.setdefault(suite_name(finding.network, finding.node), []).append(case)
    for finding in ignored:
        title = rules[finding.rule].headline(finding.node)
        words = Text("Ignored on request: {findings}.", findings=title)
        case = Case(finding.rule, Status.INCONCLUSIVE, words)
        suites.setdefault(suite_name(finding.network, finding.node), []).append(case)
    for cases in suites.values():
        if not cases:
            cases.append(Case("findings", Status.PASS, Text("No finding names this node.")))
    diagnosis = analysis.diagnosis
    status = _ANALYSIS_STATUS.get(diagnosis.verdict, Status.INCONCLUSIVE)
    return Case("verdict", status, diagnosis.summary, diagnosis.remarks), suites


def _status_of(finding: Finding, rule: Rule) -> Status:
    if finding.severity is Severity.NOTE:
        return Status.PASS
    is_open = finding.doubtful or rule.about_capture
    return Status.INCONCLUSIVE if is_open else Status.FAIL


def suite_name(network: str | None, node: int | None) -> str:
    """CI servers split a name at its dots, as if they were Java packages."""
    parts = (network and network.replace(".", "_"), None if node is None else f"node {node}")
    return " ".join(filter(None, parts)) or "capture"


def labelled(facts: Iterable[tuple[Text, Text]]) -> list[Text]:
    return [Text("{label}: {text}", label=label, text=text) for label, text in facts]


def properties_of(
    verdict: str, summary: Text, notice: Text, files: Iterable[str], sha256: Mapping[str, str]
) -> dict[str, Text | str]:
    digests = {f"sha256 {name}": sha256[name] for name in files if name in sha256}
    return {
        "verdict": verdict,
        "summary": summary,
        "version": __version__,
        "notice": notice,
        **digests,
    }


def write_junit(
    title: str,
    verdict: Case,
    suites: Mapping[str, list[Case]],
    properties: Mapping[str, Text | str],
    out: TextIO,
    zone: tzinfo | None,
) -> None:
    def plain(text: Text | str) -> str:
        rendered = text.render(zone) if isinstance(text, Text) else printable(text)
        return rendered.translate(_NOT_IN_XML)

    add = ElementTree.SubElement
    # Each failure already has its own case, and must not be counted twice.
    suites = {title: [] if verdict.status is Status.FAIL else [verdict], **suites}
    root = ElementTree.Element("testsuites", _totals([c for s in suites.values() for c in s]))
    root.set("name", title)
    for name, cases in suites.items():
        suite = add(root, "testsuite", {"name": name, **_totals(cases)})
        if name == title:
            listed = add(suite, "properties")
            for key, value in properties.items():
                add(listed, "property", name=plain(key), value=plain(value))
        for case in cases:
            element = add(suite, "testcase", classname=name, name=case.name)
            if case.status is Status.PASS:
                add(element, "system-out").text = "\n".join(map(plain, (case.message, *case.lines)))
            else:
                outcome = add(element, _ELEMENTS[case.status], message=plain(case.message))
                outcome.text = "\n".join(map(plain, case.lines))
    ElementTree.indent(root)
    # ASCII survives whatever code page standard output has.
    document = ElementTree.tostring(root, encoding="us-ascii").decode()
    out.write(f'<?xml version="1.0" encoding="UTF-8"?>\n{document}\n')


def _totals(cases: Sequence[Case]) -> dict[str, str]:
    elements = [_ELEMENTS.get(case.status) for case in cases]
    return {
        "tests": str(len(cases)),
        "failures": str(elements.count("failure")),
        "errors": "0",
        "skipped": str(elements.count("skipped")),
    }
