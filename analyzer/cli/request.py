"""`flnet request`"""

import json
from typing import Annotated

import typer

from analyzer.cli import bench_options, options
from analyzer.cli.exit_status import FAILED, INCONCLUSIVE
from analyzer.cli.output import open_output, warn
from analyzer.flnet.bench.client import Client
from analyzer.flnet.bench.nodes import TOOL_NODES, parse_integer
from analyzer.flnet.bench.requests import Reply, build_request
from analyzer.flnet.bench.rig import Rig
from analyzer.jobs.bench.answers import answer_json, write_answer
from analyzer.jobs.bench.connection import Connection, connect
from analyzer.jobs.bench.run import ask
from analyzer.model import InputError, Text

_EXIT_STATUSES = {Reply.ERROR: FAILED, Reply.UNSUPPORTED: FAILED, Reply.NONE: INCONCLUSIVE}


def request(
    service: Annotated[
        str,
        typer.Argument(
            metavar="SERVICE",
            help="echo, profile-read, parameter-read, log-read, byte-read, word-read; or one that "
            "changes the device: byte-write, word-write, parameter-write, log-clear, stop, start, "
            "vendor, transparent.",
        ),
    ],
    to: Annotated[
        int, typer.Option("--to", min=1, max=254, metavar="N", help="The device's node number.")
    ],
    interfaces: bench_options.Interfaces = None,
    send: bench_options.Send = False,
    address: Annotated[
        str | None,
        typer.Option("--address", metavar="VALUE", help="A block's virtual address: 64 or 0x40."),
    ] = None,
    size: Annotated[
        int | None, typer.Option("--size", metavar="COUNT", help="How many bytes or words to read.")
    ] = None,
    data: Annotated[
        str | None,
        typer.Option("--data", metavar="HEX", help="Bytes as on the wire; 0x1234 is 3412."),
    ] = None,
    name: Annotated[
        str | None, typer.Option("--name", metavar="TEXT", help="The node name to write.")
    ] = None,
    areas: Annotated[
        str | None,
        typer.Option(
            "--areas", metavar="AREAS", help="The areas to write: CB0000-0003:CW0000-003F."
        ),
    ] = None,
    code: Annotated[
        int | None, typer.Option("--code", metavar="TCD", help="Of a transparent message.")
    ] = None,
    own: Annotated[
        int | None,
        typer.Option("--as", min=1, max=254, metavar="N", help="Our node number. Default: 250."),
    ] = None,
    recording: bench_options.RecordingFile = None,
    output_format: options.ListFormatOption = options.ListFormat.TEXT,
    response_timeout: options.ResponseTimeout = options.RESPONSE_TIMEOUT,
    bench_nodes: bench_options.BenchNodes = None,
    token_mode: bench_options.TokenMode = None,
    mode_word: bench_options.ModeWord = None,
    m_ctl: bench_options.MCtl = None,
    backend: bench_options.SendingBackend = None,
) -> None:
    """Join, send one request, print the answer, and leave. For a test bench, never a plant.

    The exit status is 0 for a normal answer, 1 for a refusal, and 3 if no answer came.
    """
    bench_options.require_send(send)
    switches = bench_options.switches_of(token_mode, None, mode_word, m_ctl)
    timeout = options.engine_options(None, response_timeout).response_timeout_ns
    message = build_request(
        *(to, service),
        address=None if address is None else parse_integer(address),
        size=size,
        data=None if data is None else _parse_hex(data),
        name=name,
        areas=areas,
        code=code,
    )
    named = {to, *(bench_nodes or ())}
    own = own or next((each for each in TOOL_NODES if each not in named), TOOL_NODES[0])
    bench_options.refuse_own_numbers([own], named)
    connection = Connection(interfaces or (), named, backend, switches, recording)
    with connect(connection, warn, to) as tape, bench_options.interrupting(tape.host):
        rig = Rig(tape, named, own)
        answer = ask(rig, Client(rig, timeout), message)
    with open_output(None, has_verdict=True) as out:
        if output_format is options.ListFormat.JSON:
            out.write(json.dumps(answer_json(to, service, answer), indent=2) + "\n")
        else:
            write_answer(to, answer, out)
    raise typer.Exit(_EXIT_STATUSES.get(answer.result, 0))


def _parse_hex(text: str) -> bytes:
    try:
        return bytes.fromhex(text)
    except ValueError:
        raise InputError(Text("--data takes pairs of hex digits, such as 3412")) from None
