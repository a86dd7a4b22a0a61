"""Runs two captures through the engine, and says what differs between them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from analyzer.devicenet.comparing import BusRecorder
from analyzer.findings.check.results import in_a_row
from analyzer.findings.compare.answer import AFTER, BEFORE, Report, remarks_on, summarize
from analyzer.findings.compare.pairs import Answer, Pair, compare_sides, match
from analyzer.findings.compare.sides import Side
from analyzer.flnet.comparing import RingRecorder
from analyzer.jobs.analysis import narrow, network_ids, run_engine
from analyzer.model import BulkItem, InputError, Text
from analyzer.model.networks import NetworkChoice
from analyzer.protocols import RULES
from analyzer.protocols.options import Options
from analyzer.protocols.plans import AnyPlan, compare_plan
from analyzer.protocols.results import Analysis

_HARMLESS = ("capture.duplicate", "capture.foreign", "capture.order", "capture.no-unicast")


class Measured(NamedTuple):
    analysis: Analysis
    sides: Sequence[Side]


def measure_capture(items: Iterable[BulkItem], options: Options) -> Measured:
    rings, buses = RingRecorder(), BusRecorder()
    analysis = run_engine(items, options.with_listeners(*rings.listeners, *buses.listeners))
    return Measured(analysis, [*rings.sides(analysis), *buses.sides(analysis)])


def compare_captures(
    before: Measured, after: Measured, network: str | None = None, plan: AnyPlan | None = None
) -> Report:
    captures = before.analysis.capture, after.analysis.capture
    for which, each in ((BEFORE, before), (AFTER, after)):
        if not each.sides:
            diagnosis = each.analysis.diagnosis
            lack = Text("There is nothing to compare in {capture}.", capture=which)
            return Report(
                Answer.UNSURE, in_a_row((lack, diagnosis.summary)), diagnosis.remarks, captures
            )
    choice = NetworkChoice(network)
    choice.require_among(dict.fromkeys(network_ids(before.analysis) + network_ids(after.analysis)))
    old, new = _chosen(before, choice), _chosen(after, choice)
    matched = match(old or before.sides, new or after.sides)
    if not matched:
        raise InputError(
            Text(
                "{first} holds {one} and {second} holds {other}: name two captures of one network",
                first=BEFORE,
                one=(old or before.sides)[0].terms.protocol,
                second=AFTER,
                other=(new or after.sides)[0].terms.protocol,
            )
        )
    pairs = sorted(
        (
            compare_sides(a, b, _names(plan, before, a) or _names(plan, after, b))
            for a, b in matched
        ),
        key=lambda pair: (list(Answer).index(pair.answer), -abs(pair.change_ms)),
    )
    gone = [side.id for side in old if not any(side is pair.before for pair in pairs)]
    added = [side.id for side in new if not any(side is pair.after for pair in pairs)]
    lonely = [
        Text("Only {capture} has the network {network}.", capture=which, network=each)
        for which, ids in ((BEFORE, gone), (AFTER, added))
        for each in ids
    ]
    has_several = len(pairs) + len(lonely) > 1
    answer = pairs[0].answer
    sentences = [_on(pair, summarize(pair)) if has_several else summarize(pair) for pair in pairs]
    sentences += lonely
    if lonely and answer in (Answer.SAME, Answer.UNSURE):
        answer, sentences = Answer.DIFFERENT, [*lonely, *sentences[: len(pairs)]]
    remarks = [
        *sentences[1:],
        *(_on(p, each) if has_several else each for p in pairs for each in remarks_on(p)),
        *_flaws(BEFORE, before.analysis),
        *_flaws(AFTER, after.analysis),
    ]
    if plan and not any(_names(plan, before, a) or _names(plan, after, b) for a, b in matched):
        remarks.append(Text("{file} gave no names to these nodes.", file=plan.file))
    return Report(answer, sentences[0], remarks, captures, pairs, gone, added)


def _chosen(measured: Measured, choice: NetworkChoice) -> list[Side]:
    """None, if the network has another id in this capture."""
    if not any(map(choice.matches, network_ids(measured.analysis))):
        return []
    ids = network_ids(narrow(measured.analysis, choice))
    return [side for side in measured.sides if side.id in ids]


def _names(plan: AnyPlan | None, measured: Measured, side: Side) -> Mapping[int, str]:
    if plan is None or compare_plan(measured.analysis, plan)[1].network != side.id:
        return {}
    return plan.names


def _on(pair: Pair, text: Text) -> Text:
    return Text("{label}: {text}", label=pair.after.id, text=text)


def _flaws(which: Text, analysis: Analysis) -> Iterator[Text]:
    for finding in {finding.rule: finding for finding in analysis.findings}.values():
        rule = RULES[finding.rule]
        if rule.about_capture and rule.id not in _HARMLESS:
            yield Text(
                "A flaw of {capture}: {flaw}.", capture=which, flaw=rule.headline(finding.node)
            )
