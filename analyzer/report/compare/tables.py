"""A comparison in words and rows, for the text and the page alike."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from analyzer.findings.check.verdict import name_nodes
from analyzer.findings.compare.answer import LABELS, describe, label_of
from analyzer.findings.compare.differences import can_compare_rates, in_both, load_value, rate
from analyzer.findings.compare.measures import Measure
from analyzer.findings.compare.pairs import Answer, Pair
from analyzer.findings.compare.sides import Value, What
from analyzer.model import Text, counted

ANSWER_WORDS = {
    Answer.UNRELATED: Text("OTHER NETWORK"),
    Answer.SLOWER: Text("SLOWER"),
    Answer.FASTER: Text("FASTER"),
    Answer.DIFFERENT: Text("DIFFERENT"),
    Answer.UNSURE: Text("CANNOT TELL"),
    Answer.SAME: Text("SAME"),
}
_ORDER = list(What)
_SETTINGS = _ORDER[_ORDER.index(What.MASTER) : _ORDER.index(What.MESSAGES)]
_WHO = Text("Node"), Text("Name")
_SIDES = Text("Before"), Text("After")
_TIMES = Text("Before ms"), Text("After ms"), Text("Change ms")

Words = Text | str


class Row(NamedTuple):
    cells: Sequence[Words]
    differs: bool = False
    times: tuple[float, float] | None = None
    """Before and after, for a bar."""


class Section(NamedTuple):
    title: Text
    remarks: Sequence[Text] = ()
    headers: Sequence[Text] = ()
    rows: Sequence[Row] = ()
    numeric: Sequence[int] = ()


def sections(pair: Pair) -> Iterator[Section]:
    if faults := [describe(pair, each) for each in pair.differences if each.story]:
        yield Section(Text("Problems"), [*faults, Text("'flnet analyze' explains them.")])
    yield _members(pair)
    yield _settings(pair)
    yield _cycles(pair)
    for section in (_node_times(pair), _rates(pair), _responses(pair)):
        if section.rows:
            yield section


def _members(pair: Pair) -> Section:
    old, new = len(pair.before.members), len(pair.after.members)
    changes = [describe(pair, e) for e in pair.differences if e.what in (What.MISSING, What.NEW)]
    if pair.before.members.keys() == pair.after.members.keys() and new:
        count = Text("The same in both: {nodes}.", nodes=name_nodes(pair.after.members))
    else:
        count = Text("{old} before, {new} after.", old=old, new=new)
    return Section(Text("Members"), [count, *changes])


def _words(value: Value | None) -> Words:
    return "-" if value is None else value.words


def _who(pair: Pair, node: int | None) -> tuple[Words, Words]:
    return ("-", "") if node is None else (str(node), pair.names.get(node, ""))


def _settings(pair: Pair) -> Section:
    rows = [
        Row((*_who(pair, each.node), label_of(each), _words(each.before), _words(each.after)))
        for each in pair.differences
        if each.what in _SETTINGS
    ]
    remarks = [] if rows else [Text("The same, in all that both captures show.")]
    return Section(Text("Settings"), remarks, (*_WHO, Text("Setting"), *_SIDES), rows, (0,))


def _number(time: float | None) -> str:
    return "-" if time is None else f"{time:,.2f}"


def _cycles(pair: Pair) -> Section:
    rows = []
    for title, side in zip(_SIDES, (pair.before, pair.after), strict=True):
        every = side.all_cycles
        times = (
            side.cycle.mean_ms if side.cycle else None,
            every.min_ms,
            every.mean_ms,
            every.max_ms,
        )
        count = counted(every.count, *side.terms.cycles)
        load = load_value(side)
        rows.append(Row((title, count, *map(_number, times), load.words if load else "")))
    headers = (
        Text("Capture"),
        Text("Count"),
        Text("Usual ms"),
        Text("Min ms"),
        Text("Mean ms"),
        Text("Max ms"),
        Text("Bus load"),
    )
    return Section(pair.after.terms.cycle, (), headers, rows, range(1, len(headers)))


def _mark(pair: Pair, what: What, node: int | None, service: str | None = None) -> Words:
    for each in pair.differences:
        if (each.what, each.node, each.service) == (what, node, service):
            return Text("effect") if each.is_effect else Text("differs")
    return ""


def _time_row(lead: Sequence[Words], old: Measure | None, new: Measure | None, mark: Words) -> Row:
    means = [each.mean_ms if each else None for each in (old, new)]
    change = f"{round(new.mean_ms - old.mean_ms, 2) + 0.0:+,.2f}" if old and new else "-"
    cells = (*lead, *map(_number, means), change, mark)
    return Row(cells, bool(mark), (means[0] or 0, means[1] or 0))


def _node_times(pair: Pair) -> Section:
    before, after, what = pair.before, pair.after, pair.after.terms.time
    rows = []
    for node in sorted(before.members.keys() | after.members.keys()):
        old, new = (s.members[node].time if node in s.members else None for s in (before, after))
        if old or new:
            rows.append(_time_row(_who(pair, node), old, new, _mark(pair, what, node)))
    if before.pause and after.pause:
        lead = _who(pair, after.master)[0], LABELS[What.PAUSE]
        mark = _mark(pair, What.PAUSE, after.master)
        rows.append(_time_row(lead, before.pause, after.pause, mark))
    title = Text("Hold time") if what is What.HOLD else Text("Response to polls")
    return Section(title, (), (*_WHO, *_TIMES, Text("Result")), rows, (0, 2, 3, 4))


def _rates(pair: Pair) -> Section:
    before, after = pair.before, pair.after
    rows = []
    for node in in_both(before, after) if can_compare_rates(before, after) else ():
        if any(side.members[node].sent for side in (before, after)):
            rates = (rate(side.members[node].sent, side).words for side in (before, after))
            mark = _mark(pair, What.MESSAGES, node)
            rows.append(Row((*_who(pair, node), *rates, mark), bool(mark)))
    return Section(Text("Messages sent"), (), (*_WHO, *_SIDES, Text("Result")), rows, (0, 2, 3))


def _responses(pair: Pair) -> Section:
    old, new = pair.before.responses, pair.after.responses
    rows = [
        _time_row(
            (*_who(pair, key[0]), key[1]),
            old.get(key),
            new.get(key),
            _mark(pair, What.RESPONSE, *key),
        )
        for key in sorted(old.keys() | new.keys())
    ]
    headers = (*_WHO, Text("Service"), *_TIMES, Text("Result"))
    return Section(Text("Response times"), (), headers, rows, (0, 3, 4, 5))


def title_of(pair: Pair) -> Text:
    if pair.before.id == pair.after.id:
        return Text("Network {id}", id=pair.after.id)
    return Text("Network {id}, before {old}", id=pair.after.id, old=pair.before.id)
