"""The words for verdicts, severities and doubt, in every report and in the TUI."""

from analyzer.findings.finding import Severity
from analyzer.findings.results import CaptureReport, Verdict
from analyzer.model import Text, counted

SEVERITY_NAMES = {
    Severity.ERROR: Text("error"),
    Severity.WARNING: Text("warning"),
    Severity.NOTE: Text("note"),
}
VERDICT_WORDS = {
    Verdict.HEALTHY: Text("HEALTHY"),
    Verdict.WARNING: Text("WARNING"),
    Verdict.FAULT: Text("FAULT"),
    Verdict.UNSURE: Text("CANNOT TELL"),
    Verdict.NO_FLNET: Text("NO FL-NET"),
}


def hedged(headline: Text, is_doubtful: bool) -> Text:
    return Text("Possibly: {story}", story=headline) if is_doubtful else headline


def describe_frame_counts(capture: CaptureReport) -> Text:
    """Of the protocols that the capture has."""
    on_rings = counted(capture.frames, "1 FL-net frame", "{count:,} FL-net frames")
    on_buses = counted(capture.devicenet_frames, "1 DeviceNet frame", "{count:,} DeviceNet frames")
    if capture.frames and capture.devicenet_frames:
        return Text("{parts}", parts=(on_rings, on_buses))
    return on_buses if capture.devicenet_frames else on_rings
