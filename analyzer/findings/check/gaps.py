"""What a check left untested, so that it does not read as a plain pass."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

from analyzer.findings.check.results import CheckReport, Result, in_a_row
from analyzer.findings.results import Outcome, Status
from analyzer.model import Text, counted, translatable

_Analysis = TypeVar("_Analysis", bound=Outcome)


def describe_gaps(report: CheckReport[Outcome]) -> Text:
    """A rule is tested only once it is tested at each node."""
    if not report.untested:
        if excused := {result.rule for result in report.results if not result.applies}:
            return Text(
                "All was put to the test, except what does not apply: {count}.",
                count=counted(len(excused), "1 test", "{count} tests"),
            )
        return Text("Everything was put to the test.")
    counts = tuple(_counts(report))
    if len(report.devices) > 1:
        return Text("Not tested at one node or more: {counts}.", counts=counts)
    return Text("Not tested: {counts}.", counts=counts)


def _counts(report: CheckReport[Outcome]) -> Iterator[Text]:
    rules = [result for result in report.results if result.title is None]
    kinds: dict[str, Sequence[Result]] = {
        translatable("{count} of {total} rules"): rules,
        translatable("{count} of {total} steps"): report.step_results,
        translatable("{count} of {total} declared services"): report.claims,
    }
    for template, results in kinds.items():
        if untested := {result.rule for result in results if result.is_untested}:
            total = {each.rule for each in results if each.applies}
            yield Text(template, count=len(untested), total=len(total))


def requiring_all(report: CheckReport[_Analysis]) -> tuple[CheckReport[_Analysis], list[Text]]:
    """The report under `--require-all`, and the remark that says what it lacks."""
    if not report.untested or report.verdict is Status.FAIL:
        return report, []
    if report.verdict is Status.PASS:
        summary = in_a_row((report.summary, Text("A pass needs all of them.")))
        report = replace(report, verdict=Status.INCONCLUSIVE, summary=summary)
    return report, [Text("Required, and not exercised: {ids}.", ids=report.untested)]
