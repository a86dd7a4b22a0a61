"""What `flnet capture` says as it runs, and at its end."""

from collections.abc import Iterator
from datetime import timedelta

from analyzer.capture.live.messages import Totals
from analyzer.model import Text, counted


def describe_progress(totals: Totals, seconds: float, incidents: int | None) -> Text:
    facts = [
        _packets(totals.kept),
        Text("{count:,} dropped", count=totals.dropped),
        _size(totals.file_bytes),
    ]
    if totals.overflows:
        facts.insert(2, counted(totals.overflows, "1 overflow", "{count:,} overflows"))
    if incidents is not None:
        facts.append(counted(incidents, "1 incident", "{count:,} incidents"))
    if not totals.has_link:
        facts.insert(0, Text("NO LINK"))
    return Text("{time}  {facts}", time=timedelta(seconds=int(seconds)), facts=tuple(facts))


def describe_end(totals: Totals, incidents: tuple[int, int] | None) -> Iterator[Text]:
    """`incidents` is how many there were, and how many of them found no room."""
    yield Text(
        "Recorded {packets}; {dropped:,} were dropped.",
        packets=_packets(totals.kept),
        dropped=totals.dropped,
    )
    if totals.overflows:
        yield Text(
            "The CAN adapter overflowed {times}, and lost an unknown number of frames.",
            times=counted(totals.overflows, "once", "{count:,} times"),
        )
    size = _size(totals.file_bytes)
    if totals.files > 1:
        yield Text(
            "{count:,} files hold {size}; the last is {path}.",
            count=totals.files,
            size=size,
            path=totals.file,
        )
    else:
        yield Text("{path} holds {size}.", path=totals.file, size=size)
    if totals.ignored:
        yield Text(
            "Left out {packets} of other traffic; --all keeps it.", packets=_packets(totals.ignored)
        )
    if incidents is not None:
        count, unsaved = incidents
        yield Text(
            "Incidents: {saved:,} saved, {unsaved:,} not saved.",
            saved=count - unsaved,
            unsaved=unsaved,
        )
    if totals.skipped:
        yield Text(
            "The analysis fell behind: {packets} were recorded, but not checked for events.",
            packets=_packets(totals.skipped),
        )


def _packets(count: int) -> Text:
    return counted(count, "1 packet", "{count:,} packets")


def _size(size: int) -> Text:
    if size < 1_000_000:
        return Text("{size:.1f} kB", size=size / 1e3)
    return Text("{size:,.1f} MB", size=size / 1e6)
