"""`flnet tui`"""

import os
import stat
from pathlib import Path
from typing import Annotated

import typer

from analyzer.capture.sources import STANDARD_INPUT, expand_wildcards, is_pipe
from analyzer.cli import live_options, options
from analyzer.cli.sheet_options import (
    OrderOption,
    PlanFile,
    TagFile,
    read_condition,
    read_plan,
    read_tags,
)
from analyzer.model import ByteOrder, InputError, Text
from analyzer.sheets.sheet_files import sheet_files

_LEAST_BUFFER = 10_000_000


def tui(
    captures: live_options.Captures = None,
    interface: live_options.Interface = None,
    display_filter: Annotated[
        str, typer.Option("-Y", "--filter", metavar="FILTER", help="List only these packets.")
    ] = "",
    start: options.From = None,
    end: options.To = None,
    zone: options.Zone = None,
    network: options.Network = None,
    vendors: options.Vendors = None,
    response_timeout: options.ResponseTimeout = options.RESPONSE_TIMEOUT,
    plan_file: PlanFile = None,
    tag_file: TagFile = None,
    order: OrderOption = ByteOrder.LITTLE,
    ascii_only: Annotated[
        bool | None,
        typer.Option(
            "--ascii/--unicode",
            help="Draw without, or with, box characters. Default: without on a Japanese system.",
        ),
    ] = None,
    keep_all: Annotated[bool, typer.Option("--all", help="With -i, keep other traffic.")] = False,
    backend: live_options.BackendOption = None,
    bitrate: options.Bitrate = None,
    allow_ack: live_options.AllowAck = False,
    duration: live_options.Duration = None,
    buffer: Annotated[
        str,
        typer.Option(metavar="SIZE", help="Disk space for the newest frames of -i or a pipe."),
    ] = "500MB",
) -> None:
    """Explore a capture, or watch a ring or a bus, in the terminal."""
    from analyzer.tui import Settings, launch

    span = options.time_span(start, end, zone)
    tags = read_tags(tag_file)
    read_condition(display_filter, span.zone, tags)
    budget = live_options.parse_bytes(buffer, "--buffer") or 0
    if budget < _LEAST_BUFFER:
        raise InputError(Text("--buffer must be 10MB or more"))
    names, piped = _own_descriptor(expand_wildcards(captures or []))
    pipes: list[str] = []
    if interface and not names and is_pipe(interface):
        pipes, piped = _own_descriptor([interface])
        interface = pipes[0]
    source = live_options.open_source(
        names, interface, backend, duration, span, keep_all, bitrate=bitrate, allow_ack=allow_ack
    )
    engine_options = options.engine_options(vendors, response_timeout, bitrate)
    settings = Settings(
        title=interface if interface and not pipes else _title(names + pipes),
        zone=span.zone,
        network=network,
        display_filter=display_filter.strip(),
        tags=tags,
        byte_order=order,
        follows=interface is not None or (len(names) == 1 and _is_pipe(names[0], piped)),
    )
    status = launch(
        source,
        settings,
        span,
        live_options.with_bitrate_of(source, engine_options),
        plan=read_plan(plan_file),
        ascii_only=ascii_only,
        disk_budget=budget,
        inputs=[*names, *pipes, *sheet_files(tag_file, plan_file)],
        piped=piped,
    )
    if status:
        raise typer.Exit(status)


def _own_descriptor(names: list[str]) -> tuple[list[str], int | None]:
    """A shell's `<(command)` names a descriptor that the worker process does not have."""
    own = [name for name in names if name.startswith("/dev/fd/") or name == "/dev/stdin"]
    if not own or not os.access(own[0], os.R_OK):
        return names, None
    if len(own) > 1 or STANDARD_INPUT in names:
        raise InputError(Text("the TUI reads only one pipe: save the others as files first"))
    piped = os.open(own[0], os.O_RDONLY)
    return [STANDARD_INPUT if name in own else name for name in names], piped


def _is_pipe(name: str, piped: int | None) -> bool:
    try:
        facts = os.fstat(piped or 0) if name == STANDARD_INPUT else Path(name).stat()
    except OSError:
        return False
    return not (stat.S_ISREG(facts.st_mode) or stat.S_ISDIR(facts.st_mode))


def _title(names: list[str]) -> str:
    if len(names) > 1:
        return str(Text("{count} files", count=len(names)))
    return str(Text("standard input")) if names == [STANDARD_INPUT] else Path(names[0]).name
