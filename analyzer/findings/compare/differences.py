"""Each way in which two sides can differ by more than chance."""

from collections.abc import Iterator
from dataclasses import dataclass

from analyzer.findings.compare.measures import FEWEST_SAMPLES, Measure, noise, rates_differ
from analyzer.findings.compare.sides import Side, Value, What, in_ms
from analyzer.findings.results import Story, causes_of
from analyzer.model import Text

_CYCLES_TO_KNOW_MEMBERS = 3
_FRAMES_TO_BE_MISSED = 12
_FEWEST_RESPONSES = 5
_LEAST_MS = 0.1
_LEAST_SHARES = {
    What.HOLD: 0.05,
    What.PAUSE: 0.05,
    What.POLL_RESPONSE: 0.2,
    What.RESPONSE: 0.2,
    What.LOAD: 0.15,
}
_LEAST_SHARE_OF_CYCLE = 0.02


@dataclass(frozen=True)
class Difference:
    what: What
    node: int | None
    before: Value | None
    after: Value | None
    change_ms: float = 0
    """Of a time."""
    service: str | None = None
    story: Story | None = None
    is_effect: bool = False
    """Another difference explains it."""


def is_timed(measure: Measure | None) -> bool:
    return measure is not None and measure.count >= FEWEST_SAMPLES


def cycle_margin(before: Side, after: Side) -> float | None:
    """The least change of the cycle that counts by itself. None if a capture is too short."""
    old, new = before.cycle, after.cycle
    if not (old and new and is_timed(old) and is_timed(new)) or before.unjudged or after.unjudged:
        return None
    return max(noise(old, new), _LEAST_MS, _LEAST_SHARE_OF_CYCLE * min(old.mean_ms, new.mean_ms))


def cycle_shift(before: Side, after: Side) -> float:
    """The change of the cycle, however small; 0 if chance may have made it."""
    old, new = before.cycle, after.cycle
    if not (old and new) or cycle_margin(before, after) is None:
        return 0
    change = new.mean_ms - old.mean_ms
    return change if abs(change) > max(noise(old, new), _LEAST_MS) else 0


def would_show(node: int, having: Side, lacking: Side) -> bool:
    """Whether the node would be in the capture that lacks it, if it were there."""
    if node in lacking.absent:
        return True
    frames = having.members[node].frames_unasked
    if frames is None:
        return lacking.all_cycles.count >= _CYCLES_TO_KNOW_MEMBERS
    return (frames - 1) * lacking.whole_seconds > _FRAMES_TO_BE_MISSED * having.whole_seconds


def find_differences(before: Side, after: Side) -> Iterator[Difference]:
    present, absent = Value(True, Text("present")), Value(False, Text("absent"))
    for node in sorted(before.members.keys() - after.members.keys()):
        if would_show(node, before, after):
            yield Difference(What.MISSING, node, present, absent)
    for node in sorted(after.members.keys() - before.members.keys()):
        if would_show(node, after, before):
            yield Difference(What.NEW, node, absent, present)
    yield from _settings(before, after)
    yield from _rates(before, after)
    yield from _faults(before, after)
    if cycle_margin(before, after) is not None:
        yield from _times(before, after)
        yield from _responses(before, after)
        yield from _load(before, after)


def in_both(before: Side, after: Side) -> list[int]:
    return sorted(before.members.keys() & after.members.keys())


def _settings(before: Side, after: Side) -> Iterator[Difference]:
    owners = [
        (n, before.members[n].settings, after.members[n].settings) for n in in_both(before, after)
    ]
    for node, old, new in ((None, before.settings, after.settings), *owners):
        for what in old:
            one, two = old[what], new.get(what)
            if one and two and one.data != two.data:
                yield Difference(what, node, one, two)


def rate(count: int, side: Side) -> Value:
    a_second = count / side.seconds
    return Value(round(a_second, 3), Text("{rate:,.1f}/s", rate=a_second))


def can_compare_rates(before: Side, after: Side) -> bool:
    return all(side.seconds and side.sees_messages for side in (before, after))


def _rates(before: Side, after: Side) -> Iterator[Difference]:
    for node in in_both(before, after) if can_compare_rates(before, after) else ():
        old, new = before.members[node].sent, after.members[node].sent
        if rates_differ(old, before.seconds, new, after.seconds):
            yield Difference(What.MESSAGES, node, rate(old, before), rate(new, after))


def troubles(side: Side) -> dict[tuple[str, int | None], Story]:
    """The firm ones, by rule and node."""
    return {(s.cause.rule, s.cause.node): s for s in side.stories if not s.doubtful}


def _faults(before: Side, after: Side) -> Iterator[Difference]:
    none = Value(None, Text("none"))
    for side, other in ((after, before), (before, after)):
        known = {(f.rule, f.node) for story in other.stories for f in story.findings}
        for (rule, node), story in troubles(side).items():
            if any((each.rule, each.node) not in known for each in causes_of(story)):
                values = (none, Value(rule, rule))[:: 1 if side is after else -1]
                yield Difference(What.FAULT, node, values[0], values[1], story=story)


def _timed(
    what: What, node: int | None, old: Measure | None, new: Measure | None, least_ms: float
) -> Difference | None:
    fewest = _FEWEST_RESPONSES if what is What.RESPONSE else FEWEST_SAMPLES
    if old is None or new is None or min(old.count, new.count) < fewest:
        return None
    change = new.mean_ms - old.mean_ms
    least = max(least_ms, _LEAST_SHARES[what] * min(old.mean_ms, new.mean_ms))
    if abs(change) <= max(noise(old, new), least):
        return None
    return Difference(what, node, in_ms(old.mean_ms, 2), in_ms(new.mean_ms, 2), change)


def _times(before: Side, after: Side) -> Iterator[Difference]:
    shift, blur = cycle_shift(before, after), before.blur_ms + after.blur_ms
    for node in in_both(before, after):
        old, new = before.members[node].time, after.members[node].time
        found = _timed(before.terms.time, node, old, new, _LEAST_MS)
        # The capture can move time from one node to the next, but not lengthen the cycle.
        if found and (
            abs(found.change_ms) > blur or 0 < found.change_ms * shift > found.change_ms**2 / 1.5
        ):
            yield found
    pause = _timed(What.PAUSE, after.master, before.pause, after.pause, _LEAST_MS)
    if pause and pause.change_ms * shift > 0:  # with a fixed scan time, it only fills the rest
        yield pause


def _responses(before: Side, after: Side) -> Iterator[Difference]:
    cycle = max(side.cycle.mean_ms for side in (before, after) if side.cycle)
    for node, service in sorted(before.responses.keys() & after.responses.keys()):
        old, new = before.responses[node, service], after.responses[node, service]
        # A response that is ready a little later waits for a whole cycle more.
        least = before.blur_ms + after.blur_ms + 2 * cycle / min(old.count, new.count) ** 0.5
        if found := _timed(What.RESPONSE, node, old, new, least):
            yield Difference(found.what, node, found.before, found.after, found.change_ms, service)


def load_value(side: Side) -> Value | None:
    if side.load is None:
        return None
    return Value(round(side.load), f"{side.load / 1000:,.1f} kbit/s")


def _load(before: Side, after: Side) -> Iterator[Difference]:
    if before.load and after.load:
        edges = 3 / min(before.all_cycles.count, after.all_cycles.count)
        low, high = sorted((before.load, after.load))
        if high > low * (1 + _LEAST_SHARES[What.LOAD] + edges):
            yield Difference(What.LOAD, None, load_value(before), load_value(after))
