"""The stops of a capture and their suspects: as text and JSON, and the words for any form."""

import json
from collections import Counter
from collections.abc import Iterator
from typing import TextIO

from analyzer.findings.episode_words import Names, describe_event, describe_subject, describe_time
from analyzer.model import Moment, Text, counted, epoch_text, milliseconds
from analyzer.report.page import Page
from analyzer.signals.first_out.recorder import MAX_SENDERS, MAX_STOPS
from analyzer.signals.first_out.results import FirstOut, Oddity, Stop, Suspect

HEADERS = (Text("Before the stop"), Text("Frame"), Text("What changed"), Text("Why it stands out"))
SEEN_BEFORE = Text("These changed too, but have also done so without a stop:")
_LISTED_SUSPECTS = 8
_NAMED_TIES = 3
_LITTLE_LEARNED = 2  # times the span before a stop


def title(found: FirstOut) -> Text:
    return Text("First out before {condition}", condition=found.condition)


def answer(found: FirstOut) -> Text:
    if not found.stops:
        return Text("{start} never came true in this capture.", start=found.condition)
    stops = counted(found.stop_count, "1 stop", "{count:,} stops")
    firsts = Counter(
        _subject(each.suspects[0], found.names) for each in found.stops if each.suspects
    )
    if not firsts:
        return Text("{stops}, with nothing unusual before.", stops=stops)
    if len(found.stops) == 1:
        return Text("{stops}. {verdict}", stops=stops, verdict=verdict(found.stops[0], found))
    ranked = tuple(
        Text("{subject} {times}", subject=subject, times=counted(count, "once", "{count:,} times"))
        for subject, count in firsts.most_common(_NAMED_TIES)
    )
    return Text("{stops}. First out: {ranked}.", stops=stops, ranked=ranked)


def remarks(found: FirstOut) -> Iterator[Text]:
    if found.stop_count > len(found.stops):
        yield Text("Only the first {limit} are listed: --from reaches the rest.", limit=MAX_STOPS)
    if found.lacks_senders:
        yield Text("Only the first {limit:,} senders were followed.", limit=MAX_SENDERS)
    if not found.stops:
        return
    learned = max(each.learned_ns for each in found.stops)
    if not learned and len(found.stops) > 1:
        yield Text(
            "The stops follow so closely that no normal running is left to learn from. Pick a "
            "condition that comes true only at a stop, or a shorter --before."
        )
    elif learned < _LITTLE_LEARNED * found.before_ns:
        yield Text(
            "The capture has only {time} of normal running, so ordinary changes may be listed too.",
            time=describe_time(learned),
        )
    else:
        yield Text(
            "Suspects are the changes of the {before} before a stop that were unusual in {time} of "
            "normal running. The first need not be the cause.",
            before=describe_time(found.before_ns),
            time=describe_time(learned),
        )


def heading(number: int, stop: Stop) -> Text:
    words = Text(
        "Stop {number} at {time}, frame {frame}",
        number=number,
        time=Moment(stop.time_ns),
        frame=stop.frame,
    )
    if stop.lasted_ns is None:
        return words
    return Text("{what}, for {time}", what=words, time=describe_time(stop.lasted_ns))


def verdict(stop: Stop, found: FirstOut) -> Text:
    if not stop.suspects:
        return Text(
            "Nothing unusual was sent in the {time} before. The cause may be earlier (--before), "
            "shorter than one rotation or scan, or not on the network.",
            time=describe_time(found.before_ns),
        )
    first = stop.suspects[0]
    return Text(
        "First out: {what}, {time} earlier.",
        what=_change(first, found.names),
        time=describe_time(first.ahead_ns),
    )


def cautions(stop: Stop, names: Names) -> Iterator[Text]:
    if tied := stop.tied:
        subjects = tuple(_subject(each, names) for each in tied[:_NAMED_TIES])
        yield Text(
            "One rotation or scan is too coarse to order these: {subjects} may in truth have come "
            "first.",
            subjects=(*subjects, *["..."] * (len(tied) > _NAMED_TIES)),
        )
    yield from stop.cautions


