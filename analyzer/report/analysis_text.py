"""The head of the health report: the answer first, then the findings."""

from analyzer.findings.results import CaptureReport, Outcome, Verdict
from analyzer.findings.rule import Catalogue
from analyzer.findings.wording import VERDICT_WORDS, describe_frame_counts
from analyzer.model import SECOND, Text, counted, time_of_day, to_datetime
from analyzer.report.findings_text import MAX_TOLD, write_findings
from analyzer.report.page import Page

_VERDICT_STYLES = {Verdict.HEALTHY: "bold green", Verdict.FAULT: "bold red"}


def write_head(page: Page, analysis: Outcome, rules: Catalogue, most: int = MAX_TOLD) -> None:
    _write_verdict(page, analysis)
    page.blank()
    _write_capture(page, analysis.capture)
    write_findings(page, analysis, rules, most)


def _write_verdict(page: Page, analysis: Outcome) -> None:
    diagnosis = analysis.diagnosis
    word = Text("{verdict}: ", verdict=VERDICT_WORDS[diagnosis.verdict])
    style = _VERDICT_STYLES.get(diagnosis.verdict, "bold yellow")
    page.paragraph((word, style), (diagnosis.summary, "bold"))
    if diagnosis.stories and analysis.has_several_networks:
        page.paragraph(Text("This is on {network}.", network=diagnosis.stories[0].cause.network))
    if (more := len(diagnosis.stories) - 1) > 0:
        page.paragraph(counted(more, "1 more problem follows.", "{count} more problems follow."))
    for remark in diagnosis.remarks:
        page.paragraph(remark)


def _write_capture(page: Page, capture: CaptureReport) -> None:
    files = capture.files
    page.paragraph(
        Text(
            "{source}: {packets}, {frames}",
            source=files[0] if len(files) == 1 else Text("{count} files", count=len(files)),
            packets=counted(capture.packets, "1 packet", "{count:,} packets"),
            frames=describe_frame_counts(capture),
        )
    )
    if capture.start_ns is not None and capture.end_ns is not None:
        start, end = (to_datetime(time, page.zone) for time in (capture.start_ns, capture.end_ns))
        offset = f"{start:%z}"
        page.paragraph(
            Text(
                "{date} {start} to {end_date}{end} (UTC{offset}), {duration}",
                date=f"{start:%Y-%m-%d}",
                start=time_of_day(capture.start_ns, page.zone),
                end_date=f"{end:%Y-%m-%d} " if end.date() != start.date() else "",
                end=time_of_day(capture.end_ns, page.zone),
                offset=f"{offset[:3]}:{offset[3:5]}",
                duration=_duration(capture.end_ns - capture.start_ns),
            )
        )


def _duration(span: int) -> Text:
    minutes, seconds = divmod(span // SECOND, 60)
    if minutes < 2:
        return Text("{seconds:.3f} s", seconds=span / SECOND)
    if minutes < 60:
        return Text("{minutes} min {seconds} s", minutes=minutes, seconds=seconds)
    return Text("{hours:,} h {minutes} min", hours=minutes // 60, minutes=minutes % 60)
