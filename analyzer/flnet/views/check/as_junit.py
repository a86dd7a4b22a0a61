"""A check as JUnit XML."""

from datetime import tzinfo
from typing import TextIO

from analyzer.findings.results import Status
from analyzer.flnet.conformance.results import NOTICE, CheckReport, Result
from analyzer.flnet.views.check import wording
from analyzer.flnet.views.exhibits import Exhibits
from analyzer.model import Text
from analyzer.report.junit import Case, labelled, properties_of, suite_name, write_junit


def write_check_junit(
    report: CheckReport, out: TextIO, zone: tzinfo | None, exhibits: Exhibits
) -> None:
    suites: dict[str, list[Case]] = {}
    for result in report.results:
        lines = labelled(wording.facts(report, result)) if result.finding else []
        case = Case(result.rule, result.status, _message(result), lines)
        suites.setdefault(suite_name(result.network, result.node), []).append(case)
    verdict = Case("verdict", report.verdict, report.summary, report.remarks)
    files = report.analysis.capture.files if report.analysis else ()
    properties = properties_of(report.verdict, report.summary, NOTICE, files, exhibits.sha256)
    write_junit("flnet check", verdict, suites, properties, out, zone)


def _message(result: Result) -> Text:
    if result.status in (Status.PASS, Status.FAIL):
        return result.observed
    status = wording.STATUS_WORDS[result.status]
    return Text("{status}: {why}", status=status, why=result.reason or result.advice)
