"""`flnet node`"""

from contextlib import suppress
from ipaddress import IPv4Network
from typing import Annotated

import typer

from analyzer.cli import bench_options, live_options
from analyzer.cli.output import warn
from analyzer.flnet.bench.nodes import TOOL_NODES, parse_nodes, parse_values
from analyzer.jobs.bench.connection import Connection, connect
from analyzer.jobs.bench.playing import play
from analyzer.model import END_OF_TIME, SECOND, InputError, Text

_TW, _MFT_MS = 100, 2.0


def node(
    specs: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="NODE",
            help="A number and its areas, such as 1:CB0000-0003:CW0000-003F. Default: 250.",
        ),
    ] = None,
    interfaces: bench_options.Interfaces = None,
    send: bench_options.Send = False,
    bench_nodes: bench_options.BenchNodes = None,
    values: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="ADDRESS=VALUE", help="Send this in place of 0: CW0000=0x1234."
        ),
    ] = None,
    tw: Annotated[
        int, typer.Option("--tw", min=1, max=255, metavar="MS", help="Our token watchdog.")
    ] = _TW,
    mft: Annotated[
        float, typer.Option("--mft", min=0, max=5, metavar="MS", help="Our minimum frame interval.")
    ] = _MFT_MS,
    duration: Annotated[
        str | None,
        typer.Option("--duration", metavar="TIME", help="Leave after 30 (seconds), 10m, 8h."),
    ] = None,
    subnet: Annotated[
        str | None,
        typer.Option(
            "--subnet", metavar="NETWORK", help="Default: the device's, or else 192.168.250.0/24."
        ),
    ] = None,
    recording: bench_options.RecordingFile = None,
    token_mode: bench_options.TokenMode = None,
    ack_place: bench_options.AckPlaceOption = None,
    mode_word: bench_options.ModeWord = None,
    m_ctl: bench_options.MCtl = None,
    backend: bench_options.SendingBackend = None,
) -> None:
    """Be one or more nodes, with areas, values and a server. For a test bench, never a plant."""
    bench_options.require_send(send)
    switches = bench_options.switches_of(token_mode, ack_place, mode_word, m_ctl)
    if not mft >= 0:  # NaN passes the option's own limits
        raise InputError(Text("--mft takes 0 to 5 ms"))
    nodes = parse_nodes(specs or [str(TOOL_NODES[0])], tw, round(mft * 10))
    bench_options.refuse_own_numbers(nodes, bench_nodes or ())
    sent, seconds = (
        parse_values(values or (), nodes),
        live_options.parse_seconds(duration, "--duration"),
    )
    connection = Connection(
        interfaces or (), bench_nodes or (), backend, switches, recording, _parse_subnet(subnet)
    )
    with (
        connect(connection, warn) as tape,
        bench_options.interrupting(tape.host),
        suppress(KeyboardInterrupt),  # the ordinary way to end it
    ):
        play(tape.host, nodes, sent, round(seconds * SECOND) if seconds else END_OF_TIME, _print)


def _print(line: Text) -> None:
    print(line, flush=True)


def _parse_subnet(text: str | None) -> int | None:
    if text is None:
        return None
    with suppress(ValueError):
        network = IPv4Network(text if "/" in text else f"{text}/24")
        if network.prefixlen == 24:
            return int(network.network_address)
    raise InputError(Text("--subnet takes a network such as 192.168.250.0/24"))
