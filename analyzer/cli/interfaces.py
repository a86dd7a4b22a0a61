"""`flnet interfaces`"""

import json
import sys
from typing import Annotated

import typer

from analyzer.capture.live.adapters import list_adapters
from analyzer.capture.live.canbus.naming import EXAMPLES, Driver, usb_serial_ports
from analyzer.cli import live_options, options
from analyzer.jobs.live.survey import Hearing, survey
from analyzer.model import InputError, Text, counted
from analyzer.report.page import Page, Part

_LONGEST_LISTEN = 60


def interfaces(
    duration: Annotated[
        str, typer.Option("--duration", metavar="SECONDS", help="How long to listen.")
    ] = "2",
    backend: live_options.BackendOption = None,
    output_format: options.ListFormatOption = options.ListFormat.TEXT,
) -> None:
    """List the network interfaces, and listen for FL-net or DeviceNet. Nothing is sent."""
    seconds = live_options.parse_seconds(duration, "--duration") or 0
    if seconds > _LONGEST_LISTEN:
        raise InputError(Text("--duration is 60 seconds at most here"))
    hearings = survey(list_adapters(), backend, seconds)
    tried = [hearing for hearing in hearings if hearing.has_link is not False]
    errors = [hearing.error for hearing in tried if hearing.error]
    could_listen = len(errors) < len(tried) or not errors
    if output_format is options.ListFormat.JSON:
        print(json.dumps({"schema": 1, "interfaces": list(map(_json, hearings))}, indent=2))
    else:
        _write_table(hearings, errors if could_listen else None)
        _write_can_adapters()
    if not could_listen:
        raise InputError(errors[0])


def _json(hearing: Hearing) -> dict[str, object]:
    link = hearing.can_link
    return {
        **hearing.adapter._asdict(),
        "link": hearing.has_link,
        "can": link and {"bitrate": link.bitrate, "listen_only": link.is_silent},
        "packets": hearing.packets,
        "frames": hearing.frames,
        "networks": {network: sorted(nodes) for network, nodes in hearing.nodes.items()},
        "error": hearing.error and str(hearing.error),
    }


def _write_table(hearings: list[Hearing], errors: list[Text] | None) -> None:
    page = Page(sys.stdout)
    page.table(
        [Text("Interface"), Text("Addresses"), Text("Heard"), Text("Adapter")],
        [
            [h.adapter.name, " ".join(h.adapter.addresses) or "-", _heard(h), _describe(h)]
            for h in hearings
        ],
    )
    if errors is None:
        return
    page.blank()
    for error in errors:
        page.paragraph(error, label="-  ")
    found = [hearing for hearing in hearings if hearing.frames]
    for hearing in found:
        name = hearing.adapter.name
        quoted = name if name.isascii() and name.isalnum() else f'"{name}"'
        page.line(
            Text("To watch the bus: flnet analyze -i {name}", name=quoted)
            if hearing.can_link
            else Text("To watch the ring: flnet analyze -i {name}", name=quoted)
        )
    if not found:
        page.paragraph(
            Text(
                "No FL-net was heard. Plug a wired adapter into the ring's hub or switch, and "
                "check its link LED. A node that is alone sends only every few seconds: "
                "try --duration 10."
            )
        )


def _write_can_adapters() -> None:
    page = Page(sys.stdout)
    page.blank()
    page.paragraph(
        Text("For DeviceNet, other CAN adapters are not tried here. Name one, and add --bitrate:")
    )
    makers = {Driver.PEAK: "PEAK", Driver.KVASER: "Kvaser", Driver.VECTOR: "Vector"}
    rows: list[list[Part]] = [[f"-i {EXAMPLES[each]}", maker] for each, maker in makers.items()]
    ports = {f"{Driver.SLCAN}:{port}": what for port, what in usb_serial_ports().items()}
    for name, what in ports.items():
        rows.append([f"-i {name}", Text("if this is an slcan adapter: {what}", what=what)])
    if not ports:
        example = EXAMPLES[Driver.SLCAN]
        rows.append([f"-i {example}", Text("slcan, on a serial port")])
    page.table([Text("Interface"), Text("Adapter")], rows)


def _describe(hearing: Hearing) -> Part:
    link = hearing.can_link
    if link is None:
        return hearing.adapter.description
    facts: list[Text | str] = ["SocketCAN"]
    if link.bitrate:
        facts.append(f"{link.bitrate / 1000:g} kbit/s")
    facts.append(Text("listen-only") if link.is_silent else Text("NOT listen-only"))
    return Text("{facts}", facts=tuple(facts))


def _heard(hearing: Hearing) -> Part:
    if hearing.frames and hearing.can_link:
        nodes = counted(sum(map(len, hearing.nodes.values())), "1 node", "{count} nodes")
        return Text("DeviceNet: {nodes}", nodes=nodes), "bold green"
    if hearing.has_only_errors:
        return Text("only errors: check the bit rate")
    if hearing.frames:
        rings = tuple(
            Text(
                "{nodes} on {network}",
                nodes=counted(len(nodes), "1 node", "{count} nodes"),
                network=network,
            )
            for network, nodes in hearing.nodes.items()
        )
        return Text("FL-net: {rings}", rings=rings), "bold green"
    if hearing.has_link is False:
        return Text("no link")
    if hearing.error:
        return Text("could not listen")
    return Text("other traffic only") if hearing.packets else Text("nothing")
