"""Finds each network of one capture in the other, and compares the two."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from itertools import product

from analyzer.findings.compare.causes import IDENTITY, Causes, Share
from analyzer.findings.compare.differences import (
    Difference,
    cycle_margin,
    cycle_shift,
    find_differences,
    in_both,
    would_show,
)
from analyzer.findings.compare.sides import Side, What

_TELLING = (*IDENTITY, What.AREAS, What.INPUT_SIZE, What.OUTPUT_SIZE)
_LEAST_LIKENESS = 0.3
_WIDEST_MARGIN = 0.25  # of the cycle; past it, "the same" would say nothing


class Answer(StrEnum):
    """The weightiest first. The values are public."""

    UNRELATED = "unrelated"
    SLOWER = "slower"
    FASTER = "faster"
    DIFFERENT = "different"
    UNSURE = "unsure"
    SAME = "same"


@dataclass(frozen=True)
class Pair:
    before: Side
    after: Side
    answer: Answer
    change_ms: float
    """Of the cycle; 0 unless it is more than noise."""
    margin_ms: float | None
    """The least change that would show. None if the cycles cannot be compared."""
    shares: Sequence[Share]
    differences: Sequence[Difference]
    undecided: Sequence[int]
    """Nodes that are in one capture, and may have been only quiet in the other."""
    names: Mapping[int, str] = field(default_factory=dict)


def likeness(before: Side, after: Side) -> float:
    """From 0 to 1: how many nodes of the smaller side are the same units, or have the same data."""
    scores = []
    for node in in_both(before, after):
        old, new = before.members[node].settings, after.members[node].settings
        known = [old[what] == new[what] for what in _TELLING if old.get(what) and new.get(what)]
        scores.append(sum(known) / len(known) if known else 1)
    return sum(scores) / max(1, min(len(before.members), len(after.members)))


def match(before: Sequence[Side], after: Sequence[Side]) -> list[tuple[Side, Side]]:
    """An id names only the capture point, which may be another this time."""

    def rank(both: tuple[Side, Side]) -> tuple[float, bool]:
        sizes = sorted(len(side.members) for side in both)
        return likeness(*both) + sizes[0] / max(1, sizes[1]) / 10, both[0].id == both[1].id

    candidates = [(a, b) for a, b in product(before, after) if a.terms == b.terms]
    matched: list[tuple[Side, Side]] = []
    for old, new in sorted(candidates, key=rank, reverse=True):
        is_only_one = sum(a.terms == old.terms for a, _ in candidates) == 1
        is_free = not any(old is a or new is b for a, b in matched)
        if is_free and (is_only_one or old.id == new.id or likeness(old, new) >= _LEAST_LIKENESS):
            matched.append((old, new))
    return matched or sorted(candidates, key=rank)[-1:]


def compare_sides(before: Side, after: Side, planned_names: Mapping[int, str]) -> Pair:
    causes = Causes(before, after, list(find_differences(before, after)))
    differences, shares = causes.in_order(), causes.shares
    margin, change = cycle_margin(before, after), cycle_shift(before, after)
    if margin is None or (
        abs(change) <= margin and not any(s.change_ms * change > 0 for s in shares)
    ):
        change = 0
    undecided = sorted(
        node
        for having, lacking in ((before, after), (after, before))
        for node in having.members.keys() - lacking.members.keys()
        if not would_show(node, having, lacking)
    )
    is_vague = margin is None or not before.cycle or margin > _WIDEST_MARGIN * before.cycle.mean_ms
    has_cycles = bool(before.all_cycles.count or after.all_cycles.count) or not before.members
    has_members = min(len(before.members), len(after.members)) > 1
    if has_members and not undecided and likeness(before, after) < _LEAST_LIKENESS:
        answer = Answer.UNRELATED
    elif change:
        answer = Answer.SLOWER if change > 0 else Answer.FASTER
    elif differences:
        answer = Answer.DIFFERENT
    else:
        # A bus whose slaves all send unasked has no scan to compare.
        is_unscanned = not has_cycles and all(
            member.frames_unasked for member in (*before.members.values(), *after.members.values())
        )
        answer = Answer.UNSURE if is_vague and not is_unscanned else Answer.SAME
    members = {**before.members, **{n: m for n, m in after.members.items() if m.name}}
    names = {node: member.name for node, member in members.items() if member.name}
    names.update(planned_names)
    return Pair(before, after, answer, change, margin, shares, differences, undecided, names)
