"""flnet simulate"""

from collections.abc import Iterator
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from analyzer.cli.live_options import parse_seconds
from analyzer.cli.options import Bitrate, parse_bitrate
from analyzer.cli.output import author
from analyzer.cli.sheet_options import read_plan
from analyzer.model import InputError, Text, translatable

if TYPE_CHECKING:
    from analyzer.simulation.options import Planned

_ONLY_FOR = {
    "flnet": ("area1", "area2", "mode", "tw", "mft", "copies", "snap_length", "switch_port"),
    "devicenet": ("bitrate",),
}


class Protocol(StrEnum):
    FLNET = "flnet"
    DEVICENET = "devicenet"


def _panel(title: str, help_text: str, *names: str, **more: Any) -> Any:
    return typer.Option(*names, help=help_text, rich_help_panel=title, show_default=False, **more)


def _network(help_text: str, *names: str, **more: Any) -> Any:
    return _panel(translatable("The network:"), help_text, *names, **more)


def _ring(help_text: str, *names: str, **more: Any) -> Any:
    return _panel(translatable("The ring, for FL-net only:"), help_text, *names, **more)


def _observer(help_text: str, *names: str, **more: Any) -> Any:
    return _panel(translatable("The observer, who makes the capture:"), help_text, *names, **more)


def _seconds(duration: str | None) -> float | None:
    try:
        return float(duration or "")
    except ValueError:
        return parse_seconds(duration, "--duration")


def _given(options: dict[str, Any]) -> dict[str, Any]:
    return {
        key: value for key, value in options.items() if value is not None and value is not False
    }


def _refuse_foreign(protocol: Protocol, given: list[str]) -> None:
    for owner, keys in _ONLY_FOR.items():
        if owner != protocol and (key := next((key for key in given if key in keys), None)):
            option = f"--{key.replace('_', '-')}"
            raise InputError(
                Text("{option} is only for --protocol {name}", option=option, name=owner)
            )


def _read_plan(
    path: Path, protocol: Protocol | None, given: list[str]
) -> tuple[Protocol, "Planned"]:
    from analyzer.devicenet.scan_list.entries import ScanList
    from analyzer.protocols.plans import planned_nodes
    from analyzer.simulation.options import Planned

    if key := next((key for key in given if key in ("scenario", "nodes", "area1", "area2")), None):
        raise InputError(
            Text("--plan sets the nodes, so it cannot go with {option}", option=f"--{key}")
        )
    plan = read_plan(path)
    assert plan is not None
    own = Protocol.DEVICENET if isinstance(plan, ScanList) else Protocol.FLNET
    if protocol not in (None, own):
        raise InputError(
            Text("{option} is only for --protocol {name}", option=plan.file, name=own.value)
        )
    master = plan.master if isinstance(plan, ScanList) else None
    return own, Planned(Path(plan.file), planned_nodes(plan), master)


def _fault_list(protocol: Protocol) -> Iterator[Text]:
    if protocol is Protocol.DEVICENET:
        from analyzer.devicenet.simulator.options import fault_list
    else:
        from analyzer.flnet.simulator.options import fault_list
    return fault_list()


