"""The verdict over all results, in one sentence, with what limits it."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import TypeVar

from analyzer.findings.check.comparison import Comparison
from analyzer.findings.check.gaps import describe_gaps, requiring_all
from analyzer.findings.check.results import CheckReport, Part, Result, in_a_row
from analyzer.findings.results import Outcome, Status, Story, causes_of
from analyzer.findings.rule import Catalogue
from analyzer.findings.wording import hedged
from analyzer.model import Text, counted

_MAX_REMARKS_OF_A_KIND = 5
_HARMLESS = ("capture.duplicate", "capture.foreign")
_INTERRUPTED = Text("Interrupted: this covers only the frames read so far.")
_NOT_COMPARED = Text("No rule failed, but the plan could not be compared.")

_Analysis = TypeVar("_Analysis", bound=Outcome)


def conclude(
    analysis: _Analysis,
    rules: Catalogue,
    parts: Sequence[Part],
    comparison: Comparison | None,
    wanted: Collection[int],
    require_all: bool = False,
) -> CheckReport[_Analysis]:
    report = CheckReport(
        *(Status.INCONCLUSIVE, analysis.diagnosis.summary, (), rules),
        protocols=tuple(part.protocol for part in parts),
        devices=tuple(device for part in parts for device in part.devices),
        plan_results=_concerning(comparison.results if comparison else (), wanted),
        plan_file=comparison.file if comparison else None,
        analysis=analysis,
        steps=tuple(step for part in parts for step in part.steps),
    )
    results = list(report.results)
    verdict, summary = _judge(analysis, report, parts)
    if verdict is Status.PASS and comparison is not None and comparison.network is None:
        verdict, summary = Status.INCONCLUSIVE, _NOT_COMPARED
    told = [part.trouble for part in parts if verdict is Status.PASS]
    untold = [story for story in analysis.diagnosis.stories if story not in told]
    remarks = [_INTERRUPTED] * analysis.capture.interrupted
    if not report.steps:  # the bench makes its own trouble, and stops if it misses a frame
        remarks += [*_capture_remarks(analysis, rules), *_other_trouble(untold, rules, results)]
    remarks += [remark for part in parts for remark in part.remarks]
    if comparison is not None:
        notes = (note.evidence for note in comparison.notes if not wanted or note.node in wanted)
        remarks += [*comparison.remarks, *_first_few(list(notes))]
    report = replace(report, verdict=verdict, summary=summary)
    report, lacking = requiring_all(report) if require_all else (report, [])
    return replace(report, remarks=(*lacking, *remarks))


def conclude_plan_alone(
    comparison: Comparison,
    rules: Catalogue,
    protocol: str,
    planned: Collection[int],
    wanted: Collection[int],
    describe_pass: Callable[[int], Text],
) -> CheckReport[_Analysis]:
    """`describe_pass` is given the number of nodes."""
    results = _concerning(comparison.results, wanted)
    remarks = (
        Text("No capture was given, so only the plan itself was checked."),
        *comparison.remarks,
    )
    if failed := _with_status(results, Status.FAIL):
        verdict, summary = Status.FAIL, _describe_failures(failed, rules)
    elif unsure := _with_status(results, Status.INCONCLUSIVE):
        headline = Text("{title}.", title=rules[unsure[0].rule].headline(unsure[0].node))
        verdict, summary = Status.INCONCLUSIVE, hedged(headline, True)
    elif count := sum(not wanted or node in wanted for node in planned):
        verdict, summary = Status.PASS, describe_pass(count)
    else:
        verdict = Status.INCONCLUSIVE
        summary = Text("The plan has no row for {nodes}.", nodes=name_nodes(wanted))
    return CheckReport(verdict, summary, remarks, rules, (protocol,), (), results, comparison.file)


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


def _concerning(results: Iterable[Result], wanted: Collection[int]) -> tuple[Result, ...]:
    def concerns(result: Result) -> bool:
        involved = (result.node, *(result.finding.others if result.finding else ()))
        return not wanted or any(node in wanted for node in involved)

    return tuple(filter(concerns, results))


def _with_status(results: Iterable[Result], status: Status) -> list[Result]:
    return [result for result in results if result.status is status]


def _judge(
    analysis: Outcome, report: CheckReport[Outcome], parts: Sequence[Part]
) -> tuple[Status, Text]:
    def of(part: Part, text: Text) -> Text:
        """Both protocols may have a node of one number."""
        if len(parts) == 1:
            return text
        return Text("{label}: {text}", label=part.protocol, text=text)

    results = report.results
    refusals = [of(part, _describe_refusals(part)) for part in parts if part.refusing]
    if failed := _with_status(results, Status.FAIL):
        return Status.FAIL, _describe_failures(failed, report.rules)
    if not analysis.capture.has_frames:
        return Status.INCONCLUSIVE, analysis.diagnosis.summary
    if obstacles := [of(part, part.obstacle) for part in parts if part.obstacle]:
        return Status.INCONCLUSIVE, in_a_row(obstacles)
    if unsure := _with_status(results, Status.INCONCLUSIVE):
        nodes = name_nodes(result.node for result in unsure)
        summary = Text(
            "Nothing failed, but not everything could be decided at {nodes}.", nodes=nodes
        )
        gaps = [describe_gaps(report)] if report.untested else []
        return Status.INCONCLUSIVE, in_a_row((summary, *refusals, *gaps))
    sentences = [_describe_trouble(part.trouble) for part in parts if part.trouble]
    sentences += [*refusals, *(of(part, _describe_pass(part)) for part in parts)]
    summary = in_a_row(sentences)
    if any(result.is_about_plan for result in results):
        summary = Text("{summary} No difference from the plan was found.", summary=summary)
    return Status.PASS, in_a_row((summary, describe_gaps(report)))


def _describe_trouble(story: Story) -> Text:
    if story.doubtful:
        return Text("But the network may not be healthy. {story}", story=story.headline)
    return Text("But the network is not healthy. {story}", story=story.headline)


def _describe_refusals(part: Part) -> Text:
    return Text(
        "Every answer of {nodes} was a refusal or 'not supported'.", nodes=name_nodes(part.refusing)
    )


def _describe_pass(part: Part) -> Text:
    nodes = name_nodes(device.node for device in part.devices)
    if part.steps:
        return Text("No step or rule failed at {nodes}.", nodes=nodes)
    return Text("No rule failed at {nodes}.", nodes=nodes)


def _describe_failures(failed: list[Result], rules: Catalogue) -> Text:
    node, title = failed[0].node, failed[0].title
    if title is None:
        first = rules[failed[0].rule].headline(node)
    else:
        first = Text("Node {node} failed the test '{title}'", node=node, title=title)
    if len(failed) == 1:
        return Text("{failure}.", failure=first)
    more = counted(len(failed) - 1, "1 more failure follows.", "{count} more failures follow.")
    return Text("{failure}. {more}", failure=first, more=more)


def _capture_remarks(analysis: Outcome, rules: Catalogue) -> Iterator[Text]:
    if not analysis.capture.has_frames:
        yield from analysis.diagnosis.remarks
        return
    for finding in {finding.rule: finding for finding in analysis.findings}.values():
        rule = rules[finding.rule]
        if rule.about_capture and rule.id not in _HARMLESS:
            yield Text("{flaw}. {advice}", flaw=rule.headline(finding.node), advice=rule.advice)


def _other_trouble(stories: list[Story], rules: Catalogue, results: list[Result]) -> Sequence[Text]:
    """A network can be in trouble while every device keeps the rules."""
    judged = {result.finding.key for result in results if result.finding}
    judged.update(key for result in results for key in result.causes)

    def is_judged(story: Story) -> bool:
        is_told = all(cause.key in judged for cause in causes_of(story))
        return is_told or rules[story.cause.rule].judges_device

    return _first_few(
        [
            Text("Possibly seen, and not judged here: {story}", story=story.headline)
            if story.doubtful
            else Text("Also seen, and not judged here: {story}", story=story.headline)
            for story in stories
            if not is_judged(story)
        ]
    )


def _first_few(remarks: list[Text]) -> Sequence[Text]:
    more = len(remarks) - _MAX_REMARKS_OF_A_KIND
    if more <= 1:
        return remarks
    rest = Text("'flnet analyze' lists {count} more of this kind.", count=more)
    return [*remarks[:_MAX_REMARKS_OF_A_KIND], rest]
