"""Runs `flnet capture`: records, and tells the terminal, the hook and the metrics what happens."""

import sys
import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import dataclass
from datetime import tzinfo
from pathlib import Path

from analyzer.cli.following import stopping_on_signal
from analyzer.cli.status_line import StatusLine
from analyzer.cli.streams import outliving
from analyzer.findings.ignoring import describe_ignored
from analyzer.flnet.model.turns import Hold
from analyzer.jobs.live.interface import LiveCapture
from analyzer.jobs.live.piped import PipeRecording
from analyzer.jobs.recording.hook import Hook
from analyzer.jobs.recording.incidents import Incidents
from analyzer.jobs.recording.plan import IncidentPlan
from analyzer.jobs.recording.recorder import Recorder
from analyzer.model import FileStart, InputError, Item, Text
from analyzer.model.listeners import Listener
from analyzer.protocols.options import Options
from analyzer.protocols.results import Analysis
from analyzer.report.announcements import Announcement, write_line
from analyzer.report.capture_text import describe_end, describe_progress

Source = LiveCapture | PipeRecording


@dataclass(frozen=True)
class Outlets:
    """Who is told, besides the terminal."""

    command: list[str] | None
    metrics_file: Path | None
    metrics_port: str | None
    budget_bytes: int | None


def record(source: Source, plan: IncidentPlan, settings: Options, outlets: Outlets) -> None:
    status = StatusLine(plan.zone)
    source.on_note = status.note
    with ExitStack() as stack:
        stack.enter_context(closing(status))
        stack.enter_context(stopping_on_signal(source.stop, outlives_terminal=True))
        publishers = _open_publishers(outlets, status, stack)
        hook = Hook(outlets.command, status.note, plan.zone) if outlets.command else None
        feeds: list[Callable[[Item], None]] = []
        if publishers:
            from analyzer.jobs.recording.metrics import Metrics

            metrics = Metrics(source.name, plan.folder.parent, outlets.budget_bytes, hook)
            settings = settings.with_listeners(Listener(Hold, metrics.hear))
            feeds.append(metrics.feed)
        announce = _announcing(hook, status, plan.zone)
        recorder = Recorder(plan, source.interfaces, settings, status.note, announce, True)

        def publish(analysis: Analysis | None) -> None:
            text = metrics.exposition(source.totals, recorder, analysis)
            for each in publishers:
                each(text)

        if publishers:
            recorder.lookout.on_snapshot = publish
            publish(None)
            stack.callback(lambda: publish(recorder.analysis))
        if hook:
            stack.callback(hook.close)
        stack.enter_context(closing(recorder))
        incidents = recorder.incidents if plan.triggers else None
        _follow(source, [*feeds, recorder.feed], status, incidents)
    _sum_up(source, recorder.analysis, incidents, hook, status)


def _open_publishers(
    outlets: Outlets, status: StatusLine, stack: ExitStack
) -> list[Callable[[bytes], None]]:
    if outlets.metrics_file is None and outlets.metrics_port is None:
        return []
    from analyzer.jobs.recording.metrics_outlets import MetricsFile, MetricsPort, parse_port

    publishers: list[Callable[[bytes], None]] = []
    if outlets.metrics_file is not None:
        publishers.append(MetricsFile(outlets.metrics_file, status.note).publish)
    if outlets.metrics_port is not None:
        port = stack.enter_context(closing(MetricsPort(parse_port(outlets.metrics_port))))
        publishers.append(port.publish)
    return publishers


def _announcing(
    hook: Hook | None, status: StatusLine, zone: tzinfo | None
) -> Callable[[Announcement], None]:
    out = outliving(sys.stdout, lambda _: True)  # a log that is gone or full ends no recording

    def announce(told: Announcement) -> None:
        if hook:  # first, since a terminal can block
            hook.offer(told)
        if told.kind != "incident":  # those are among the notes
            with status.aside():
                write_line(told, out, zone)

    return announce


def _follow(
    source: Source,
    feeds: list[Callable[[Item], None]],
    status: StatusLine,
    incidents: Incidents | None,
) -> None:
    began = time.monotonic()
    with closing(iter(source)) as items:
        for item in items:
            if isinstance(item, FileStart):
                began = time.monotonic()
                status.note(Text("Recording from {name}. Ctrl-C stops.", name=source.name))
            for feed in feeds:
                feed(item)
            if status.is_due:
                count = incidents.count if incidents else None
                status.show(describe_progress(source.totals, time.monotonic() - began, count))


def _sum_up(
    source: Source,
    analysis: Analysis | None,
    incidents: Incidents | None,
    hook: Hook | None,
    status: StatusLine,
) -> None:
    counts = (incidents.count, incidents.unsaved) if incidents else None
    lines = list(describe_end(source.totals, counts))
    if analysis and analysis.ignoring:
        lines += describe_ignored(analysis.ignoring, analysis.ignored)
    if hook:
        lines.append(hook.describe())
    for line in lines:
        status.note(line)
    if deleted := source.totals.deleted:
        raise InputError(
            Text("{count:,} of these packets are lost: their file was deleted", count=deleted)
        )
