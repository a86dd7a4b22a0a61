"""`flnet replay`"""

import sys
from contextlib import closing
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from analyzer.capture.live.backends import Backend
from analyzer.capture.live.transmit import open_port
from analyzer.capture.sources import expand_wildcards, is_pipe
from analyzer.capture.span import TimeSpan
from analyzer.cli import options
from analyzer.cli.bench_options import BenchNodes, Interfaces, Send, SendingBackend
from analyzer.cli.exit_status import INTERRUPTED
from analyzer.cli.following import Follower, stopping_on_signal
from analyzer.cli.output import open_output, warn
from analyzer.flnet.bench.guard import GuardedPort, bench_adapter, listening_notice
from analyzer.flnet.bench.screening import Screen
from analyzer.jobs.replay import Replay, write_as_it_comes
from analyzer.jobs.reports import write_jsonl, write_text
from analyzer.jobs.sending import BenchReplay
from analyzer.model import InputError, Text
from analyzer.model.networks import NetworkChoice
from analyzer.model.system import is_terminal

_SLOWEST, _FASTEST = 0.001, 1_000_000


class Format(StrEnum):
    TEXT = "text"
    JSONL = "jsonl"


def replay(
    captures: options.Captures,
    speed: Annotated[float, typer.Option(metavar="FACTOR", help="2 is twice as fast.")] = 1.0,
    loop: Annotated[bool, typer.Option("--loop", help="Play again and again.")] = False,
    start: options.From = None,
    end: options.To = None,
    to_tui: Annotated[bool, typer.Option("--tui", help="Play into the interactive view.")] = False,
    to_stdout: Annotated[
        bool, typer.Option("--stdout", help="Play to standard output, as pcapng.")
    ] = False,
    output_format: Annotated[
        Format | None, typer.Option("--format", help="The form of the findings. Default: text.")
    ] = None,
    output: options.Output = None,
    zone: options.Zone = None,
    network: options.Network = None,
    vendors: options.Vendors = None,
    response_timeout: options.ResponseTimeout = options.RESPONSE_TIMEOUT,
    bitrate: options.Bitrate = None,
    send: Send = False,
    interfaces: Interfaces = None,
    bench_nodes: BenchNodes = None,
    all_messages: Annotated[
        bool,
        typer.Option(
            "--all-messages", help="Also send stops, starts, writes and malformed frames."
        ),
    ] = False,
    arp: Annotated[bool, typer.Option("--arp", help="Also send the capture's ARP.")] = False,
    backend: SendingBackend = None,
) -> None:
    """Play a capture back in time. Nothing is sent without both -i and --send."""
    if not _SLOWEST <= speed <= _FASTEST:
        raise InputError(Text("--speed must be between 0.001 and 1000000"))
    if send + to_tui + to_stdout + bool(output_format or output) > 1:
        raise InputError(Text("choose one of --send, --tui, --stdout, and --format or -o"))
    if not send and (interfaces or bench_nodes or all_messages or arp or backend):
        raise InputError(
            Text(
                "nothing was sent: -i and the bench options need --send, which is for a test bench"
            )
        )
    if network is not None and to_stdout:
        raise InputError(Text("--network does not go with --stdout"))
    span = options.time_span(start, end, zone)
    settings = options.engine_options(vendors, response_timeout, bitrate)
    captures = expand_wildcards(captures)
    if (loop or send or to_tui) and any(map(is_pipe, captures)):
        raise InputError(
            Text("--loop, --send and --tui need a file: save the pipe's capture first")
        )
    source, choice = Replay(tuple(captures), span, speed, loop), NetworkChoice(network)
    if send:
        screen = Screen(frozenset(bench_nodes or ()), all_messages, arp)
        _send(BenchReplay(source, screen, choice), interfaces or [], screen, backend)
    elif to_tui:
        from analyzer.tui import Settings, launch

        shown = Settings(Path(captures[0]).name, span.zone, network, follows=True)
        raise typer.Exit(launch(source, shown, TimeSpan(zone=span.zone), settings, inputs=captures))
    elif to_stdout:
        if is_terminal(sys.stdout):
            raise InputError(Text("--stdout writes a binary capture: pipe it to a program"))
        write_as_it_comes(source, sys.stdout.buffer, warn)
    else:
        with open_output(output, captures) as out:
            follower = Follower(out, output, output_format or Format.TEXT, choice, span.zone)
            analysis = follower.analyze_paced(source, settings)
            (write_jsonl if output_format is Format.JSONL else write_text)(analysis, out, span.zone)
        if analysis.capture.interrupted:
            raise typer.Exit(INTERRUPTED)


def _interrupt() -> None:
    raise KeyboardInterrupt


def _send(bench: BenchReplay, names: list[str], screen: Screen, backend: Backend | None) -> None:
    adapter = bench_adapter(names)
    bench.require_something_to_send()
    with closing(open_port(adapter, backend)) as port:
        warn(listening_notice(adapter))
        guarded = GuardedPort(port, adapter, screen.bench_nodes)
        guarded.watch()
        warn(Text("No other node is heard. Sending on {name}.", name=adapter.name))
        try:
            with stopping_on_signal(_interrupt):
                bench.send(guarded)
        finally:
            for line in bench.outcome.describe():
                print(line)
