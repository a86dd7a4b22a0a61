"""What every protocol's diagnosis has in common."""

from collections.abc import Iterator

from analyzer.findings.finding import Severity
from analyzer.findings.results import CaptureReport, Story, Verdict
from analyzer.model import Text

_LIMITS = {
    "capture.gap": Text(
        "The capture missed some frames, so it may also have missed a short fault."
    ),
    "capture.drops": Text("The capture tool lost packets, so a short fault may be missing."),
    "capture.truncated": Text(
        "The file is cut short or damaged; it was analyzed up to that point."
    ),
    "capture.limit": Text("The capture passed a limit, so part of it was not analyzed."),
}


def limits_of(capture: CaptureReport, rules: set[str]) -> Iterator[Text]:
    """What the findings of these rules take away from any verdict."""
    if capture.interrupted:
        yield Text("Interrupted: this covers only the frames read so far.")
    told = rules - {"capture.gap"} if "capture.drops" in rules else rules  # one says it all
    yield from (text for rule, text in _LIMITS.items() if rule in told)


def judge_stories(stories: tuple[Story, ...]) -> tuple[Verdict, Text]:
    firm = [f for story in stories for f in story.findings if not f.doubtful]
    if any(finding.severity is Severity.ERROR for finding in firm):
        return Verdict.FAULT, stories[0].headline
    if not stories[0].doubtful:
        return Verdict.WARNING, stories[0].headline
    summary = Text("No fault is certain. This may be one: {story}", story=stories[0].headline)
    return Verdict.UNSURE if all(story.doubtful for story in stories) else Verdict.WARNING, summary
