"""A check as JUnit XML."""

from collections.abc import Mapping, Sequence
from datetime import tzinfo
from typing import TextIO

from analyzer.findings.check.results import Result
from analyzer.findings.results import Status
from analyzer.model import Text
from analyzer.report.check import unconfirmed, wording
from analyzer.report.check.view import CheckView
from analyzer.report.junit import Case, labelled, properties_of, suite_name, write_junit


def write_check_junit(
    report: wording.Report,
    views: Sequence[CheckView],
    out: TextIO,
    zone: tzinfo | None,
    sha256: Mapping[str, str],
) -> None:
    suites: dict[str, list[Case]] = {}
    for result in report.results:
        lines = labelled(wording.facts(report, result)) if result.finding or result.title else []
        if result.title:
            lines.insert(0, result.title)
        case = Case(result.rule, result.status, _message(result), lines)
        suites.setdefault(suite_name(result.network, result.node), []).append(case)
    if report.refresh:
        suites["refresh"] = [Case("max-refresh", report.refresh.status, report.refresh.words, [])]
    summary = report.summary
    if report.is_incomplete:
        summary = Text("{label}: {text}", label=report.verdict_word, text=summary)
    verdict = Case("verdict", report.verdict, summary, report.remarks)
    files = report.analysis.capture.files if report.analysis else ()
    properties = properties_of(report.verdict, summary, wording.notice(views), files, sha256)
    properties |= unconfirmed.as_properties(report.unconfirmed or ())
    write_junit("flnet check", verdict, suites, properties, out, zone)


def _message(result: Result) -> Text:
    if result.status in (Status.PASS, Status.FAIL):
        return result.observed
    why = result.reason or result.advice or result.observed
    return Text("{status}: {why}", status=wording.status_word(result), why=why)
