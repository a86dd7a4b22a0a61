"""A comparison in plain words: the answer first, then what limits it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from analyzer.findings.check.results import in_a_row
from analyzer.findings.check.verdict import name_nodes
from analyzer.findings.compare.causes import IDENTITY, Share, Why
from analyzer.findings.compare.differences import Difference, in_both, troubles
from analyzer.findings.compare.pairs import Answer, Pair
from analyzer.findings.compare.sides import Side, What
from analyzer.findings.results import CaptureReport
from analyzer.model import Text, counted, translatable

_MOST_TOLD = 3
BEFORE, AFTER = Text("the first capture"), Text("the second capture")
LABELS = {
    What.NETWORK: Text("network"),
    What.MISSING: Text("member"),
    What.NEW: Text("member"),
    What.MASTER: Text("master"),
    What.BITRATE: Text("bit rate"),
    What.MFT: Text("frame interval (MFT)"),
    What.MAC: Text("MAC address"),
    What.SERIAL: Text("serial number"),
    What.VENDOR: Text("vendor"),
    What.MODEL: Text("model"),
    What.PRODUCT_CODE: Text("product code"),
    What.REVISION: Text("revision"),
    What.TOKEN_MODE: Text("token mode"),
    What.CONNECTIONS: Text("connections"),
    What.AREAS: Text("areas"),
    What.INPUT_SIZE: Text("input bytes"),
    What.OUTPUT_SIZE: Text("output bytes"),
    What.TW: Text("token watchdog (TW)"),
    What.EPR: Text("EPR"),
    What.IP: Text("IP address"),
    What.NAME: Text("name"),
    What.MESSAGES: Text("message rate"),
    What.HOLD: Text("hold time"),
    What.POLL_RESPONSE: Text("response to polls"),
    What.PAUSE: Text("pause between scans"),
    What.FAULT: Text("problem"),
    What.LOAD: Text("bus load"),
    What.RESPONSE: Text("response time"),
}
_SOURCES = {
    Why.NEW: translatable("{node}, which is a new member"),
    Why.MISSING: translatable("{node}, which is missing"),
    Why.UNIT: translatable("{node}, which is a new unit"),
    Why.DATA: translatable("{node}, whose data has another size"),
    Why.MESSAGES: translatable("{node}, which sends messages at another rate"),
    Why.OWN_TIME: translatable("{node}, whose settings are the same"),
    Why.PAUSE: translatable("the master's pause between scans"),
    Why.INTERVAL: translatable(
        "{node}, whose MFT moved the ring's frame interval from {old} to {new} ms"
    ),
    Why.TOKEN_MODE: translatable("the change of token mode"),
    Why.BITRATE: translatable("the change of bit rate"),
}
_OF_SEVERAL = {
    Why.MESSAGES: translatable("the change in message rates"),
    Why.INTERVAL: translatable(
        "the ring's frame interval (MFT), which went from {old} to {new} ms"
    ),
}


@dataclass(frozen=True)
class Report:
    answer: Answer
    summary: Text
    remarks: Sequence[Text]
    captures: tuple[CaptureReport, CaptureReport]
    pairs: Sequence[Pair] = ()
    """The one that changed most first."""
    gone: Sequence[str] = ()
    added: Sequence[str] = ()
    """The ids of networks that only one capture has."""


def name_node(pair: Pair, node: int | None) -> Text:
    if node is not None and node in pair.names:
        return Text("node {node} ({name})", node=node, name=pair.names[node])
    return Text("node {node}", node=node)


def summarize(pair: Pair) -> Text:
    if pair.answer is Answer.UNRELATED:
        return Text(
            "These look like two different networks: few nodes have the same number, unit and "
            "data in both. Check that you named the right files."
        )
    if pair.answer is Answer.UNSURE:
        return _why_unsure(pair) or Text(
            "No difference was found, but only a change of over {time:.1f} ms would show. Capture "
            "for longer.",
            time=pair.margin_ms,
        )
    if pair.answer is Answer.SAME:
        return Text("Nothing differs by more than noise.")
    told = _leading_shares(pair)
    sentences = [_describe_change(pair, told)] if pair.change_ms else []
    covered = [each for share in told for each in share.differences]
    rest = [each for each in pair.differences if not each.is_effect and each not in covered]
    rest.sort(key=lambda each: each.story is None or each.before is None or bool(each.before.data))
    rest = rest or ([] if sentences else list(pair.differences))
    shown = rest[: _MOST_TOLD - 1]
    sentences += [describe(pair, each) for each in shown]
    if more := len(rest) - len(shown):
        sentences.append(
            counted(more, "1 more difference follows.", "{count} more differences follow.")
        )
    return in_a_row(sentences)


def _leading_shares(pair: Pair) -> list[Share]:
    """Those that make up the change. None, if together they explain less than half of it."""
    change = pair.change_ms
    shares = [share for share in pair.shares if abs(share.change_ms) > abs(change) / 20]
    total = sum(share.change_ms for share in shares)
    return shares[:_MOST_TOLD] if change and 0.5 <= total / change <= 2 else []


def _describe_change(pair: Pair, shares: list[Share]) -> Text:
    size = abs(pair.change_ms)
    if pair.change_ms > 0:
        change = Text("{time:,.1f} ms slower", time=size)
    else:
        change = Text("{time:,.1f} ms faster", time=size)
    if not shares:
        if any(not each.is_effect for each in pair.differences):
            return Text("{change}.", change=change)
        return Text("{change}, but the captures cannot tell through which node.", change=change)
    source, part = _source(pair, shares[0]), shares[0].change_ms / pair.change_ms
    if len(shares) == 1 and part >= 0.85:
        return Text("{change}, all from {source}.", change=change, source=source)
    if len(shares) == 1:
        return Text("{change}, mostly from {source}.", change=change, source=source)
    parts = [
        Text("{time:+,.1f} ms from {source}.", time=each.change_ms, source=_source(pair, each))
        for each in shares
    ]
    return Text("{change}: {parts}", change=change, parts=in_a_row(parts))


def _source(pair: Pair, share: Share) -> Text:
    template = _SOURCES[share.why]
    if share.node is None:
        template = _OF_SEVERAL.get(share.why, template)
    if share.why is Why.OWN_TIME and not _shows_same_unit(pair, share.node):
        return name_node(pair, share.node)
    old, new = (f"{side.interval_ms:.1f}" for side in (pair.before, pair.after))
    return Text(template, node=name_node(pair, share.node), old=old, new=new)


def _shows_same_unit(pair: Pair, node: int | None) -> bool:
    """With the same settings, too."""
    if node is None or any(
        e.node == node and not e.change_ms and not e.story for e in pair.differences
    ):
        return False
    return _is_identified(pair, node)


def _is_identified(pair: Pair, node: int) -> bool:
    both = [side.members[node].settings for side in (pair.before, pair.after)]
    return any(all(each.get(what) for each in both) for what in (What.MAC, What.SERIAL))


def describe(pair: Pair, difference: Difference) -> Text:
    """One whole sentence."""
    what, node = difference.what, name_node(pair, difference.node)
    old, new = (value.words if value else "" for value in (difference.before, difference.after))
    if difference.story is not None:
        which = BEFORE if difference.before and difference.before.data else AFTER
        return Text("Only in {capture}: {story}", capture=which, story=difference.story.headline)
    if what is What.MISSING:
        return Text("Missing now: {node}.", node=node)
    if what is What.NEW:
        return Text("New member: {node}.", node=node)
    label = label_of(difference)
    values = {"label": label, "node": node, "old": old, "new": new}
    if difference.node is None:
        return Text("The {label} went from {old} to {new}.", **values)
    if what in IDENTITY[:2]:
        return Text("A new unit is at {node}: its {label} went from {old} to {new}.", **values)
    return Text("The {label} of {node} went from {old} to {new}.", **values)


def label_of(difference: Difference) -> Text:
    label = LABELS[difference.what]
    if difference.service:
        return Text("{title} ({name})", title=label, name=difference.service)
    return label


def _sides(pair: Pair) -> tuple[tuple[Text, Side], ...]:
    return (BEFORE, pair.before), (AFTER, pair.after)


def _why_unsure(pair: Pair) -> Text | None:
    """Why the times cannot be compared."""
    if pair.margin_ms is not None:
        return None
    for capture, side in _sides(pair):
        if side.unjudged:
            return Text(
                "The times in {capture} cannot be used. {why}", capture=capture, why=side.unjudged
            )
    capture, side = min(_sides(pair), key=lambda each: each[1].all_cycles.count)
    return Text(
        "Times were not compared, since {capture} holds only {cycles}. Capture the running "
        "network for some seconds.",
        capture=capture,
        cycles=counted(side.all_cycles.count, *side.terms.cycles),
    )


def remarks_on(pair: Pair) -> Iterator[Text]:
    before, after = pair.before, pair.after
    if before.cycle and after.cycle and pair.margin_ms is not None:
        times = {
            "cycle": before.terms.cycle,
            "old": before.cycle.mean_ms,
            "new": after.cycle.mean_ms,
        }
        if pair.change_ms:
            yield Text("{cycle}: {old:,.1f} ms before, {new:,.1f} ms after.", **times)
        else:
            yield Text(
                "{cycle}: {old:,.1f} ms before, {new:,.1f} ms after. A change of under "
                "{margin:,.1f} ms counts as noise.",
                margin=pair.margin_ms,
                **times,
            )
    elif pair.answer is not Answer.UNSURE and (why := _why_unsure(pair)):
        yield why
    earlier = troubles(before)
    lasting = [story for key, story in troubles(after).items() if key in earlier]
    for story in lasting[:_MOST_TOLD]:
        yield Text("In both captures: {story}", story=story.headline)
    if pair.undecided:
        yield Text(
            "Only one capture shows {nodes}, but the other is too short to prove an absence.",
            nodes=name_nodes(pair.undecided),
        )
    if unknown := [node for node in in_both(before, after) if not _is_identified(pair, node)]:
        yield Text(
            "A replaced unit would not show at {nodes}: that takes its MAC address or serial "
            "number in both captures.",
            nodes=name_nodes(unknown),
        )
    for capture, side in _sides(pair):
        if side.steady_from:
            yield Text(
                "In {capture}, times count from frame {frame:,}, after the last node came or went.",
                capture=capture,
                frame=side.steady_from,
            )
        if not side.sees_messages:
            yield Text(
                "Message rates were not compared, since {capture} lacks the 1:1 messages.",
                capture=capture,
            )
