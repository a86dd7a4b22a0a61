"""A timed handshake as text and JSON, and the words that go with it in any form."""

import json
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TextIO

from analyzer.model import Moment, Text, counted, epoch_text, milliseconds
from analyzer.report.page import Page
from analyzer.signals.changes import Refresh
from analyzer.signals.delays import Delay, Handshake

NUMBER_COLUMNS = (1, 2, 3)


class CaseList(NamedTuple):
    title: Text
    headers: Sequence[Text]
    rows: list[tuple[Text | str, ...]]
    omitted: int


def title(delay: Delay) -> Text:
    return Text("From {start} to {end}", start=delay.conditions[0], end=delay.conditions[1])


def answer(delay: Delay) -> Text:
    if delay.count:
        return Text(
            "{handshakes}: least {least:,.1f} ms, mean {mean:,.1f} ms, most {most:,.1f} ms.",
            handshakes=counted(delay.count, "1 handshake", "{count:,} handshakes"),
            least=milliseconds(delay.least_ns),
            mean=milliseconds(delay.total_ns // delay.count),
            most=milliseconds(delay.worst[0].length_ns),
        )
    if delay.unanswered.count or delay.untimed.count or delay.cut_off:
        return Text("No handshake could be timed.")
    return Text("{start} never came true in this capture.", start=delay.conditions[0])


def remarks(delay: Delay) -> Iterator[Text]:
    if delay.unanswered.count:
        yield counted(
            delay.unanswered.count, "1 was never answered.", "{count:,} were never answered."
        )
    if delay.untimed.count:
        yield counted(
            delay.untimed.count,
            "1 is left out, because the capture cannot tell.",
            "{count:,} are left out, because the capture cannot tell.",
        )
    if delay.cut_off:
        yield Text(
            "The capture ends {time:,.1f} ms after the last one began (frame {frame}), too soon to "
            "judge it.",
            time=milliseconds(delay.cut_off.length_ns),
            frame=delay.cut_off.first_frame,
        )
    if delay.count:
        yield from _coarseness(delay)


def _coarseness(delay: Delay) -> Iterator[Text]:
    refreshes = delay.refreshes[0] | delay.refreshes[1]
    sendings = tuple(_sending(*each) for each in refreshes.items() if each[1].period_ns != 0)
    longer, shorter = map(milliseconds, delay.coarseness_ns)
    if longer or shorter:
        yield Text(
            "These are times between frames, and {sendings}. Inside the devices, each delay may "
            "have been about {shorter:,.1f} ms shorter or {longer:,.1f} ms longer.",
            sendings=sendings,
            shorter=shorter,
            longer=longer,
        )
    elif sendings:
        yield Text("These are times between frames, and {sendings}.", sendings=sendings)


def _sending(name: str, refresh: Refresh) -> Text:
    if refresh.period_ns is None:
        return Text("{name} is sent when it changes", name=name)
    time = milliseconds(refresh.period_ns)
    return Text("{name} is sent every {time:,.1f} ms", name=name, time=time)


def case_lists(delay: Delay) -> Iterator[CaseList]:
    begin = Text("Time"), Text("Frame")
    if delay.worst:
        headers = *begin, Text("Answer"), Text("Delay")
        yield CaseList(Text("The longest"), headers, list(map(_row, delay.worst)), 0)
    if cases := delay.unanswered.first:
        headers = *begin, Text("Until frame"), Text("Waited")
        rows = list(map(_row, cases))
        yield CaseList(Text("Never answered"), headers, rows, delay.unanswered.count - len(rows))
    if cases := delay.untimed.first:
        rows = [(*_row(case)[:3], "", case.blank.describe()) for case in cases if case.blank]
        columns = *begin, Text("Until frame"), Text("Delay"), Text("Why")
        yield CaseList(Text("Left out"), columns, rows, delay.untimed.count - len(rows))


def _row(case: Handshake) -> tuple[Text | str, ...]:
    return (
        Text("{time}", time=Moment(case.start_ns)),
        str(case.first_frame),
        str(case.last_frame),
        Text("{time:,.1f} ms", time=milliseconds(case.length_ns)),
    )


def write_delay(page: Page, delay: Delay) -> None:
    page.paragraph(title(delay))
    page.paragraph((answer(delay), "bold"))
    for remark in remarks(delay):
        page.paragraph(remark)
    for each in case_lists(delay):
        page.heading(each.title)
        page.table(each.headers, each.rows, NUMBER_COLUMNS)
        if each.omitted:
            page.paragraph(Text("... and {count:,} more", count=each.omitted))


def write_delay_json(delay: Delay, out: TextIO) -> None:
    count, (longer, shorter) = delay.count, delay.coarseness_ns
    figures = {
        "from": delay.conditions[0],
        "to": delay.conditions[1],
        "count": count,
        "min_ms": milliseconds(delay.least_ns) if count else None,
        "mean_ms": milliseconds(delay.total_ns // count) if count else None,
        "max_ms": milliseconds(delay.worst[0].length_ns) if count else None,
        "unanswered": delay.unanswered.count,
        "left_out": delay.untimed.count,
        "from_period_ms": milliseconds(longer) if longer else None,
        "to_period_ms": milliseconds(shorter) if shorter else None,
        "worst_cases": list(map(_case_json, delay.worst)),
        "unanswered_cases": list(map(_case_json, delay.unanswered.first)),
        "left_out_cases": list(map(_case_json, delay.untimed.first)),
        "cut_off": delay.cut_off and _case_json(delay.cut_off),
    }
    out.write(json.dumps({"schema": 1, "delay": figures}, indent=2) + "\n")


def _case_json(case: Handshake) -> dict[str, object]:
    return {
        "first_frame": case.first_frame,
        "last_frame": case.last_frame,
        "start_time": epoch_text(case.start_ns),
        **({"reason": case.blank.lack} if case.blank else {"ms": milliseconds(case.length_ns)}),
    }
