"""`flnet capture`"""

import time
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Annotated

import typer

from analyzer.capture.drafts import blaming
from analyzer.capture.export import refuse_input
from analyzer.capture.live.recording import RecordingPlan
from analyzer.cli import live_options, options
from analyzer.cli.following import stopping_on_signal
from analyzer.cli.live_options import parse_bytes, parse_seconds
from analyzer.cli.status_line import StatusLine
from analyzer.jobs.live.interface import LiveCapture
from analyzer.jobs.live.piped import PipeRecording
from analyzer.jobs.recording.recorder import IncidentPlan, Recorder
from analyzer.jobs.recording.triggers import Triggers
from analyzer.model import SECOND, FileStart, InputError, Text
from analyzer.model.times import parse_zone
from analyzer.protocols.options import Options
from analyzer.report.capture_text import describe_end, describe_progress

_SMALLEST_FILE = 10_000
_SMALLEST_BUDGET = 1_000_000
_FILES_IN_A_BUDGET = 10


def capture(
    interface: Annotated[
        str,
        typer.Option(
            "-i",
            "--interface",
            metavar="IFACE",
            help="Listen on this interface or CAN adapter (can0, slcan:COM3), or read - or a "
            "named pipe.",
        ),
    ],
    path: Annotated[
        Path, typer.Option("-w", "--write", metavar="FILE", help="The pcapng file to write.")
    ],
    backend: live_options.BackendOption = None,
    bitrate: options.Bitrate = None,
    allow_ack: live_options.AllowAck = False,
    duration: live_options.Duration = None,
    count: Annotated[
        int | None, typer.Option("-c", "--count", min=1, metavar="N", help="Stop after N packets.")
    ] = None,
    keep_all: Annotated[
        bool, typer.Option("--all", help="Keep all traffic, not only FL-net, ARP and CAN.")
    ] = False,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace FILE.")] = False,
    rotate_size: Annotated[
        str | None,
        typer.Option(metavar="SIZE", help="Begin a new file at this size, such as 50MB."),
    ] = None,
    rotate_time: Annotated[
        str | None, typer.Option(metavar="TIME", help="Begin a new file this often, such as 10m.")
    ] = None,
    budget: Annotated[
        str | None,
        typer.Option(metavar="SIZE", help="Delete this run's oldest files to stay within this."),
    ] = None,
    triggers: Annotated[
        list[str] | None,
        typer.Option(
            "--trigger", metavar="WHEN", help="Keep an incident on this severity, rule or filter."
        ),
    ] = None,
    before: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="Keep this much before a trigger. Default: 30 s."),
    ] = None,
    after: Annotated[
        str | None, typer.Option(metavar="TIME", help="Keep this much after it. Default: 10 s.")
    ] = None,
    delete_incidents: Annotated[
        bool,
        typer.Option("--delete-old-incidents", help="Let new incidents push out the oldest."),
    ] = False,
    zone_name: options.Zone = None,
    vendors: options.Vendors = None,
    response_timeout: options.ResponseTimeout = options.RESPONSE_TIMEOUT,
) -> None:
    """Record from an interface, for a moment or for weeks. Nothing is sent."""
    zone = parse_zone(zone_name)
    settings = options.engine_options(vendors, response_timeout, bitrate)
    with blaming(path):
        if str(path) == "-" or not path.name or path.is_dir():
            raise InputError(Text("-w takes the name of a file, such as line.pcapng"))
    if not triggers and (before or after or delete_incidents):
        raise InputError(Text("--before, --after and --delete-old-incidents need --trigger"))
    share = _share_of(parse_bytes(budget, "--budget"), bool(triggers))
    file_seconds = parse_seconds(rotate_time, "--rotate-time")
    file_bytes = _file_size(parse_bytes(rotate_size, "--rotate-size"), share)
    recording = RecordingPlan(path, overwrite, file_bytes, file_seconds, share, zone)
    incidents = None
    if triggers:
        folder = path.with_name(f"{path.stem}-incidents")
        margins = _margin(before or "30", "--before"), _margin(after or "10", "--after")
        chosen = Triggers(triggers, zone)
        incidents = IncidentPlan(folder, chosen, *margins, share, delete_incidents, zone)
    seconds = parse_seconds(duration, "--duration")
    source: LiveCapture | PipeRecording
    adapter = live_options.choose_can_adapter(interface, backend, bitrate, allow_ack)
    if pipe := live_options.open_pipe(interface, backend, seconds):
        refuse_input(path, [interface])
        source = PipeRecording(pipe, keep_all, count, recording)
    else:
        source = LiveCapture(
            adapter or interface,
            backend,
            keep_all,
            seconds=seconds,
            count=count,
            recording=recording,
        )
    _record(source, incidents, live_options.with_bitrate_of(source, settings), StatusLine(zone))


def _record(
    source: LiveCapture | PipeRecording,
    incidents: IncidentPlan | None,
    settings: Options,
    status: StatusLine,
) -> None:
    source.on_note = status.note
    recorder = Recorder(incidents, source.interfaces, settings, status.note) if incidents else None
    began = time.monotonic()
    with ExitStack() as stack:
        stack.enter_context(closing(status))
        stack.enter_context(stopping_on_signal(source.stop, outlives_terminal=True))
        if recorder:
            stack.enter_context(closing(recorder))
        for item in stack.enter_context(closing(iter(source))):
            if isinstance(item, FileStart):
                began = time.monotonic()
                status.note(Text("Recording from {name}. Ctrl-C stops.", name=source.name))
            if recorder:
                recorder.feed(item)
            if status.is_due:
                incident_count = recorder.count if recorder else None
                status.show(
                    describe_progress(source.totals, time.monotonic() - began, incident_count)
                )
    counts = (recorder.count, recorder.unsaved) if recorder else None
    for line in describe_end(source.totals, counts):
        status.note(line)
    if deleted := source.totals.deleted:
        raise InputError(
            Text("{count:,} of these packets are lost: their file was deleted", count=deleted)
        )


def _margin(text: str, option: str) -> int:
    return round((parse_seconds(text, option, may_be_zero=True) or 0) * SECOND)


def _share_of(budget: int | None, has_incidents: bool) -> int | None:
    if budget is None:
        return None
    if budget < _SMALLEST_BUDGET:
        raise InputError(Text("--budget must be at least 1MB"))
    return budget // 2 if has_incidents else budget


def _file_size(wanted: int | None, share: int | None) -> int | None:
    if wanted is None:
        return share and share // _FILES_IN_A_BUDGET
    if wanted < _SMALLEST_FILE:
        raise InputError(Text("--rotate-size must be at least 10kB"))
    if share and 2 * wanted > share:
        raise InputError(
            Text("--rotate-size may be half of the --budget at most, or a quarter with --trigger")
        )
    return wanted