def simulate(
    protocol: Annotated[
        Protocol | None, typer.Option(help="Default: flnet, or that of --plan.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            readable=False,
            help="Write here instead of to standard output.",
        ),
    ] = None,
    file_format: Annotated[
        str | None,
        typer.Option(
            "--format",
            metavar="pcap|pcapng|log",
            help="Default: by the file's extension, or else pcapng. log is for DeviceNet.",
        ),
    ] = None,
    scenario: Annotated[
        Path | None, typer.Option(metavar="FILE", readable=False, help="A TOML scenario.")
    ] = None,
    plan_file: Annotated[
        Path | None,
        typer.Option(
            "--plan",
            metavar="FILE",
            readable=False,
            help="Take the nodes from a plan or a scan list.",
        ),
    ] = None,
    fault: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME:NODE@SECONDS", help="Such as power-loss:3@1.5. May be repeated."
        ),
    ] = None,
    list_faults: Annotated[bool, typer.Option("--list", help="List the faults.")] = False,
    duration: Annotated[
        str | None, typer.Option(metavar="TIME", help="Seconds, or such as 5m. Default: 10.")
    ] = None,
    seed: Annotated[int | None, typer.Option(help="The same seed gives the same bytes.")] = None,
    nodes: Annotated[int | None, _network("How many; on DeviceNet, slaves. Default: 8.")] = None,
    cold_start: Annotated[bool, _network("Begin at power-on.", "--cold-start")] = False,
    messages: Annotated[
        bool, _network("Node 1, or the master, sends requests to other nodes.", "--messages")
    ] = False,
    bitrate: Bitrate = None,
    area1: Annotated[int | None, _ring("Words for each node. Default: 4.")] = None,
    area2: Annotated[int | None, _ring("Words for each node. Default: 64.")] = None,
    mode: Annotated[
        str | None, _ring("Token mode. Default: separate.", metavar="attached|separate")
    ] = None,
    tw: Annotated[int | None, _ring("Token watchdog in ms. Default: 50.")] = None,
    mft: Annotated[int | None, _ring("Frame interval in 0.1 ms. Default: 0.")] = None,
    loss: Annotated[float | None, _observer("Share of packets missed, 0 to 1.")] = None,
    burst_loss: Annotated[float | None, _observer("Chance of missing 20 in a row.")] = None,
    report_drops: Annotated[
        bool, _observer("Say that packets were missed.", "--report-drops")
    ] = False,
    copies: Annotated[float | None, _observer("Share of packets seen twice, 0 to 1.")] = None,
    clock_tick: Annotated[float | None, _observer("Clock resolution in seconds.")] = None,
    clock_step: Annotated[float | None, _observer("Seconds that the clock jumps, + or -.")] = None,
    clock_step_at: Annotated[float | None, _observer("When it jumps. Default: 1.")] = None,
    snap_length: Annotated[int | None, _observer("Bytes kept of each packet.")] = None,
    switch_port: Annotated[bool, _observer("See no unicast.", "--switch-port")] = False,
    late_start: Annotated[float | None, _observer("Seconds missed at the beginning.")] = None,
    other_traffic: Annotated[float | None, _observer("Other packets a second.")] = None,
) -> None:
    """Write the capture of a simulated ring or DeviceNet bus, with faults on demand."""
    network = {
        "nodes": nodes,
        "area1": area1,
        "area2": area2,
        "tw": tw,
        "mft": mft,
        "messages": messages,
    }
    run = {
        "duration": _seconds(duration),
        "seed": seed,
        "mode": mode,
        "cold_start": cold_start,
        "bitrate": parse_bitrate(bitrate),
    }
    observer = {
        "loss": loss,
        "burst_loss": burst_loss,
        "report_drops": report_drops,
        "copies": copies,
        "clock_tick": clock_tick,
        "clock_step": clock_step,
        "clock_step_at": clock_step_at,
        "snap_length": snap_length,
        "switch_port": switch_port,
        "start": late_start,
        "other_traffic": other_traffic,
    }
    network, run, observer = _given(network), _given(run), _given(observer)
    planned = None
    if plan_file is not None:
        protocol, planned = _read_plan(
            plan_file, protocol, [*network, *["scenario"] * bool(scenario)]
        )
    protocol = protocol or Protocol.FLNET
    _refuse_foreign(protocol, [*network, *run, *observer])
    if list_faults:
        typer.echo("\n".join(map(str, _fault_list(protocol))))
        return
    from analyzer.simulation.options import Order

    if protocol is Protocol.DEVICENET:
        from analyzer.devicenet.simulator.output import simulate as carry_out
    else:
        from analyzer.flnet.simulator.output import simulate as carry_out
    order = Order(scenario, network, run, observer, fault or (), output, file_format, planned)
    for warning in carry_out(order, author()):
        typer.echo(warning, err=True)
