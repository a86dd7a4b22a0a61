"""What a report was made from, and by what."""

from collections.abc import Iterator, Mapping
from datetime import tzinfo

from analyzer.findings.results import CaptureReport
from analyzer.findings.wording import describe_frame_counts
from analyzer.model import Text, counted, to_datetime
from analyzer.report.html.blocks import Block, Cell, Heading, Remark, Table
from analyzer.version import __version__


def sources(
    capture: CaptureReport | None, sha256: Mapping[str, str], zone: tzinfo | None
) -> Iterator[Block]:
    yield Heading(Text("Sources"))
    if capture is not None:
        yield from capture_files(capture, sha256, zone)
    yield made_by()


def made_by() -> Block:
    return Remark(Text("Made by flnet {version}.", version=__version__))


def capture_files(
    capture: CaptureReport, sha256: Mapping[str, str], zone: tzinfo | None
) -> Iterator[Block]:
    unknown = Text("not known: it was not read to its end")
    rows = [
        (Cell(name, "anywhere"), Cell(sha256.get(name, unknown), "digest"))
        for name in capture.files
    ]
    if rows:
        yield Table((Cell(Text("Capture")), Cell("SHA-256")), rows)
    yield Remark(describe_extent(capture, zone))


def describe_extent(capture: CaptureReport, zone: tzinfo | None) -> Text:
    if capture.start_ns is None or capture.end_ns is None:
        return Text("The capture holds no packets.")
    start, end = (to_datetime(time, zone) for time in (capture.start_ns, capture.end_ns))
    return Text(
        "{packets}, {frames}, from {start} to {end}.",
        packets=counted(capture.packets, "1 packet", "{count:,} packets"),
        frames=describe_frame_counts(capture),
        start=start.isoformat(" ", "seconds"),
        end=end.isoformat(" ", "seconds"),
    )