def row(suspect: Suspect, names: Names) -> tuple[Text, str, Text, Text]:
    return describe_time(suspect.ahead_ns), str(suspect.frame), _change(suspect, names), suspect.why


def _subject(suspect: Suspect, names: Names) -> Text:
    node = describe_subject(suspect.network, suspect.node, names)
    if suspect.address is None:
        return node
    address = str(suspect.address)
    if suspect.name is None:
        return Text("{signal} of {node}", signal=address, node=node)
    signal = Text("{value} ({meaning})", value=suspect.name, meaning=address)
    return Text("{signal} of {node}", signal=signal, node=node)


def _change(suspect: Suspect, names: Names) -> Text:
    if suspect.episode:
        return describe_event(suspect.episode, names)
    subject = _subject(suspect, names)
    old, new = (f"{value} {suspect.unit}".strip() for value in (suspect.previous, suspect.value))
    if suspect.oddity is Oddity.STALL:
        return Text("{signal} stood still at {value}", signal=subject, value=new)
    change = Text("{signal} went from {old} to {new}", signal=subject, old=old, new=new)
    if suspect.lasted_ns is None:
        return change
    return Text("{what} for {time}", what=change, time=describe_time(suspect.lasted_ns))


def write_first_out(page: Page, found: FirstOut) -> None:
    page.paragraph((answer(found), "bold"))
    for remark in remarks(found):
        page.paragraph(remark)
    for number, stop in enumerate(found.stops, 1):
        page.heading(heading(number, stop))
        write_stop(page, stop, found)


def write_stop(page: Page, stop: Stop, found: FirstOut) -> None:
    if not stop.suspects:
        page.paragraph(verdict(stop, found))
    _write_suspects(page, stop.suspects[:_LISTED_SUSPECTS], found.names)
    page.omitted(len(stop.suspects) - _LISTED_SUSPECTS)
    for caution in cautions(stop, found.names):
        page.paragraph(caution)
    if stop.seen_before:
        page.paragraph(SEEN_BEFORE)
        _write_suspects(page, stop.seen_before, found.names)


def _write_suspects(page: Page, suspects: tuple[Suspect, ...], names: Names) -> None:
    for each in suspects:
        _, frame, change, why = row(each, names)
        words = Text("{what} (frame {frame}): {why}", what=change, frame=frame, why=why)
        page.paragraph(words, label=f"{-milliseconds(each.ahead_ns):8,.0f} ms  ")


def write_first_out_json(found: FirstOut, out: TextIO) -> None:
    document = {
        "schema": 1,
        "condition": found.condition,
        "before_ms": milliseconds(found.before_ns),
        "stop_count": found.stop_count,
        "stops": [_stop_json(each, found.names) for each in found.stops],
    }
    out.write(json.dumps(document, indent=2) + "\n")


def _stop_json(stop: Stop, names: Names) -> dict[str, object]:
    tied = stop.tied
    return {
        "frame": stop.frame,
        "time_epoch": epoch_text(stop.time_ns),
        "duration_ms": None if stop.lasted_ns is None else milliseconds(stop.lasted_ns),
        "learned_ms": milliseconds(stop.learned_ns),
        "suspects": [_suspect_json(it) | {"may_be_first": it in tied} for it in stop.suspects],
        "omitted": stop.omitted,
        "seen_before": list(map(_suspect_json, stop.seen_before)),
        "cautions": list(map(str, cautions(stop, names))),
    }


def _suspect_json(suspect: Suspect) -> dict[str, object]:
    return {
        "address": suspect.address and str(suspect.address),
        "name": suspect.name,
        "event": suspect.episode and suspect.episode.kind,
        "network": suspect.network,
        "node": suspect.node,
        "previous": suspect.previous,
        "value": suspect.value,
        "frame": suspect.frame,
        "time_epoch": epoch_text(suspect.time_ns),
        "before_ms": milliseconds(suspect.ahead_ns),
        "duration_ms": None if suspect.lasted_ns is None else milliseconds(suspect.lasted_ns),
        "reason": suspect.oddity,
        "why": str(suspect.why),
    }
