"""A check or an analysis as JUnit XML, for a CI server. What cannot be decided is skipped."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import tzinfo
from typing import TextIO
from xml.etree import ElementTree

from analyzer.findings.finding import Finding, Severity
from analyzer.findings.results import Verdict
from analyzer.flnet.conformance.results import NOTICE, CheckReport, Result, Status
from analyzer.flnet.model.results import Analysis
from analyzer.flnet.rules.catalogue import RULES
from analyzer.flnet.views.check import wording
from analyzer.flnet.views.exhibits import Exhibits
from analyzer.model.text import Text, printable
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
class _Case:
    name: str
    status: Status
    message: Text
    lines: Sequence[Text] = ()


def write_check_junit(
    report: CheckReport, out: TextIO, zone: tzinfo | None, exhibits: Exhibits
) -> None:
    suites: dict[str, list[_Case]] = {}
    for result in report.results:
        case = _Case(result.rule, result.status, _message(result), _lines(report, result))
        suites.setdefault(_suite_name(result.network, result.node), []).append(case)
    # Each failure already has its own case, and must not be counted twice.
    verdict = _Case("verdict", report.verdict, report.summary, report.remarks)
    overall = [] if report.verdict is Status.FAIL else [verdict]
    properties = _properties(report.verdict, report.summary, report.analysis, exhibits)
    _write("flnet check", overall, suites, properties, out, zone)


def write_analysis_junit(
    analysis: Analysis, out: TextIO, zone: tzinfo | None, exhibits: Exhibits
) -> None:
    suites: dict[str, list[_Case]] = {
        _suite_name(network.id, node.node): []
        for network in analysis.networks
        for node in network.nodes
    }
    for finding in analysis.findings:
        title = RULES[finding.rule].headline(finding.node)
        lines = _labelled(finding_facts(analysis, finding))
        case = _Case(finding.rule, _status_of(finding), title, lines)
        suites.setdefault(_suite_name(finding.network, finding.node), []).append(case)
    for cases in suites.values():
        if not cases:
            cases.append(_Case("findings", Status.PASS, Text("No finding names this node.")))
    diagnosis = analysis.diagnosis
    status = _ANALYSIS_STATUS.get(diagnosis.verdict, Status.INCONCLUSIVE)
    verdict = _Case("verdict", status, diagnosis.summary, diagnosis.remarks)
    overall = [] if status is Status.FAIL else [verdict]
    properties = _properties(diagnosis.verdict, diagnosis.summary, analysis, exhibits)
    _write("flnet analyze", overall, suites, properties, out, zone)


def _status_of(finding: Finding) -> Status:
    if finding.severity is Severity.NOTE:
        return Status.PASS
    is_open = finding.doubtful or RULES[finding.rule].about_capture
    return Status.INCONCLUSIVE if is_open else Status.FAIL


def _suite_name(network: str | None, node: int | None) -> str:
    """CI servers split a name at its dots, as if they were Java packages."""
    parts = (network and network.replace(".", "_"), None if node is None else f"node {node}")
    return " ".join(filter(None, parts)) or "capture"


def _message(result: Result) -> Text:
    if result.status in (Status.PASS, Status.FAIL):
        return result.observed
    status = wording.STATUS_WORDS[result.status]
    return Text("{status}: {why}", status=status, why=result.reason or result.advice)


def _lines(report: CheckReport, result: Result) -> list[Text]:
    return _labelled(wording.facts(report, result)) if result.finding else []


def _labelled(facts: Iterable[tuple[Text, Text]]) -> list[Text]:
    return [Text("{label}: {text}", label=label, text=text) for label, text in facts]


def _properties(
    verdict: str, summary: Text, analysis: Analysis | None, exhibits: Exhibits
) -> dict[str, Text | str]:
    files = analysis.capture.files if analysis else ()
    digests = {f"sha256 {name}": exhibits.sha256[name] for name in files if name in exhibits.sha256}
    return {
        "verdict": verdict,
        "summary": summary,
        "version": __version__,
        "notice": NOTICE,
        **digests,
    }


def _write(
    title: str,
    overall: list[_Case],
    suites: Mapping[str, list[_Case]],
    properties: Mapping[str, Text | str],
    out: TextIO,
    zone: tzinfo | None,
) -> None:
    def plain(text: Text | str) -> str:
        rendered = text.render(zone) if isinstance(text, Text) else printable(text)
        return rendered.translate(_NOT_IN_XML)

    add = ElementTree.SubElement
    suites = {title: overall, **suites}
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


def _totals(cases: Sequence[_Case]) -> dict[str, str]:
    elements = [_ELEMENTS.get(case.status) for case in cases]
    return {
        "tests": str(len(cases)),
        "failures": str(elements.count("failure")),
        "errors": "0",
        "skipped": str(elements.count("skipped")),
    }
