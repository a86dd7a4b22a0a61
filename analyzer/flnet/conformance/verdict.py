"""The verdict over all results, in one sentence, with what limits it."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import groupby

from analyzer.findings.results import Status
from analyzer.flnet.conformance.criteria import CRITERIA
from analyzer.flnet.conformance.plan.comparison import Comparison, compare
from analyzer.flnet.conformance.plan.sheet import Plan
from analyzer.flnet.conformance.results import CheckReport, Device, Result
from analyzer.flnet.model.results import RingAnalysis
from analyzer.flnet.rules.catalogue import RULES
from analyzer.model import Text, counted

_MAX_REMARKS_OF_A_KIND = 5
_HARMLESS = ("capture.duplicate", "capture.foreign")


def conclude(
    analysis: RingAnalysis,
    devices: tuple[Device, ...],
    comparison: Comparison | None,
    wanted: Collection[int],
) -> CheckReport:
    compared = comparison.results if comparison else ()
    plan_results = tuple(result for result in compared if _concerns(result, wanted))
    results = [*(result for device in devices for result in device.results), *plan_results]
    verdict, summary = _judge(analysis, devices, results)
    remarks = [*_capture_remarks(analysis), *_ring_remarks(analysis, results)]
    if comparison is not None:
        notes = (note.evidence for note in comparison.notes if not wanted or note.node in wanted)
        remarks += [*comparison.remarks, *_first_few(list(notes))]
    plan_file = comparison.plan.file if comparison else None
    return CheckReport(verdict, summary, tuple(remarks), devices, plan_results, plan_file, analysis)


def check_plan_alone(plan: Plan, wanted: Collection[int]) -> CheckReport:
    results = tuple(each for each in compare(plan, None).results if _concerns(each, wanted))
    remarks = (Text("No capture was given, so only the plan itself was checked."),)
    if failed := [result for result in results if result.status is Status.FAIL]:
        verdict, summary = Status.FAIL, _describe_failures(failed)
    elif results:
        verdict = Status.PASS
        summary = counted(
            len({result.node for result in results}),
            "The areas of 1 planned node fit into common memory and overlap no others.",
            "The areas of {count} planned nodes fit into common memory and do not overlap.",
        )
    else:
        verdict = Status.INCONCLUSIVE
        summary = Text("The plan has no row for {nodes}.", nodes=name_nodes(wanted))
    return CheckReport(verdict, summary, remarks, (), results, plan.file)


def name_nodes(numbers: Iterable[int]) -> Text:
    """Such as `nodes 1-4, 7`."""
    ordered = sorted(set(numbers))
    if len(ordered) == 1:
        return Text("node {node}", node=ordered[0])
    parts: list[str] = []
    for _, pairs in groupby(enumerate(ordered), key=lambda pair: pair[1] - pair[0]):
        run = [number for _, number in pairs]
        parts += [f"{run[0]}-{run[-1]}"] if len(run) > 2 else map(str, run)
    return Text("nodes {nodes}", nodes=tuple(parts))


def _concerns(result: Result, wanted: Collection[int]) -> bool:
    involved = (result.node, *(result.finding.others if result.finding else ()))
    return not wanted or any(node in wanted for node in involved)


def _judge(
    analysis: RingAnalysis, devices: tuple[Device, ...], results: list[Result]
) -> tuple[Status, Text]:
    if failed := [result for result in results if result.status is Status.FAIL]:
        return Status.FAIL, _describe_failures(failed)
    if not analysis.capture.frames:
        return Status.INCONCLUSIVE, analysis.diagnosis.summary
    if unjudged := next((each.unjudged for each in analysis.networks if each.unjudged), None):
        return Status.INCONCLUSIVE, unjudged
    if idle := [device.node for device in devices if not device.took_turn]:
        summary = Text("The capture holds no turn of {nodes}.", nodes=name_nodes(idle))
        return Status.INCONCLUSIVE, summary
    if unsure := [result.node for result in results if result.status is Status.INCONCLUSIVE]:
        summary = Text(
            "Nothing failed, but not everything could be decided at {nodes}.",
            nodes=name_nodes(unsure),
        )
        return Status.INCONCLUSIVE, summary
    passed = {result.rule for result in results if result.status is Status.PASS}
    summary = Text(
        "No rule failed at {nodes}. The capture put {tested} of the {rules} rules to the test.",
        nodes=name_nodes(device.node for device in devices),
        tested=len(passed & CRITERIA.keys()),
        rules=len(CRITERIA),
    )
    if any(result.is_about_plan for result in results):
        summary = Text("{summary} No difference from the plan was found.", summary=summary)
    return Status.PASS, summary


def _describe_failures(failed: list[Result]) -> Text:
    first = RULES[failed[0].rule].headline(failed[0].node)
    if len(failed) == 1:
        return Text("{failure}.", failure=first)
    more = counted(len(failed) - 1, "1 more failure follows.", "{count} more failures follow.")
    return Text("{failure}. {more}", failure=first, more=more)


def _capture_remarks(analysis: RingAnalysis) -> Iterator[Text]:
    if analysis.capture.interrupted:
        yield Text("Interrupted: this covers only the frames read so far.")
    if not analysis.capture.frames:
        yield from analysis.diagnosis.remarks
        return
    for finding in {finding.rule: finding for finding in analysis.findings}.values():
        rule = RULES[finding.rule]
        if rule.about_capture and rule.id not in _HARMLESS:
            yield Text("{flaw}. {advice}", flaw=rule.headline(finding.node), advice=rule.advice)


def _ring_remarks(analysis: RingAnalysis, results: list[Result]) -> Sequence[Text]:
    """A ring can be in trouble while every device keeps the rules."""
    judged = {result.finding.key for result in results if result.finding}
    return _first_few(
        [
            Text("Possibly seen, and not judged here: {story}", story=story.headline)
            if story.doubtful
            else Text("Also seen, and not judged here: {story}", story=story.headline)
            for story in analysis.diagnosis.stories
            if story.cause.rule not in CRITERIA and story.cause.key not in judged
        ]
    )


def _first_few(remarks: list[Text]) -> Sequence[Text]:
    more = len(remarks) - _MAX_REMARKS_OF_A_KIND
    if more <= 1:
        return remarks
    rest = Text("'flnet analyze' lists {count} more of this kind.", count=more)
    return [*remarks[:_MAX_REMARKS_OF_A_KIND], rest]
