"""`flnet bench`"""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from analyzer.cli import bench_options, options
from analyzer.cli.check import DeclarationFile, Format, RequireAll, exit_status_of
from analyzer.cli.output import open_output, warn
from analyzer.flnet.bench.rig import Rig
from analyzer.flnet.conformance.declaration import read_declaration
from analyzer.jobs.bench.connection import Connection, connect
from analyzer.jobs.bench.run import Run, choose_steps
from analyzer.jobs.checking import write_check
from analyzer.model import InputError, Text


def bench(
    device: Annotated[
        int, typer.Option("--device", min=1, max=254, metavar="N", help="The device's node number.")
    ],
    interfaces: bench_options.Interfaces = None,
    send: bench_options.Send = False,
    allow_writes: Annotated[
        bool,
        typer.Option(
            "--allow-writes",
            help="Also write blocks and parameters, clear the log and send a transparent message.",
        ),
    ] = False,
    allow_stop: Annotated[
        bool, typer.Option("--allow-stop", help="Also stop and start the device.")
    ] = False,
    declaration_file: DeclarationFile = None,
    require_all: RequireAll = False,
    steps: Annotated[
        list[str] | None, typer.Option("--step", metavar="NAME", help="Run only this step.")
    ] = None,
    recording: bench_options.RecordingFile = None,
    output_format: Annotated[
        Format, typer.Option("--format", help="The report's form.")
    ] = Format.TEXT,
    output: options.Output = None,
    response_timeout: options.ResponseTimeout = options.RESPONSE_TIMEOUT,
    bench_nodes: bench_options.BenchNodes = None,
    token_mode: bench_options.TokenMode = None,
    ack_place: bench_options.AckPlaceOption = None,
    mode_word: bench_options.ModeWord = None,
    m_ctl: bench_options.MCtl = None,
    backend: bench_options.SendingBackend = None,
) -> None:
    """Play the rest of a ring, provoke one device, and judge it. For a test bench, never a plant.

    A pre-check built from makers' manuals, not the official test. The exit status is that of
    'flnet check'. Without -w, the run is recorded under a name with the date and time.
    """
    bench_options.require_send(send)
    switches = bench_options.switches_of(token_mode, ack_place, mode_word, m_ctl)
    settings = options.engine_options(None, response_timeout)
    declaration = read_declaration(declaration_file) if declaration_file else None
    procedures = choose_steps(steps or ())
    recording = recording or Path(f"bench-node{device}-{datetime.now():%Y%m%d-%H%M%S}.pcapng")
    if output and output.resolve() == recording.resolve():
        raise InputError(Text("-w needs a file of its own, apart from the report"))
    connection = Connection(interfaces or (), bench_nodes or (), backend, switches, recording)
    inputs = [declaration.file] if declaration else []
    with open_output(output, inputs, has_verdict=True) as out:
        with connect(connection, warn, device) as tape:
            rig = Rig(tape, connection.named)
            run = Run(rig, settings, declaration, warn, allow_writes, allow_stop)
            with bench_options.interrupting(tape.host):
                run.carry_out(procedures)
            report, exhibits = run.judge(require_all, output_format)
        write_check(report, output_format, out, None, exhibits)
    raise typer.Exit(exit_status_of(report))
