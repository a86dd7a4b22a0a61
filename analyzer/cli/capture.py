"""`flnet capture`"""

from datetime import tzinfo
from pathlib import Path
from typing import Annotated

import typer

from analyzer.capture.drafts import blaming
from analyzer.capture.export import refuse_input
from analyzer.capture.live.recording import RecordingPlan
from analyzer.cli import live_options, options
from analyzer.cli.live_options import parse_bytes, parse_seconds
from analyzer.cli.output import warn
from analyzer.cli.recording import Outlets, Source, record
from analyzer.cli.sheet_options import OrderOption, PlanFile, TagFile, read_plan, read_tags
from analyzer.jobs.live.interface import LiveCapture
from analyzer.jobs.live.piped import PipeRecording
from analyzer.jobs.recording.hook import parse_command
from analyzer.jobs.recording.plan import IncidentPlan
from analyzer.jobs.recording.triggers import Triggers
from analyzer.model import SECOND, ByteOrder, InputError, Text
from analyzer.model.times import parse_zone
from analyzer.protocols.options import Options
from analyzer.protocols.plans import with_plan
from analyzer.signals.tags import Tags
from dissectors.devicenet.identifiers import BIT_RATES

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
            "--trigger",
            metavar="WHEN",
            help="Keep an incident on this severity, rule, filter or condition on values.",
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
    resumes: Annotated[
        bool,
        typer.Option(
            "--resume", help="Let the --budget cover earlier runs' files too, and delete those."
        ),
    ] = False,
    tag_file: TagFile = None,
    order: OrderOption = ByteOrder.LITTLE,
    plan_file: PlanFile = None,
    ignore: options.Ignore = None,
    command: Annotated[
        str | None,
        typer.Option(
            "--on-event",
            metavar="COMMAND",
            help="Run this program for each event, with a line of JSON as its input.",
        ),
    ] = None,
    metrics_file: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Keep Prometheus metrics in this file.")
    ] = None,
    metrics_port: Annotated[
        str | None,
        typer.Option(
            metavar="[ADDRESS:]PORT",
            help="Serve Prometheus metrics. Without an address, only to this computer.",
        ),
    ] = None,
    zone_name: options.Zone = None,
    vendors: options.Vendors = None,
    response_timeout: options.ResponseTimeout = options.RESPONSE_TIMEOUT,
) -> None:
    """Record from an interface, for a moment or for months. Nothing is sent."""
    zone = parse_zone(zone_name)
    settings = options.engine_options(vendors, response_timeout, bitrate, ignore)
    _check_names(path, metrics_file)
    if not triggers and (before or after or delete_incidents):
        raise InputError(Text("--before, --after and --delete-old-incidents need --trigger"))
    if resumes and budget is None:
        raise InputError(Text("--resume needs --budget"))
    budget_bytes = parse_bytes(budget, "--budget")
    share = _share_of(budget_bytes, bool(triggers))
    file_seconds = parse_seconds(rotate_time, "--rotate-time")
    file_bytes = _file_size(parse_bytes(rotate_size, "--rotate-size"), share)
    recording = RecordingPlan(path, overwrite, file_bytes, file_seconds, share, zone, resumes)
    tags, sheet = read_tags(tag_file), read_plan(plan_file)
    chosen = _triggers(triggers or [], zone, tags, sheet is not None)
    margins = _margin(before or "30", "--before"), _margin(after or "10", "--after")
    words = None if command is None else parse_command(command)
    seconds = parse_seconds(duration, "--duration")
    source: Source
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
    settings = with_plan(live_options.with_bitrate_of(source, settings), sheet)
    plan = IncidentPlan(
        path.with_name(f"{path.stem}-incidents"),
        chosen,
        *margins,
        share,
        delete_incidents,
        zone,
        resumes,
        sheet,
        tags,
        order,
        _analyze_options(settings, plan_file, vendors or [], response_timeout),
        _spelled("--tags", tag_file) + f" --byte-order {order}" * (order is not ByteOrder.LITTLE),
    )
    record(source, plan, settings, Outlets(words, metrics_file, metrics_port, budget_bytes))


def _check_names(path: Path, metrics_file: Path | None) -> None:
    with blaming(path):
        if str(path) == "-" or not path.name or path.is_dir():
            raise InputError(Text("-w takes the name of a file, such as line.pcapng"))
        if metrics_file and metrics_file.absolute() == path.absolute():
            raise InputError(Text("-w and --metrics-file need different names"))


def _triggers(texts: list[str], zone: tzinfo | None, tags: Tags | None, has_plan: bool) -> Triggers:
    triggers = Triggers(texts, zone, tags)
    if triggers.needs_plan and not has_plan:
        raise InputError(Text("a --trigger on a difference from the plan needs --plan"))
    for each in (*triggers.filters, *triggers.conditions):
        for hint in each.hints:
            warn(hint)
    return triggers


def _analyze_options(
    settings: Options, plan_file: Path | None, vendors: list[str], response_timeout: float
) -> str:
    words = [_spelled("--plan", plan_file)]
    words += (f" --ignore {text}" for text in settings.ignoring.texts)
    words += (f' --vendor "{text}"' for text in vendors)
    if settings.bitrate in BIT_RATES:
        words.append(f" --bitrate {settings.bitrate}")
    if response_timeout != options.RESPONSE_TIMEOUT:
        words.append(f" --response-timeout {response_timeout:g}")
    return "".join(words)


def _spelled(option: str, path: Path | None) -> str:
    return f' {option} "{path.absolute()}"' if path else ""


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
